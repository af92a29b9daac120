package transmit

import (
	"sync"

	"github.com/qomodem/qomodem/internal/dsp/ssb"
)

// maxFeedSeconds of audio may wait.
const maxFeedSeconds = 1

// Feed carries audio to an Audio job. It is safe for concurrent use, and Put never waits.
type Feed struct {
	mu      sync.Mutex
	samples []float32
	rateHz  float64
	// puts counts those since the last take.
	puts   int
	closed bool
	news   chan struct{}
}

// NewFeed returns an empty one.
func NewFeed() *Feed { return &Feed{news: make(chan struct{}, 1)} }

// Put adds a copy of some audio. It drops any that comes after Close, or at another rate than the first. If too
// much would wait, all that came before is dropped: one long gap does less harm than many short ones.
func (f *Feed) Put(samples []float32, rateHz float64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(samples) == 0 || f.closed || !(rateHz >= ssb.MinRateHz && rateHz <= ssb.MaxRateHz) ||
		f.rateHz != 0 && rateHz != f.rateHz {
		return
	}
	most := int(maxFeedSeconds * rateHz)
	if len(f.samples)+len(samples) > most {
		f.samples, samples = f.samples[:0], latest(samples, most)
	}
	f.samples, f.rateHz, f.puts = append(f.samples, samples...), rateHz, f.puts+1
	f.wake()
}

func latest(samples []float32, most int) []float32 { return samples[max(len(samples)-most, 0):] }

// Close ends the audio. What has been put still goes out.
func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	f.wake()
}

func (f *Feed) wake() {
	select {
	case f.news <- struct{}{}:
	default:
	}
}

// taken is all that a feed held.
type taken struct {
	samples []float32
	rateHz  float64
	puts    int
	closed  bool
}

// take leaves news empty until there is more.
func (f *Feed) take(dst []float32) taken {
	f.mu.Lock()
	defer f.mu.Unlock()
	select {
	case <-f.news:
	default:
	}
	t := taken{append(dst[:0], f.samples...), f.rateHz, f.puts, f.closed}
	f.samples, f.puts = f.samples[:0], 0
	return t
}
