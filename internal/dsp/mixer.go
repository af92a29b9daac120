package dsp

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// mixerRun is how many samples share one exactly computed phasor.
const mixerRun = 256

// Mixer shifts a stream in frequency, with continuous phase. The zero value is
// not ready: use NewMixer, or call Reset.
type Mixer struct {
	table  [mixerRun]complex64 // the oscillator over one run, from phase 0
	step   float64             // cycles a sample
	cycles float64             // phase at the start of this run
	offset int                 // samples of this run already used
}

// NewMixer returns a mixer that moves 0 Hz up to shiftHz.
func NewMixer(rateHz, shiftHz float64) *Mixer {
	m := &Mixer{}
	m.Reset(rateHz, shiftHz)
	return m
}

// Reset sets the shift, and the phase of the next sample to zero.
func (m *Mixer) Reset(rateHz, shiftHz float64) {
	m.step, m.cycles, m.offset = shiftHz/rateHz, 0, 0
	sin, cos := math.Sincos(2 * math.Pi * m.step)
	oscillator, turn := complex(1, 0), complex(cos, sin)
	for i := range m.table {
		m.table[i] = complex64(oscillator)
		oscillator *= turn
	}
}

// ResetAt is like Reset, for a stream whose phase was zero so many samples before the next.
func (m *Mixer) ResetAt(rateHz, shiftHz float64, sample int64) {
	m.Reset(rateHz, shiftHz)
	_, m.cycles = math.Modf(m.step * float64(sample))
}

// Retune changes the shift without a jump in phase.
func (m *Mixer) Retune(rateHz, shiftHz float64) {
	cycles := m.cycles + m.step*float64(m.offset)
	m.Reset(rateHz, shiftHz)
	m.cycles = cycles - math.Floor(cycles)
}

// Mix writes the shifted input to dst, which may be the input itself.
func (m *Mixer) Mix(dst, in []complex64) {
	for len(in) > 0 {
		n := min(len(in), mixerRun-m.offset)
		vec.MulComplex(dst[:n], in, m.table[m.offset:], Phasor(2*math.Pi*m.cycles))
		dst, in = dst[n:], in[n:]
		m.offset += n
		if m.offset == mixerRun {
			m.cycles += m.step * mixerRun
			m.cycles -= math.Floor(m.cycles)
			m.offset = 0
		}
	}
}
