package monitor

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
)

const (
	// basebandHz is the rate of the channel between the receiver and the card.
	basebandHz = 8000
	// The filter ends where the audio would pass 0 Hz, so the other sideband is silent.
	passHz, stopHz = 1350, modem.AudioCentreHz
	// maxFilterRateHz keeps so sharp a filter short.
	maxFilterRateHz = 24000
)

// sideband cuts the width of an SSB receiver out of a stream, and leaves it about 0 Hz.
type sideband struct {
	inputHz     float64
	converter   *downconv.Converter
	filter      *dsp.Resampler
	narrow, out []complex64
}

func newSideband(inputHz float64) (*sideband, error) {
	if inputHz < 2*stopHz {
		return nil, fmt.Errorf("an input of %.0f S/s is too narrow to listen to", inputHz)
	}
	rateHz := min(inputHz, maxFilterRateHz)
	converter, err := downconv.NewConverter(inputHz, rateHz)
	filter := dsp.NewKernelResampler(dsp.LowPass(rateHz, passHz, stopHz), rateHz/basebandHz)
	return &sideband{inputHz: inputHz, converter: converter, filter: filter}, err
}

// process returns samples that last until the next call.
func (s *sideband) process(samples []complex64, centreHz float64) []complex64 {
	s.narrow = s.converter.Process(s.narrow[:0], samples, centreHz)
	s.out = s.filter.Process(s.out[:0], s.narrow)
	return s.out
}
