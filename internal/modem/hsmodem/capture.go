package hsmodem

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// matchedHalfSpan is in symbols. The pulse beyond it is 45 dB down.
	matchedHalfSpan = 8
	// padSymbols on each side of a capture are for the filters, and for the timing to move in.
	padSymbols = matchedHalfSpan + equaliserReach/2 + 4
	// maxClockError is the most that a sound card's clock is looked for off.
	maxClockError = 500e-6
)

// matchedFilter works at two samples a symbol.
var matchedFilter = sync.OnceValue(func() *dsp.Interpolator {
	return dsp.NewInterpolator(dsp.RootRaisedCosine(RollOff, 2, matchedHalfSpan))
})

// capture is a stretch of one signal at two samples a symbol, without its interference.
type capture struct {
	input       *dsp.History
	inputRateHz float64
	lowPasses   map[float64]*dsp.Interpolator // by symbol rate
	mixer       dsp.Mixer
	blanker     excise.Blanker
	canceller   excise.Canceller
	wide, x     []complex64

	// weights are 1, but 0 for the symbols under a click or a mute.
	weights       []float32
	clicks, mutes int
	carriers      []excise.Tone
	// Symbol n lies lateSymbols + n·stretch after its nominal place.
	lateSymbols, stretch float64
	// halves is the matched filter's output at two samples a symbol, on time. Symbol 0
	// is at equaliserReach.
	halves []complex64
}

// take captures so many symbols, the first of them near a position in the input.
func (c *capture) take(symbolRateHz, centreHz, start float64, symbols int) {
	lowPass, step := c.lowPass(symbolRateHz), c.inputRateHz/symbolRateHz/2
	c.x = dsp.Resize(c.x, 2*(symbols+2*padSymbols))
	from := start - 2*padSymbols*step
	first := int64(math.Floor(from)) - int64(lowPass.Reach())
	c.wide = dsp.Resize(c.wide, int(float64(len(c.x))*step)+2*lowPass.Reach()+2)
	c.input.Read(c.wide, first)
	c.mixer.Reset(c.inputRateHz, -centreHz)
	c.mixer.Mix(c.wide, c.wide)
	lowPass.Read(c.x, c.wide, from-float64(first), step)
	dsp.Normalise(c.x)
	c.weights = dsp.Resize(c.weights, symbols)
	c.clean()
	c.findClock()
	c.sample()
}

func (c *capture) lowPass(symbolRateHz float64) *dsp.Interpolator {
	if c.lowPasses[symbolRateHz] == nil {
		// At the lowest input rates the signal's own image comes closer than its alias would.
		passHz := 0.61 * symbolRateHz
		stopHz := min(2*symbolRateHz, c.inputRateHz) - passHz
		c.lowPasses[symbolRateHz] = dsp.NewInterpolator(dsp.LowPass(c.inputRateHz, passHz, stopHz))
	}
	return c.lowPasses[symbolRateHz]
}

// clean takes out clicks and carriers, and notes the symbols that are lost.
func (c *capture) clean() {
	// A shorter silence may be a run of 8APSK's zeros.
	const span, shortestMute = 4, 16
	gross := c.blanker.FindGross(c.x, span)
	excise.Blank(c.x, gross)
	c.carriers = c.canceller.Subtract(c.x, gross)
	for i := range c.weights {
		c.weights[i] = 1
	}
	c.clicks, c.mutes = 0, 0
	for _, gap := range c.blanker.Find(c.x, span, excise.ClickRatio) {
		from, to := max(gap.From/2-padSymbols, 0), min((gap.To+1)/2-padSymbols, len(c.weights))
		if gap.Mute && gap.To-gap.From < shortestMute && c.x[gap.From+span/2] != 0 {
			continue
		}
		clear(c.x[gap.From:gap.To])
		if from >= to {
			continue
		}
		clear(c.weights[from:to])
		if gap.Mute {
			c.mutes++
		} else {
			c.clicks++
		}
	}
	c.clicks += len(gross) - min(len(gross), c.mutes)
}

// findClock is Oerder and Meyr's square-law estimator (1988), over a grid of clock rates.
func (c *capture) findClock() {
	const blockSymbols, gridSymbols = 32, 0.05
	matched, symbols := matchedFilter(), len(c.weights)
	lines := make([]complex128, symbols/blockSymbols)
	var quarters [4 * blockSymbols]complex64
	var powers [len(quarters)]float32
	for b := range lines {
		matched.Read(quarters[:], c.x, float64(2*(padSymbols+b*blockSymbols)), 0.5)
		vec.SquaredSizes(powers[:], quarters[:])
		for power := range slices.Chunk(powers[:], 4) {
			lines[b] += complex(float64(power[0]-power[2]), float64(power[1]-power[3]))
		}
	}
	var best complex128
	c.stretch = 0
	for i := range 2*int(maxClockError*float64(symbols)/gridSymbols) + 1 {
		stretch := float64(dsp.Zigzag(i)) * gridSymbols / float64(symbols)
		turn, step := cmplx.Rect(1, -math.Pi*stretch*blockSymbols), cmplx.Rect(1, -2*math.Pi*stretch*blockSymbols)
		var sum complex128
		for _, line := range lines {
			sum, turn = sum+line*turn, turn*step
		}
		if cmplx.Abs(sum) > cmplx.Abs(best) {
			best, c.stretch = sum, stretch
		}
	}
	c.lateSymbols = cmplx.Phase(best) / (2 * math.Pi)
}

// shiftClock moves the sampling by so much at the first symbol and at the last, within the padding.
func (c *capture) shiftClock(firstSymbols, lastSymbols float64) {
	const most = 0.25
	firstSymbols, lastSymbols = min(max(firstSymbols, -most), most), min(max(lastSymbols, -most), most)
	c.lateSymbols += firstSymbols
	c.stretch += (lastSymbols - firstSymbols) / float64(len(c.weights))
	c.sample()
}

func (c *capture) sample() {
	matched := matchedFilter()
	c.halves = dsp.Resize(c.halves, 2*(len(c.weights)+equaliserReach))
	low, high := float64(matched.Reach()), float64(len(c.x)-matched.Reach()-1)
	step := 1 + c.stretch
	start := 2*(padSymbols+c.lateSymbols) - equaliserReach*step
	// The timing may have moved the ends out of the capture.
	first, end := 0, len(c.halves)
	for ; first < end && start+float64(first)*step < low; first++ {
		c.halves[first] = matched.At(c.x, low)
	}
	for ; first < end && start+float64(end-1)*step > high; end-- {
		c.halves[end-1] = matched.At(c.x, high)
	}
	matched.Read(c.halves[first:end], c.x, start+float64(first)*step, step)
	dsp.Normalise(c.halves)
}
