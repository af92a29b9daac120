package downconv

import "github.com/qomodem/qomodem/internal/dsp"

// A Ramp's phase is a parabola, drawn as chords of chordSeconds. At a slope of s Hz/s it strays by at most
// π s chordSeconds² / 4: 0.0001 radians in the ISS's highest pass on 70 cm.
const chordSeconds = 1e-3

// Ramp moves a signal whose frequency changes to 0 Hz, without a jump in phase. It is not safe for concurrent use.
type Ramp struct {
	rateHz, signalHz float64
	mixer            *dsp.Mixer
}

// NewRamp returns one for a sample rate.
func NewRamp(rateHz float64) *Ramp { return &Ramp{rateHz: rateHz, mixer: dsp.NewMixer(rateHz, 0)} }

// Mix takes samples through which the signal goes evenly from one frequency to another. dst may be the input.
func (r *Ramp) Mix(dst, in []complex64, fromHz, toHz float64) {
	chord := len(in)
	if fromHz != toHz {
		chord = max(int(chordSeconds*r.rateHz), 1)
	}
	for start := 0; start < len(in); start += chord {
		end := min(start+chord, len(in))
		if hz := fromHz + (toHz-fromHz)*float64(start+end)/float64(2*len(in)); hz != r.signalHz {
			r.signalHz = hz
			r.mixer.Retune(r.rateHz, -hz)
		}
		r.mixer.Mix(dst[start:end], in[start:end])
	}
}
