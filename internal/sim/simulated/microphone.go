package simulated

import (
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const microphoneRateHz = 8000

// NewMicrophone returns a sound card into which somebody talks without end, in real time. It must be closed once.
func NewMicrophone(seed uint64) radio.Source {
	return &microphone{speak: transponder.Voice(seed, microphoneRateHz), due: time.Now(), closed: make(chan struct{})}
}

type microphone struct {
	speak  func([]float32)
	audio  []float32
	due    time.Time // of the end of the latest block
	closed chan struct{}
}

func (*microphone) Format() radio.Format { return radio.Format{RateHz: microphoneRateHz, Real: true} }

func (m *microphone) Read(samples []complex64) (int, error) {
	// After a stall a card has overrun, and holds no more than its buffer.
	if earliest := time.Now().Add(-time.Duration(queueSeconds * float64(time.Second))); m.due.Before(earliest) {
		m.due = earliest
	}
	m.due = m.due.Add(time.Duration(len(samples)) * time.Second / microphoneRateHz)
	select {
	case <-m.closed:
		return 0, radio.ErrClosed
	case <-time.After(time.Until(m.due)):
	}
	m.audio = dsp.Resize(m.audio, len(samples))
	m.speak(m.audio)
	for i, v := range m.audio {
		samples[i] = complex(v, 0)
	}
	return len(samples), nil
}

func (m *microphone) Close() error {
	close(m.closed)
	return nil
}
