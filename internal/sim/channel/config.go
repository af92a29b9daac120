package channel

import (
	"errors"
	"fmt"
	"math"
)

// maxClockPPM is far beyond any sound card; more is a wrong sample rate.
const maxClockPPM = 50_000

// Config describes a channel. SampleRateHz, SignalPower and CN0dB must be set;
// every other field is switched off by its zero value.
type Config struct {
	// SampleRateHz is the nominal rate of both input and output.
	SampleRateHz float64
	// Seed selects the noise, the wander and the phases of the carriers.
	Seed uint64
	// SignalPower is the mean square of the input while the signal is on. The
	// noise and the interfering carriers are set against it.
	SignalPower float64
	// CN0dB is the ratio of signal power to noise density in dB-Hz, or +Inf
	// for no noise.
	CN0dB float64

	// OffsetHz is where 0 Hz of the input lies in the output at the start.
	OffsetHz float64
	// DriftHzPerS moves the signal steadily from there.
	DriftHzPerS float64
	// WanderHz is the RMS of a smooth, random change of frequency.
	WanderHz float64
	// LevelWanderDB is the RMS of a smooth, random change of the signal's level.
	LevelWanderDB float64
	// WanderSeconds is the shortest period in both wanders; 0 means 4 s.
	WanderSeconds float64
	// LinewidthHz is a random walk of the phase, as the 3 dB width that it gives a carrier.
	LinewidthHz float64
	// Steps are jumps of frequency, as from a compensated crystal.
	Steps Steps

	// ClockPPM is how much faster the sender's sample clock runs than the
	// receiver's: when it is positive, symbols arrive early.
	ClockPPM float64
	// Mirror reverses the signal's spectrum about its centre.
	Mirror bool
	// Real makes the output audio, with the signal centred on OffsetHz and its
	// power unchanged.
	Real bool
	// GainDB scales the whole output, noise included.
	GainDB float64

	// Carriers are unmodulated interferers.
	Carriers []Carrier
	// DCPower is a spike at 0 Hz of the output, as a ratio to SignalPower.
	DCPower float64
	// Splatter is a neighbour's noise in a part of the band.
	Splatter Splatter
	// Clicks are bursts of white noise, and Mutes stretches of silence.
	Clicks, Mutes Bursts
	// Notch is in the receiver, so it takes out the noise as well.
	Notch Notch
	// Gaps are stretches of the output that never reach the receiver.
	Gaps []Gap
	// Filter shapes the signal before anything else, noise included.
	Filter Filter
	// Saturation, unless 0, is the power at which an amplifier after the filter saturates, as a ratio to SignalPower.
	Saturation float64
}

// Carrier is an interfering tone.
type Carrier struct {
	// OffsetHz is its distance from Config.OffsetHz.
	OffsetHz float64
	// LevelDB is its power against Config.SignalPower.
	LevelDB     float64
	DriftHzPerS float64
}

// Steps move the signal up by Hz and back in turn, the first at a random time.
type Steps struct{ Hz, PeriodSeconds float64 }

// Splatter has a power of LevelDB against Config.SignalPower, in WidthHz about a
// distance from Config.OffsetHz.
type Splatter struct{ OffsetHz, WidthHz, LevelDB float64 }

// Bursts each last Seconds, and come at a steady pace from a random start. LevelDB is
// the power within a click against Config.SignalPower.
type Bursts struct{ Seconds, PeriodSeconds, LevelDB float64 }

// Notch is WidthHz wide at 3 dB, at a distance from Config.OffsetHz.
type Notch struct{ OffsetHz, WidthHz float64 }

// Gap is a stretch of lost samples.
type Gap struct {
	// StartSeconds counts the time that earlier gaps took away, too.
	StartSeconds float64
	// Seconds is the length of the gap.
	Seconds float64
	// Zeroed replaces the samples with silence instead of dropping them.
	Zeroed bool
}

