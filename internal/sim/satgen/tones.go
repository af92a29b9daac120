package satgen

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Tone is a steady stretch of a signal whose phase is continuous.
type Tone struct{ Hz, Seconds float64 }

// TonePlayer turns tones into a complex signal of unit power, a block at a time. Its real part is their audio.
type TonePlayer struct {
	// Tones are those still to come. They are not changed, so players may share them.
	Tones []Tone
	// RateHz is the sample rate, and ShiftHz is added to every tone.
	RateHz, ShiftHz float64
	// intoSeconds of the first tone have been played.
	intoSeconds, cycles float64
}

// Read fills dst and returns the number of samples, which is less once the tones have ended.
func (p *TonePlayer) Read(dst []complex64) int {
	for i := range dst {
		if len(p.Tones) == 0 {
			return i
		}
		dst[i] = dsp.Phasor(2 * math.Pi * p.cycles)
		for left := 1 / p.RateHz; left > 0 && len(p.Tones) > 0; {
			tone := p.Tones[0]
			step := tone.Seconds - p.intoSeconds
			if step > left {
				step, p.intoSeconds = left, p.intoSeconds+left
			} else {
				p.Tones, p.intoSeconds = p.Tones[1:], 0
			}
			p.cycles, left = p.cycles+step*(tone.Hz+p.ShiftHz), left-step
		}
		p.cycles -= math.Floor(p.cycles)
	}
	return len(dst)
}

// Rest returns all of the signal that is still to come.
func (p *TonePlayer) Rest() []complex64 {
	var seconds float64
	for _, tone := range p.Tones {
		seconds += tone.Seconds
	}
	signal := make([]complex64, int(seconds*p.RateHz)+2)
	return signal[:p.Read(signal)]
}
