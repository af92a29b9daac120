package kgstv

import (
	"bytes"
	"fmt"
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

// BandwidthHz holds all that a Modulator sends.
const BandwidthHz = 1600

const (
	samplesPerSymbol = 4
	basebandRateHz   = samplesPerSymbol * SymbolRateHz
	// A transmission starts and ends with so many bits of 0101. The last let others finish its last frame.
	preambleBits, postambleBits = 256, 32
	fadeSamples                 = basebandRateHz * 5 / 1000
	// sentFlatHz is how far from the centre the transmitter's filter is flat.
	sentFlatHz = 660
	// sentGain makes up for the 1 % of the power that the filter takes.
	sentGain = 1.005
)

var sentFilter = sync.OnceValue(func() *dsp.Interpolator {
	return dsp.NewInterpolator(dsp.LowPass(basebandRateHz, sentFlatHz, BandwidthHz/2))
})

// oscillator is the phase of a signal about its centre, which is always a whole number of phaseSteps of a turn.
type oscillator int

const phaseSteps = 2 * sixths * samplesPerSymbol

func (o *oscillator) appendTones(dst []complex64, tones []byte) []complex64 {
	for _, level := range tones {
		for range samplesPerSymbol {
			dst = append(dst, dsp.Phasor(2*math.Pi*float64(*o)/phaseSteps))
			*o = (*o + 2*oscillator(level) - topLevel) % phaseSteps
		}
	}
	return dst
}

// Modulator turns frames into complex baseband, centred on 0 Hz.
type Modulator struct {
	amplitude float32
	filter    *dsp.Resampler
	phase     oscillator
	sending   bool
}

// NewModulator returns a modulator whose output has an RMS amplitude.
func NewModulator(sampleRateHz float64, amplitude float32) (*Modulator, error) {
	if !(sampleRateHz >= BandwidthHz) || math.IsInf(sampleRateHz, 0) {
		return nil, fmt.Errorf("a sample rate of %g Hz is too low for KG-STV, which needs %d Hz",
			sampleRateHz, BandwidthHz)
	}
	filter := sentFilter().Resampler(basebandRateHz / sampleRateHz)
	return &Modulator{amplitude: sentGain * amplitude, filter: filter}, nil
}

// AppendFrame appends the samples of a frame, after the preamble if it is a transmission's first. The end of each is
// held back until the next, or Finish.
func (m *Modulator) AppendFrame(dst []complex64, f Frame) ([]complex64, error) {
	if err := f.check(); err != nil {
		return dst, err
	}
	var samples []complex64
	if !m.sending {
		m.sending, m.phase = true, 0
		silence := sentFilter().Reach() // Room for the filter to ring.
		samples = m.phase.appendTones(make([]complex64, silence), reversals(preambleBits))
		for i := range fadeSamples {
			samples[silence+i] *= fade(i)
		}
	}
	return m.send(dst, m.phase.appendTones(samples, f.levels())), nil
}

// Finish appends the end of the transmission, down to silence.
func (m *Modulator) Finish(dst []complex64) []complex64 {
	if !m.sending {
		return dst
	}
	m.sending = false
	samples := m.phase.appendTones(nil, reversals(postambleBits))
	for i := range fadeSamples {
		samples[len(samples)-1-i] *= fade(i)
	}
	return m.filter.Flush(m.send(dst, append(samples, make([]complex64, sentFilter().Reach())...)))
}

func (m *Modulator) send(dst, samples []complex64) []complex64 {
	for i, x := range samples {
		samples[i] = dsp.Scale(x, m.amplitude)
	}
	return m.filter.Process(dst, samples)
}

func reversals(count int) []byte { return bytes.Repeat([]byte{0, topLevel}, count/2) }

func fade(sample int) complex64 {
	return complex(float32(1-math.Cos(math.Pi*float64(sample)/fadeSamples))/2, 0)
}

// check says why a frame cannot be sent, if it cannot.
func (f Frame) check() error {
	switch {
	case f.Command > Call:
		return fmt.Errorf("KG-STV has no command %d", f.Command)
	case uint(f.X) > 63 || uint(f.Y) > 63 || uint(f.Scale) > 15:
		return fmt.Errorf("a KG-STV header cannot hold the place %d, %d and the scale %d", f.X, f.Y, f.Scale)
	case uint(f.Bits) > MaxBits:
		return fmt.Errorf("a KG-STV frame holds up to %d bits, not %d", MaxBits, f.Bits)
	case f.Command.HasData() && f.Bits > 8*len(f.Data):
		return fmt.Errorf("a KG-STV frame of %d bits has only %d bytes", f.Bits, len(f.Data))
	}
	return nil
}
