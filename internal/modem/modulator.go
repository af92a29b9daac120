package modem

import (
	"errors"
	"fmt"
	"sync"
)

// family is a set of modes that one modulator can change between without a break.
type family struct {
	newModulator func(sampleRateHz float64) (familyModulator, error)
	// all receives every mode of the family.
	all *Mode
}

type familyModulator interface {
	appendFrame(dst []complex64, frame Frame) ([]complex64, error)
	Finish(dst []complex64) []complex64
}

// Modulator turns frames of any mode into complex baseband, centred on 0 Hz.
type Modulator struct {
	sampleRateHz float64
	family       *family
	current      familyModulator
	lowPeak      bool
}

// NewModulator returns a modulator for a sample rate that holds the first mode.
func NewModulator(first *Mode, sampleRateHz float64) (*Modulator, error) {
	m := &Modulator{sampleRateHz: sampleRateHz}
	_, err := m.use(nil, first)
	return m, err
}

// SetLowPeak reduces the crest factor of the modes that have a LowPeak, from the next transmission on.
func (m *Modulator) SetLowPeak(on bool) {
	m.lowPeak = on
	if able, ok := m.current.(interface{ SetLowPeak(on bool) }); ok {
		able.SetLowPeak(on)
	}
}

// use ends the signal of another family, if one is under way.
func (m *Modulator) use(dst []complex64, mode *Mode) ([]complex64, error) {
	switch {
	case mode == nil:
		return dst, errors.New("a frame has no mode")
	case !mode.CanSend():
		return dst, fmt.Errorf("%s can only be received", mode.Name)
	case mode.family == m.family:
		return dst, nil
	}
	next, err := mode.family.newModulator(m.sampleRateHz)
	if err != nil {
		return dst, err
	}
	if m.current != nil {
		dst = m.current.Finish(dst)
	}
	m.family, m.current = mode.family, next
	m.SetLowPeak(m.lowPeak)
	return dst, nil
}

// AppendFrame appends the samples of a frame, whose payload it pads with zeros. The
// end of each frame is held back until the next, or Finish.
func (m *Modulator) AppendFrame(dst []complex64, frame Frame) ([]complex64, error) {
	dst, err := m.use(dst, frame.Mode)
	if err != nil {
		return dst, err
	}
	return m.current.appendFrame(dst, frame)
}

// Finish appends the end of the transmission, down to silence.
func (m *Modulator) Finish(dst []complex64) []complex64 { return m.current.Finish(dst) }

// prepared holds the name of each mode whose encoder has been built.
var prepared sync.Map

// Prepare builds the mode's encoder, which takes long enough to leave a gap on the
// air if it is left to the first frame. Later calls cost nothing.
func (m *Mode) Prepare() {
	if _, done := prepared.Load(m.Name); done {
		return
	}
	if modulator, err := NewModulator(m, 4*m.BandwidthHz); err == nil {
		_, _ = modulator.AppendFrame(nil, Frame{Mode: m}) // A real frame would meet any error again.
	}
	prepared.Store(m.Name, true)
}
