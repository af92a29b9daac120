package channel

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// FMRadio is a receiver of FM that is tuned to 0 Hz and has no squelch.
type FMRadio struct {
	// WidthHz is that of its filter, between the points that are 6 dB down.
	WidthHz float64
	// DeemphasisSeconds is the time constant of its de-emphasis, or 0 for flat audio.
	DeemphasisSeconds float64
}

// Audio returns what the radio makes of a whole signal, at the same rate and with no delay. Full scale, 1,
// is half the sample rate off tune.
func (r FMRadio) Audio(signal []complex64, rateHz float64) []complex64 {
	const skirtHz = 1000
	filter := dsp.NewKernelResampler(dsp.LowPass(rateHz, r.WidthHz/2-skirtHz, r.WidthHz/2+skirtHz), 1)
	audio := filter.Flush(filter.Process(nil, signal))
	keep := math.Exp(-1 / (r.DeemphasisSeconds * rateHz))
	var last complex64
	var level float64
	for i, x := range audio {
		level = keep*level + (1-keep)*dsp.Angle(dsp.MulConj(x, last))/math.Pi
		audio[i], last = complex(float32(level), 0), x
	}
	return audio
}
