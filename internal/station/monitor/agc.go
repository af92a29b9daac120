package monitor

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// loudness is the peak of the audio, against full scale.
	loudness         = 0.3
	faintestEnvelope = 1e-7
)

// pace is how an AGC recovers. It holds its gain first, as through the pause between two words.
type pace struct{ hangSeconds, recoveryDBPerS float64 }

var (
	paces = map[string]pace{"slow": {0.8, 15}, "fast": {0.1, 50}}
	// steadyPace keeps the gain all but fixed through one of FT8's slots, since a decoder takes a change for fading.
	steadyPace = pace{15, 1}
)

// agc levels the channel. It falls at once, so nothing ever clips.
type agc struct {
	envelope float64
	hang     int
	// heard counts samples, up to a second.
	heard int
}

func (a *agc) level(samples []complex64, p pace) {
	decay := math.Sqrt(dsp.FromDB(-p.recoveryDBPerS / basebandHz))
	for i, v := range samples {
		if a.hang--; a.hang < 0 {
			a.envelope, a.hang = a.envelope*decay, 0
		}
		if size := max(math.Sqrt(float64(dsp.Power(v))), faintestEnvelope); size >= a.envelope {
			a.envelope, a.hang = size, int(p.hangSeconds*basebandHz)
		}
		samples[i] = dsp.Scale(v, float32(loudness/a.envelope))
	}
	a.heard = min(a.heard+len(samples), basebandHz)
}

// hold keeps the gain where it stands. An input has no level of its own, so a first second of it sets that.
func (a *agc) hold(samples []complex64) {
	if a.heard < basebandHz {
		a.level(samples, steadyPace)
		return
	}
	for i, v := range samples {
		samples[i] = dsp.Scale(v, float32(loudness/a.envelope))
	}
}
