package monitor

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/settings"
)

const (
	// basebandHz is the rate of the sound between the receiver and the card. It is analytic, and its 0 Hz is heard
	// at modem.AudioCentreHz. It reaches reachHz to each side.
	basebandHz, reachHz = 8000, 2400
	// skirtHz ends the usual filter where the audio would pass 0 Hz, so the other sideband is silent.
	skirtHz = 150
	// maxFilterRateHz keeps so sharp a filter short.
	maxFilterRateHz = 24000
	// pitchHz is that of a carrier on the dial, in CW.
	pitchHz = 700

	// FM has the usual de-emphasis, under which a deviation of fmDeviationHz at fmTestHz is at full loudness.
	deemphasisSeconds, fmDeviationHz, fmTestHz = 750e-6, 3000, 1000
	// Its audio reaches voiceHalfHz to each side of the centre, which leaves out a CTCSS tone.
	voiceHalfHz, fmSkirtHz = 1200, 2000
)

// tuning is what a detector is built for.
type tuning struct {
	inputHz       float64
	kind          settings.Listening
	lowHz, highHz float64
}

func tuningFor(inputHz float64, l settings.Listen) tuning {
	lowHz, highHz := l.PassbandHz()
	return tuning{inputHz, l.Listening(), lowHz, highHz}
}

// detector cuts a filter's width out of a stream, and makes sound of it.
type detector struct {
	tuning
	converter *downconv.Converter
	// channel and discriminator are FM's, and come ahead of filter.
	channel       *dsp.Resampler
	discriminator fm.SoftDiscriminator
	rateHz        float64
	deemphasised  float32
	filter        *dsp.Resampler
	// shift puts FM's audio, or else the filter's output, in its place.
	shift       *dsp.Mixer
	narrow, out []complex64
}

func newDetector(t tuning) (*detector, error) {
	if t.inputHz < 2*modem.AudioCentreHz {
		return nil, fmt.Errorf("an input of %.0f S/s is too narrow to listen to", t.inputHz)
	}
	d := &detector{tuning: t, rateHz: min(t.inputHz, maxFilterRateHz)}
	middleHz, halfHz := (t.lowHz+t.highHz)/2, (t.highHz-t.lowHz)/2
	switch t.kind {
	case settings.FM:
		passHz := min(halfHz, 0.4*d.rateHz)
		d.channel = dsp.NewKernelResampler(dsp.LowPass(d.rateHz, passHz, min(passHz+fmSkirtHz, d.rateHz/2)), 1)
		d.shift, halfHz = dsp.NewMixer(d.rateHz, -modem.AudioCentreHz), voiceHalfHz
	case settings.CW:
		d.shift = dsp.NewMixer(basebandHz, pitchHz-modem.AudioCentreHz)
	case settings.Data, settings.USB, settings.LSB:
		d.shift = dsp.NewMixer(basebandHz, middleHz)
	}
	halfHz = min(halfHz, d.rateHz/2-skirtHz)
	d.filter = dsp.NewKernelResampler(dsp.LowPass(d.rateHz, halfHz, halfHz+min(skirtHz, 2*halfHz)), d.rateHz/basebandHz)
	var err error
	d.converter, err = downconv.NewConverter(t.inputHz, d.rateHz)
	return d, err
}

// process takes a block whose channel is centred on centreHz. What it returns lasts until the next call.
func (d *detector) process(samples []complex64, centreHz float64) []complex64 {
	d.narrow = d.converter.Process(d.narrow[:0], samples, centreHz+(d.lowHz+d.highHz)/2)
	dsp.Sanitise(d.narrow)
	if d.kind == settings.FM {
		d.out, d.narrow = d.narrow, d.channel.Process(d.out[:0], d.narrow)
		d.demodulate(d.narrow)
		d.out = d.filter.Process(d.out[:0], d.narrow)
		return d.out
	}
	d.out = d.filter.Process(d.out[:0], d.narrow)
	d.shift.Mix(d.out, d.out)
	if d.kind == settings.LSB {
		for i, v := range d.out {
			d.out[i] = dsp.Conj(v)
		}
	}
	return d.out
}

// demodulate replaces FM with its audio, of which the filter then keeps one side.
func (d *detector) demodulate(signal []complex64) {
	d.discriminator.Apply(signal)
	share := float32(1 - math.Exp(-1/(deemphasisSeconds*d.rateHz)))
	gain := float32(2 * loudness * math.Hypot(1, 2*math.Pi*fmTestHz*deemphasisSeconds) *
		d.rateHz / (2 * math.Pi * fmDeviationHz))
	for i, v := range signal {
		d.deemphasised += share * (real(v) - d.deemphasised)
		signal[i] = complex(gain*d.deemphasised, 0)
	}
	d.shift.Mix(signal, signal)
}
