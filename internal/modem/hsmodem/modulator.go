package hsmodem

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// pulseHalfSpan is where HSModem cuts its pulse, in symbols.
	pulseHalfSpan = 15
	// leastRateHz leaves the filters some room past the widest mode.
	leastRateHz = 3000
)

// Modulator turns frames into complex baseband, centred on 0 Hz.
type Modulator struct {
	sampleRateHz float64
	amplitude    float32
	mode         *Mode // nil unless a transmission is under way
	shaper       *dsp.Resampler
	samples      int64 // of this transmission so far
}

// NewModulator returns a modulator whose data have an RMS of amplitude.
func NewModulator(sampleRateHz float64, amplitude float32) (*Modulator, error) {
	if !(sampleRateHz >= leastRateHz) || math.IsInf(sampleRateHz, 0) {
		return nil, fmt.Errorf("a sample rate of %g Hz is too low for HSModem, which needs %d Hz",
			sampleRateHz, leastRateHz)
	}
	return &Modulator{sampleRateHz: sampleRateHz, amplitude: amplitude}, nil
}

// AppendFrame appends the samples of a frame, which it pads with zeros. The end of each
// is held back until the next, or Finish. A change of mode starts another transmission.
func (m *Modulator) AppendFrame(dst []complex64, mode *Mode, frame []byte) ([]complex64, error) {
	if len(frame) > FrameBytes {
		return dst, fmt.Errorf("a frame of %s holds %d bytes, not %d", mode.Name(), FrameBytes, len(frame))
	}
	var symbols []complex64
	if mode != m.mode {
		dst = m.Finish(dst)
		m.mode, m.samples = mode, 0
		m.shaper = dsp.NewKernelResampler(dsp.RootRaisedCosine(RollOff, 1, pulseHalfSpan),
			mode.SymbolRateHz/m.sampleRateHz)
		symbols = make([]complex64, pulseHalfSpan) // Room for the first pulses' leading tails.
	}
	start := len(dst)
	dst = m.shaper.Process(dst, mode.appendSymbols(symbols, onAir(frame)))
	m.addTone(dst[start:], false)
	return dst, nil
}

// Finish appends the end of the transmission, down to silence. HSModem itself keeps its
// last 15 symbols back for the next transmission, which only costs the receiver.
func (m *Modulator) Finish(dst []complex64) []complex64 {
	if m.mode == nil {
		return dst
	}
	start := len(dst)
	dst = m.shaper.Flush(m.shaper.Process(dst, make([]complex64, pulseHalfSpan)))
	m.addTone(dst[start:], true)
	m.mode = nil
	return dst
}

// addTone also sets the level. The tone swells and fades with the pulses' tails, against clicks.
func (m *Modulator) addTone(x []complex64, last bool) {
	rampSamples := pulseHalfSpan * m.sampleRateHz / m.mode.SymbolRateHz
	for i := range x {
		fromEdge := float64(m.samples)
		if last {
			fromEdge = float64(len(x) - 1 - i)
		}
		level := math.Sqrt(tonePower)
		if fromEdge < rampSamples {
			level *= (1 - math.Cos(math.Pi*fromEdge/rampSamples)) / 2
		}
		_, cycles := math.Modf(float64(m.samples) * toneHz / m.sampleRateHz)
		x[i] = dsp.Scale(x[i]+dsp.Scale(dsp.Phasor(2*math.Pi*cycles), float32(level)), m.amplitude)
		m.samples++
	}
}
