package monitor

import (
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The store aims to hold enough to ride out an input that comes in bursts.
	targetSamples, maxSamples = basebandHz / 4, basebandHz
	// maxStretch is the greatest difference between the clocks that is absorbed, and smoothingSeconds keeps those
	// bursts from being heard as a waver. A decoder minds that more than the ear does, and has the steady ones.
	maxStretch, smoothingSeconds       = 0.005, 2
	steadyStretch, steadySmoothSeconds = 0.0003, 30
)

// elastic joins the input's clock to the card's. It is read a little faster when it
// is fuller, and neither side ever waits for the other.
type elastic struct {
	filter                 *dsp.Interpolator
	stretch, smoothSeconds float64

	mu       sync.Mutex
	samples  []complex64
	flowing  bool
	fraction float64 // of a sample, already read
	excess   float64 // over the target, as a share of it, smoothed
}

func newElastic(steady bool) *elastic {
	e := &elastic{filter: dsp.NewInterpolator(dsp.LowPass(basebandHz, reachHz, basebandHz-reachHz))}
	e.stretch, e.smoothSeconds = maxStretch, smoothingSeconds
	if steady {
		e.stretch, e.smoothSeconds = steadyStretch, steadySmoothSeconds
	}
	return e
}

// put drops the oldest samples if the card has fallen far behind.
func (e *elastic) put(samples []complex64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.samples = append(e.samples, samples...); len(e.samples) > maxSamples {
		e.drop(len(e.samples) - targetSamples)
	}
}

func (e *elastic) drop(n int) { e.samples = e.samples[:copy(e.samples, e.samples[n:])] }

// get fills a block at the card's rate. Once dry, it is silent until it has filled again.
func (e *elastic) get(block []complex64, rateHz float64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	step, reach := basebandHz/rateHz*(1+e.stretch*min(max(2*e.excess, -1), 1)), e.filter.Reach()
	if !e.flowing && len(e.samples) > targetSamples {
		e.drop(len(e.samples) - targetSamples) // What gathered while the card was opening would stay as a delay.
	}
	end := e.fraction + step*float64(len(block))
	if e.flowing = (e.flowing || len(e.samples) >= targetSamples) && int(end)+2*reach < len(e.samples); !e.flowing {
		clear(block)
		return
	}
	for i := range block {
		block[i] = e.filter.At(e.samples, float64(reach)+e.fraction+step*float64(i))
	}
	e.excess += (float64(len(e.samples))/targetSamples - 1 - e.excess) * float64(len(block)) / rateHz / e.smoothSeconds
	e.drop(int(end))
	e.fraction = end - float64(int(end))
}
