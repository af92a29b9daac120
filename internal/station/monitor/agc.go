package monitor

import (
	"math"
	"math/cmplx"
)

const (
	// loudness is the peak of the audio, against full scale.
	loudness = 0.3
	// The gain holds through the pause between two words, and then recovers.
	hangSamples      = basebandHz * 3 / 10
	recoveryDBPerS   = 30
	faintestEnvelope = 1e-7
)

var decay = math.Pow(10, -recoveryDBPerS/20.0/basebandHz)

// agc levels the channel. It falls at once, so nothing ever clips.
type agc struct {
	envelope float64
	hang     int
}

func (a *agc) level(samples []complex64) {
	for i, v := range samples {
		if a.hang--; a.hang < 0 {
			a.envelope, a.hang = a.envelope*decay, 0
		}
		if size := max(cmplx.Abs(complex128(v)), faintestEnvelope); size >= a.envelope {
			a.envelope, a.hang = size, hangSamples
		}
		samples[i] = v * complex(float32(loudness/a.envelope), 0)
	}
}
