//go:build cgo

package audio

import (
	"cmp"
	"sync"
)

// leadBlocks is how much must be queued, or how long to wait for that, before a
// transmission starts. It spares a writer an underrun on its first samples.
const leadBlocks = 5

// player is a worker's output queue. It keeps time by the blocks taken from it.
type player struct {
	// tailBlocks is how many more blocks the device must accept before one
	// that it has accepted is sure to have been played.
	tailBlocks int

	mu       sync.Mutex
	queue    []float32
	status   report
	most     int   // blocks that the writer will queue, or 0 if it has not said
	playing  bool  // in mid-transmission
	waited   int   // blocks for which the queue has been held back
	drain    int64 // the last transmission that was ended
	sinceEnd int   // blocks since the last that held samples
}

func (p *player) obey(c command) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = append(p.queue, c.Samples...)
	p.drain, p.most = max(p.drain, c.Drain), cmp.Or(c.Blocks, p.most)
	if c.Discard {
		p.take(len(p.queue))
		p.playing, p.waited, p.status.Drained = false, 0, p.drain
	}
}

func (p *player) take(n int) {
	p.queue = p.queue[:copy(p.queue, p.queue[n:])]
	p.status.Taken += int64(n)
}

// fill supplies the next block. deviceRanDry tells of the one before.
func (p *player) fill(block []float32, deviceRanDry bool) report {
	p.mu.Lock()
	defer p.mu.Unlock()
	if deviceRanDry && p.playing {
		p.status.Glitches++
	}
	ending := p.drain != p.status.Drained
	if !p.playing && len(p.queue) > 0 {
		p.waited++
		lead := min(leadBlocks, cmp.Or(p.most, leadBlocks))
		p.playing = ending || p.waited > lead || len(p.queue) >= lead*len(block)
	}
	n := 0
	if p.playing {
		n = copy(block, p.queue)
		p.take(n)
		p.playing, p.waited = n == len(block), 0
		if !p.playing && !ending {
			p.status.Glitches++
		}
	}
	clear(block[n:])
	p.sinceEnd++
	if n > 0 {
		p.sinceEnd = 0
	} else if p.sinceEnd > p.tailBlocks {
		p.status.Drained = p.drain
	}
	return p.status
}

// short reports whether a transmission is under way without a block to play.
func (p *player) short(blockLen int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.playing && p.drain == p.status.Drained && len(p.queue) < blockLen
}
