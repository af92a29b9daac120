package file

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Record starts a recording of a live input, as WAV or SigMF by the extension.
// Samples are 32-bit floats, so nothing is rounded or clipped. It never replaces
// a file, and the recording is complete after every Write. WAV rounds the rate
// to a whole number and does not keep the frequency.
func Record(path string, format radio.Format) (*Sink, error) {
	f, _ := Options{}.format(path)
	if !f.wav && !f.sigmf {
		return nil, named(path, fmt.Errorf("%w: the name of a recording must end in .wav or %s", ErrUnknownFormat, dataExt))
	}
	if err := checkRate(format.RateHz); err != nil {
		return nil, named(path, err)
	}
	out := output{
		layout: layout{encoding: pcm.F32LE, channels: 2, rateHz: format.RateHz},
		wav:    f.wav, sigmf: f.sigmf, tunedHz: format.TunedHz, live: true,
	}
	if format.Real {
		out.channels = 1
	}
	if f.wav {
		out.rateHz = math.Round(out.rateHz)
	}
	return out.create(path, nil)
}
