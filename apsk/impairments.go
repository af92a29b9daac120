package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// Impairments are what the receiver measured of the channel during one frame, whether or
// not that decoded. Each is zero, or near it, on a clean signal.
type Impairments struct {
	// HasCarrier is set if there was a carrier inside the signal. CarrierHz is then the place
	// of the strongest within the input, and CarrierDB its power over the signal's.
	HasCarrier           bool
	CarrierHz, CarrierDB float64
	// Clicks and Mutes count the bursts of noise and of silence.
	Clicks, Mutes int
	// DriftHzPerS is how fast the frequency rose, steps apart.
	DriftHzPerS float64
	// StepHz is the largest jump of the frequency, upwards if positive. The pilots show it
	// only modulo their own rate, so it lies within ±26 Hz.
	StepHz float64
	// LinewidthHz is the phase noise, as the width of a Lorentzian line.
	LinewidthHz float64
	// TiltDB is how far the weakest part of the signal's band lies under its middle, as
	// behind a narrow filter or a notch.
	TiltDB float64
}

// impairments reports those of the frame in hand, whose parameters are at.
func (d *demodulator) impairments(at syncParams) Impairments {
	e, c, rateHz := &d.estimator, &d.capture, at.front.symbolRateHz
	found := Impairments{
		DriftHzPerS: at.driftHzPerS, StepHz: e.Step() * rateHz, LinewidthHz: e.Linewidth() * rateHz, TiltDB: d.tiltDB(),
	}
	const falseStepHz = 8 // Phase noise passes for steps up to this size.
	if found.LinewidthHz > 0 && math.Abs(found.StepHz) < falseStepHz {
		found.StepHz = 0
	}
	found.Clicks, found.Mutes = c.count()
	for _, tone := range c.tones {
		hz := c.at.centreHz + tone.Frequency*pilots.SamplesPerSymbol*rateHz
		dB := dsp.DB(tone.Power * (1 + e.Noise()) / c.power)
		if math.Abs(hz-at.centreHz) < at.mode.BandwidthHz()/2 && (!found.HasCarrier || dB > found.CarrierDB) {
			found.HasCarrier, found.CarrierHz, found.CarrierDB = true, hz, dB
		}
	}
	return found
}

// tiltDB measures Impairments.TiltDB on the spectrum ahead of the equaliser, noise included.
// A dip that the scatter of one frame could explain counts as none.
func (d *demodulator) tiltDB() float64 {
	// The band is flat to edge, in symbol rates; the rest allows for drift and mistuning.
	const edge = 0.46
	s := &d.spectrum
	s.measure(d.raw)
	binsPerRate := float64(len(s.bins)) / pilots.SamplesPerSymbol
	middle, least := s.mean(0, int(binsPerRate/4)), 1.0
	// The widths are about 50 and 200 Hz. A flat band dips to these shares once in a thousand frames.
	for _, scale := range [...]struct{ reach, share float64 }{{0.01, 0.35}, {0.04, 0.62}} {
		reach := int(scale.reach * binsPerRate)
		last := int(edge*binsPerRate) - reach
		for bin := -last; bin <= last; bin += reach / 4 {
			if share := s.mean(bin, reach) / middle; share < scale.share {
				least = min(least, share)
			}
		}
	}
	const deepest = 1e-6
	return dsp.DB(1 / max(least, deepest))
}
