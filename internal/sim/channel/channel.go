// Package channel simulates the way from a modulator to a receiver: noise of a
// known density, errors of frequency, phase, level and clock, interference,
// and lost samples. The output depends only on the input and the Config, not on
// how the input is cut into blocks.
package channel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Each use of the seed has a random stream of its own, so that switching one
// impairment on leaves the others as they were.
const (
	noiseStream    = 0x9e3779b97f4a7c15
	pathStream     = 0xbf58476d1ce4e5b9
	carrierStream  = 0x94d049bb133111eb
	splatterStream = 0x2545f4914f6cdd1d
	clickStream    = 0xd6e8feb86659fd93
	muteStream     = 0xa0761d6478bd642f
	stepStream     = 0xe7037ed1a0b428db
	bridgeStream   = 0x8ebc6af09c88c6e3
)

// clockPassband is how far from 0 Hz a clock error leaves the input flat, as a
// share of the sample rate.
const clockPassband = 0.4

// Channel impairs a stream of complex baseband samples. It is not safe for
// concurrent use.
type Channel struct {
	config            Config
	clock             *dsp.Resampler // nil when the clocks agree
	path              *path
	tones             []tone
	splatter          *splatter // nil for none
	clicks, mutes     rhythm
	notches           []notch
	noise, clickNoise *Noise
	noisePower        float64
	position          int64   // samples made so far, those lost in gaps included
	filter            *shaper // nil for none
}

// New returns the channel that config describes.
func New(config Config) (*Channel, error) {
	if err := config.validate(); err != nil {
		return nil, fmt.Errorf("channel: %w", err)
	}
	config.Gaps = slices.Clone(config.Gaps)
	c := &Channel{
		config: config, path: newPath(&config), noise: NewNoise(config.Seed),
		filter: newShaper(config.Filter, config.SampleRateHz),
	}
	if config.ClockPPM != 0 {
		rateHz := config.SampleRateHz
		clock, err := dsp.NewResampler(rateHz*(1+config.ClockPPM/1e6), rateHz, clockPassband*rateHz)
		if err != nil {
			return nil, fmt.Errorf("channel: %w", err)
		}
		c.clock = clock
	}
	random := rand.New(rand.NewPCG(config.Seed, carrierStream))
	for _, carrier := range config.Carriers {
		c.tones = append(c.tones, newTone(&config, carrier, random.Float64()))
	}
	c.splatter, c.notches, c.clickNoise = newSplatter(&config), newNotches(&config), NewNoise(config.Seed^clickStream)
	c.clicks = newRhythm(&config, config.Clicks.Seconds, config.Clicks.PeriodSeconds, clickStream)
	c.mutes = newRhythm(&config, config.Mutes.Seconds, config.Mutes.PeriodSeconds, muteStream)
	c.SetCN0(config.CN0dB)
	return c, nil
}

// SetCN0 sets C/N0, in dB-Hz, for the samples that follow. The signal keeps its
// level and the noise changes; +Inf switches it off. NaN and -Inf are ignored.
func (c *Channel) SetCN0(cn0dB float64) {
	if math.IsNaN(cn0dB) || math.IsInf(cn0dB, -1) {
		return
	}
	bandwidthHz := c.config.SampleRateHz
	if c.config.Real {
		bandwidthHz /= 2
	}
	c.noisePower = c.config.SignalPower * dsp.FromDB(-cn0dB) * bandwidthHz
}

// Process appends what the receiver gets of in to dst, which must not overlap
// in. Zeros in the input give noise and interference alone.
func (c *Channel) Process(dst, in []complex64) []complex64 {
	if c.filter != nil {
		in = c.filter.process(in)
	}
	if c.clock == nil {
		return c.impair(append(dst, in...), len(dst))
	}
	return c.impair(c.clock.Process(dst, in), len(dst))
}

// Flush ends the stream, and appends the samples that a filter or a clock error
// held back.
func (c *Channel) Flush(dst []complex64) []complex64 {
	if c.filter != nil {
		dst = c.Process(dst, make([]complex64, c.filter.length))
	}
	if c.clock == nil {
		return dst
	}
	return c.impair(c.clock.Flush(dst), len(dst))
}

// impair works in place on the samples of dst from start on.
func (c *Channel) impair(dst []complex64, start int) []complex64 {
	block := dst[start:]
	if c.config.Saturation > 0 {
		saturate(block, c.config.Saturation*c.config.SignalPower)
	}
	if c.config.Mirror {
		for i, x := range block {
			block[i] = dsp.Conj(x)
		}
	}
	c.path.apply(block)
	for i := range c.tones {
		c.tones[i].add(block)
	}
	if c.splatter != nil {
		c.splatter.add(block)
	}
	if c.config.Real {
		// The real part alone has half the power.
		for i, x := range block {
			block[i] = complex(math.Sqrt2*real(x), 0)
		}
	}
	c.addNoise(c.noise, block, c.noisePower)
	c.addReceiverFaults(block)
	if c.config.GainDB != 0 {
		gain := float32(math.Sqrt(dsp.FromDB(c.config.GainDB)))
		for i, x := range block {
			block[i] = dsp.Scale(x, gain)
		}
	}
	kept := c.cutGaps(block)
	c.position += int64(len(block))
	return dst[:start+kept]
}

func (c *Channel) addNoise(noise *Noise, block []complex64, power float64) {
	switch {
	case power == 0:
	case c.config.Real:
		noise.addReal(block, power)
	default:
		noise.Add(block, power)
	}
}

// addReceiverFaults does what happens after the noise has been added.
func (c *Channel) addReceiverFaults(block []complex64) {
	c.clicks.each(block, c.position, func(part []complex64) {
		c.addNoise(c.clickNoise, part, c.config.SignalPower*dsp.FromDB(c.config.Clicks.LevelDB))
	})
	for i := range c.notches {
		c.notches[i].apply(block)
	}
	if dc := float32(math.Sqrt(c.config.SignalPower * c.config.DCPower)); dc != 0 || len(c.notches) > 0 {
		for i, x := range block {
			block[i] = x + complex(dc, 0)
			if c.config.Real {
				block[i] = complex(real(block[i]), 0) // The notches leave a trace of rounding.
			}
		}
	}
	c.mutes.each(block, c.position, func(part []complex64) { clear(part) })
}

// cutGaps moves the samples that survive to the front, and returns their count.
func (c *Channel) cutGaps(block []complex64) int {
	if len(c.config.Gaps) == 0 {
		return len(block)
	}
	kept := 0
	for i, x := range block {
		// The middle of the sample, so that rounding cannot move a gap's edge.
		seconds := (float64(c.position+int64(i)) + 0.5) / c.config.SampleRateHz
		dropped := false
		for _, gap := range c.config.Gaps {
			if seconds >= gap.StartSeconds && seconds < gap.StartSeconds+gap.Seconds {
				x, dropped = 0, dropped || !gap.Zeroed
			}
		}
		if !dropped {
			block[kept] = x
			kept++
		}
	}
	return kept
}
