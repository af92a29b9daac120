// Package downconv cuts the narrow stream that a receiver needs out of an SDR's
// wide one, and takes out the LNB's error by locking to QO-100's middle beacon.
//
// The lock works in ticks of 5 ms. A spectrum suggests where the beacon may be
// (search.go), demodulation shows whether it is (identify.go), and a loop then
// measures its phase (tracker.go). The wanted signal waits meanwhile, so that it
// can be corrected by that phase, smoothed without lag (lock.go).
package downconv

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const flatShare = 0.4 // of the output rate, on each side

// State is what a Converter knows of the beacon.
type State struct {
	// Locked stays set through a dropout of a few seconds.
	Locked bool
	// ErrorHz is where signals are, less where they should be. Without a lock it
	// is the last value known.
	ErrorHz, DriftHzPerS float64
	// BeaconCN0dB is in dB-Hz. SignalOverBeaconDB compares the power within
	// ±1350 Hz of the signal, less noise, with the beacon's; it is never below
	// -40. Both are means over 1.5 s, and NaN unless Locked.
	BeaconCN0dB, SignalOverBeaconDB float64
}

// Converter moves a signal to 0 Hz and lowers the sample rate. Its output does
// not depend on how the input is cut into blocks. With Config.Lock the output
// comes up to 100 ms late. It is not safe for concurrent use.
type Converter struct {
	config    Config
	mixer     *dsp.Mixer
	shiftHz   float64
	resampler *dsp.Resampler
	mixed     []complex64

	lock    *lock  // nil without Config.Lock
	filling tick   // the input since the last whole tick
	waiting []tick // oldest first
}

// tick is a stretch of input, with the tuning in force when it arrived.
type tick struct {
	samples  []complex64
	signalHz float64
}

// New returns a converter, which with Config.Lock starts by searching.
func New(config Config) (*Converter, error) {
	config.SearchHz = cmp.Or(config.SearchHz, defaultSearchHz)
	if err := config.check(); err != nil {
		return nil, err
	}
	resampler, err := dsp.NewResampler(config.InputHz, config.OutputHz, flatShare*min(config.InputHz, config.OutputHz))
	if err != nil {
		return nil, err
	}
	c := &Converter{config: config, mixer: dsp.NewMixer(config.InputHz, 0), resampler: resampler}
	if config.Lock {
		c.lock = newLock(config)
	}
	return c, nil
}

// SetSignal changes Config.SignalHz for the input to come, without a jump in
// phase. The output is silent while the signal lies outside the input.
func (c *Converter) SetSignal(hz float64) { c.config.SignalHz = hz }

// State returns the state after the input so far.
func (c *Converter) State() State {
	if c.lock == nil {
		return unlocked(c.config.ErrorHz)
	}
	return c.lock.state()
}

func unlocked(errorHz float64) State {
	return State{ErrorHz: errorHz, BeaconCN0dB: math.NaN(), SignalOverBeaconDB: math.NaN()}
}

// Process appends to dst the output that the input so far determines. Samples
// that are not numbers count as silence.
func (c *Converter) Process(dst, in []complex64) []complex64 {
	if c.lock == nil {
		c.mixed = append(c.mixed[:0], in...)
		dsp.Sanitise(c.mixed)
		return c.convert(dst, c.mixed, c.config.SignalHz+c.config.ErrorHz)
	}
	for len(in) > 0 {
		n := min(len(in), c.lock.clock.samples-len(c.filling.samples))
		c.filling.samples, in = append(c.filling.samples, in[:n]...), in[n:]
		if len(c.filling.samples) == c.lock.clock.samples {
			c.lock.advance(c.enqueue())
			if len(c.waiting) > delayTicks {
				dst = c.release(dst)
			}
		}
	}
	return dst
}

// Flush appends the output that is still held back, at the end of the input.
// The converter must not be used again.
func (c *Converter) Flush(dst []complex64) []complex64 {
	if c.lock != nil {
		for c.enqueue(); len(c.waiting) > 0; {
			c.lock.extrapolate()
			dst = c.release(dst)
		}
	}
	return c.resampler.Flush(dst)
}

// enqueue ends the tick that is filling, and returns its samples.
func (c *Converter) enqueue() []complex64 {
	samples := c.filling.samples
	dsp.Sanitise(samples)
	c.waiting, c.filling = append(c.waiting, tick{samples, c.config.SignalHz}), tick{}
	return samples
}

// release converts the oldest tick, and reuses its memory.
func (c *Converter) release(dst []complex64) []complex64 {
	oldest, start := c.waiting[0], len(dst)
	c.waiting = c.waiting[:copy(c.waiting, c.waiting[1:])]
	dst = c.convert(dst, oldest.samples, oldest.signalHz+c.lock.smoothErrorHz())
	c.lock.meter.addSignal(dst[start:])
	c.filling.samples = oldest.samples[:0]
	return dst
}

// convert overwrites samples, in which the signal is at hz.
func (c *Converter) convert(dst, samples []complex64, hz float64) []complex64 {
	if !(math.Abs(hz) <= c.config.InputHz/2) {
		clear(samples) // Mixing would wrap round to another station.
	} else if c.shiftHz != -hz {
		c.shiftHz = -hz
		c.mixer.Retune(c.config.InputHz, c.shiftHz)
	}
	c.mixer.Mix(samples, samples)
	return c.resampler.Process(dst, samples)
}
