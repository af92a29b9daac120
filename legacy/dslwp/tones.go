package dslwp

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/legacy/format"
)

// pieceSymbols is the stretch over which a carrier is fitted. Longer takes less of the signal with it;
// shorter follows a carrier that wanders.
const pieceSymbols = 512

// carrierCanceller takes carriers out of a frame. The signal is randomised, so no line is its own.
type carrierCanceller struct{ excise.Canceller }

// subtract returns the strongest carrier, with its power against all that remains, or the zero value.
func (c *carrierCanceller) subtract(baseband []complex64) (strongest excise.Tone) {
	dsp.Normalise(baseband)
	const longest = pieceSymbols * samplesPerSymbol
	pieces := (len(baseband) + longest - 1) / longest
	for n := range pieces {
		for _, tone := range c.Subtract(baseband[n*len(baseband)/pieces:(n+1)*len(baseband)/pieces], nil) {
			if tone.Power > strongest.Power {
				strongest = tone
			}
		}
	}
	if strongest.Power > 0 {
		strongest.Power /= dsp.MeanPower(baseband)
	}
	return strongest
}

// interferer describes a carrier in the frame at a place, whose symbols have some power. It returns nil
// for none.
func (r *receiver) interferer(tone excise.Tone, at syncParams, symbolPower float64) *format.Interferer {
	if tone.Power == 0 {
		return nil
	}
	offsetHz := tone.Frequency * samplesPerSymbol * r.baud
	if at.mirrored {
		offsetHz = -offsetHz
	}
	// A signal of unit power gives symbols whose amplitude is the pulse's energy.
	var gain float64
	for _, tap := range matchedKernel.Taps() {
		gain += samplesPerSymbol * float64(tap*tap)
	}
	return &format.Interferer{
		FreqHz: at.freqHz + offsetHz + r.tape.shiftHz, LevelDB: dsp.DB(tone.Power * gain * gain / symbolPower),
	}
}
