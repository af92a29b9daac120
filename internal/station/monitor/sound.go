package monitor

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

// programDB leaves another program's meter in its usual range.
const programDB = -10

// ForPrograms returns how the channel sounds to another program, whatever the operator listens to.
func ForPrograms() settings.Listen {
	const widthHz = 3000
	return settings.Listen{Mode: string(settings.USB), WidthHz: widthHz, VolumeDB: programDB}
}

// receiver is all that lies between a channel and its sound.
type receiver struct {
	detector *detector
	agc      agc
	// steady is set for another program. volume is that of the latest sample.
	steady bool
	volume float32
}

// process returns baseband that lasts until the next call.
func (r *receiver) process(samples []complex64, rateHz, centreHz float64, l settings.Listen) (_ []complex64, err error) {
	if t := tuningFor(rateHz, l); r.detector == nil || r.detector.tuning != t {
		if r.detector, err = newDetector(t); err != nil {
			return nil, err
		}
	}
	sound := r.detector.process(samples, centreHz)
	switch p, ok := paces[l.AGC]; {
	case l.Listening() == settings.FM:
	case r.steady:
		r.agc.level(sound, steadyPace)
	case l.AGC == "off":
		r.agc.hold(sound)
	case ok:
		r.agc.level(sound, p)
	default:
		r.agc.level(sound, paces["slow"])
	}
	r.setVolume(sound, l.VolumeDB)
	return sound, nil
}

// setVolume glides to a new volume, for a step would be a click. It keeps the sound within full scale.
func (r *receiver) setVolume(sound []complex64, volumeDB float64) {
	const glideSamples = basebandHz / 100
	var wanted float32
	if volumeDB > settings.MutedDB {
		wanted = float32(math.Sqrt(dsp.FromDB(volumeDB)))
	}
	for i, v := range sound {
		r.volume += min(max(wanted-r.volume, -1.0/glideSamples), 1.0/glideSamples)
		sound[i] = dsp.Scale(v, r.volume)
		if power := dsp.Power(sound[i]); power > 1 {
			sound[i] = dsp.Scale(sound[i], float32(1/math.Sqrt(float64(power))))
		}
	}
}

// Sound gives a channel as audio for another program, on the input's own clock.
type Sound struct {
	receiver
	up    *dsp.Resampler
	mixer *dsp.Mixer
	block []complex64
}

// NewSound returns one that gives audio at a rate of 8000 or more.
func NewSound(rateHz float64) *Sound {
	return &Sound{
		receiver: receiver{steady: true}, mixer: dsp.NewMixer(rateHz, modem.AudioCentreHz),
		up: dsp.NewKernelResampler(dsp.LowPass(basebandHz, reachHz, basebandHz-reachHz), basebandHz/rateHz),
	}
}

// Process takes a block in which the channel is centred on centreHz, and returns new audio. An input that is too
// narrow gives none.
func (s *Sound) Process(samples []complex64, rateHz, centreHz float64) []float32 {
	baseband, _ := s.process(samples, rateHz, centreHz, ForPrograms())
	s.block = s.up.Process(s.block[:0], baseband)
	s.mixer.Mix(s.block, s.block)
	audio := make([]float32, len(s.block))
	for i, v := range s.block {
		audio[i] = real(v)
	}
	return audio
}