// QO100 returns a channel like the QO-100 narrowband transponder between two
// stations with GPS-locked clocks: the carrier wanders by about ±0.5 Hz and
// the level by about ±0.3 dB. It leaves out the slight compression of a real
// transmitter.
func QO100(sampleRateHz, signalPower, cn0dB float64, seed uint64) Config {
	return Config{
		SampleRateHz:  sampleRateHz,
		Seed:          seed,
		SignalPower:   signalPower,
		CN0dB:         cn0dB,
		OffsetHz:      -126,
		WanderHz:      0.25,
		LevelWanderDB: 0.15,
		LinewidthHz:   0.001,
	}
}

func (c *Config) validate() error {
	switch {
	case !finite(c.SampleRateHz) || c.SampleRateHz <= 0:
		return fmt.Errorf("the sample rate must be positive, not %g Hz", c.SampleRateHz)
	case !finite(c.SignalPower) || c.SignalPower <= 0:
		return fmt.Errorf("the signal power must be positive, not %g", c.SignalPower)
	case math.IsNaN(c.CN0dB) || math.IsInf(c.CN0dB, -1):
		return fmt.Errorf("C/N0 must be a number or +Inf, not %g", c.CN0dB)
	case !(math.Abs(c.OffsetHz) <= c.SampleRateHz/2):
		return fmt.Errorf("an offset of %g Hz does not fit a sample rate of %g Hz", c.OffsetHz, c.SampleRateHz)
	case !(math.Abs(c.ClockPPM) <= maxClockPPM):
		return fmt.Errorf("the clock error must be within ±%d ppm, not %g", maxClockPPM, c.ClockPPM)
	case !finite(c.DriftHzPerS, c.GainDB):
		return errors.New("drift and gain must be finite")
	case !nonNegative(c.Saturation):
		return errors.New("an amplifier's saturation must be finite and positive")
	case !nonNegative(c.WanderHz, c.LevelWanderDB, c.WanderSeconds, c.LinewidthHz):
		return errors.New("wander and linewidth must be finite and not negative")
	}
	return c.validateInterference()
}

func (c *Config) validateInterference() error {
	const narrowestSplatterHz = 10 // which bounds its filter's length
	switch {
	case !finite(c.Steps.Hz, c.Splatter.OffsetHz, c.Splatter.LevelDB, c.Clicks.LevelDB, c.Notch.OffsetHz) ||
		!nonNegative(c.DCPower, c.Steps.PeriodSeconds, c.Notch.WidthHz):
		return errors.New(
			"steps, splatter, clicks, a notch and a DC spike need finite values, and no negative period or width")
	case c.Splatter.WidthHz != 0 &&
		!(c.Splatter.WidthHz >= narrowestSplatterHz && c.Splatter.WidthHz <= c.SampleRateHz/2):
		return fmt.Errorf("splatter must be from %d Hz to half the sample rate wide, not %g Hz",
			narrowestSplatterHz, c.Splatter.WidthHz)
	}
	for _, b := range []Bursts{c.Clicks, c.Mutes} {
		if !nonNegative(b.Seconds, b.PeriodSeconds) || b.Seconds > b.PeriodSeconds {
			return fmt.Errorf("a click or a mute of %g s does not fit a period of %g s", b.Seconds, b.PeriodSeconds)
		}
	}
	for _, carrier := range c.Carriers {
		if !finite(carrier.LevelDB, carrier.DriftHzPerS) {
			return fmt.Errorf("a carrier's level and drift must be finite, not %g dB and %g Hz/s",
				carrier.LevelDB, carrier.DriftHzPerS)
		}
		if hz := c.OffsetHz + carrier.OffsetHz; !(math.Abs(hz) <= c.SampleRateHz/2) {
			return fmt.Errorf("a carrier at %g Hz does not fit a sample rate of %g Hz", hz, c.SampleRateHz)
		}
	}
	for _, gap := range c.Gaps {
		if !nonNegative(gap.StartSeconds, gap.Seconds) {
			return errors.New("a gap's start and length must be finite and not negative")
		}
	}
	return nil
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

func nonNegative(values ...float64) bool {
	for _, v := range values {
		if v < 0 {
			return false
		}
	}
	return finite(values...)
}
