package erasure

import "iter"

const (
	wholeShard = ^uint64(0)
	pageShards = 32
)

// page has, for each of a run of shards, a bit for each known byte.
type page [pageShards]uint64

// Coverage records which bytes of a stream are known. Its memory grows with
// what was added, not with the size of the stream, which a stranger chooses.
type Coverage struct {
	layout  Layout
	pages   map[int32]*page
	whole   []int // for each block, its whole shards
	missing int   // shards still needed, over all blocks
	leading int   // whole shards before the first that is not
}

// NewCoverage returns the coverage of a stream of which nothing is known.
func NewCoverage(l Layout) *Coverage {
	return &Coverage{
		layout: l, pages: map[int32]*page{}, whole: make([]int, l.Blocks),
		missing: l.Blocks * l.dataShards,
	}
}

// Add marks length bytes from offset as known. The range may wrap round the end.
func (c *Coverage) Add(offset, length int) {
	for shard, mask := range c.span(offset, length) {
		p := c.pages[shard/pageShards]
		if p == nil {
			p = new(page)
			c.pages[shard/pageShards] = p
		}
		before := p[shard%pageShards]
		p[shard%pageShards] |= mask
		if before == wholeShard || before|mask != wholeShard {
			continue
		}
		block := int(shard) % c.layout.Blocks
		c.whole[block]++
		if c.whole[block] <= c.layout.dataShards {
			c.missing--
		}
	}
	for c.leading*ShardBytes < c.layout.DataBytes() && c.known(int32(c.leading)) == wholeShard {
		c.leading++
	}
}

// Wants reports whether a range has unknown bytes of a block that is still short.
func (c *Coverage) Wants(offset, length int) bool {
	for shard, mask := range c.span(offset, length) {
		if mask&^c.known(shard) != 0 && c.whole[int(shard)%c.layout.Blocks] < c.layout.dataShards {
			return true
		}
	}
	return false
}

// known returns a bit for each known byte of a shard.
func (c *Coverage) known(shard int32) uint64 {
	if p := c.pages[shard/pageShards]; p != nil {
		return p[shard%pageShards]
	}
	return 0
}

// Complete reports whether Decode has enough.
func (c *Coverage) Complete() bool { return c.missing == 0 }

// Done is the known fraction of what Decode needs.
func (c *Coverage) Done() float64 { return 1 - float64(c.MissingBytes())/float64(c.layout.DataBytes()) }

// MissingBytes is the least that Decode still needs.
func (c *Coverage) MissingBytes() int { return c.missing * ShardBytes }

// LeadingBytes is how much of the start of the object is known without a gap, in whole shards.
func (c *Coverage) LeadingBytes() int { return c.leading * ShardBytes }

// span yields each shard that a range touches, with a bit for each byte touched.
func (c *Coverage) span(offset, length int) iter.Seq2[int32, uint64] {
	return func(yield func(int32, uint64) bool) {
		for at, end := offset, offset+length; at < end; {
			first := at % ShardBytes
			n := min(ShardBytes-first, end-at)
			if !yield(int32(at%c.layout.StreamBytes()/ShardBytes), wholeShard>>(ShardBytes-n)<<first) {
				return
			}
			at += n
		}
	}
}
