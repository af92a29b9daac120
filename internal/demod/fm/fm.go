// Package fm is the front end of the modes that are sent by frequency modulation. It finds and follows a
// carrier anywhere in wide I/Q, gives it at a low rate, and turns it into audio.
//
// Its types add no delay: output n belongs to the input at n over the output's rate, in seconds. They hold
// the latest input back until more has come, or until Flush.
package fm

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// Channel describes what is cut out of the input.
type Channel struct {
	// WidthHz is the signal's width on the air, edge to edge, and RateHz the rate of the output, which
	// must be greater by a fifth or more.
	WidthHz, RateHz float64
	// Soft has a Demodulator use a SoftDiscriminator.
	Soft bool
}

// Carrier is what was found at some time.
type Carrier struct {
	// Present is set if a signal stood out of the noise. Otherwise FreqHz is where the last one was.
	Present       bool
	FreqHz, CN0dB float64
}

// Demodulator gives the audio of an FM signal. Real input is such audio already, and is only resampled.
type Demodulator struct {
	tuner         *Tuner // nil for audio
	discriminator Discriminator
	soft          *SoftDiscriminator // nil unless it is used in place of that
	resampler     *dsp.Resampler
	rateHz        float64
	made          int64
	in, out       []complex64
}

// NewDemodulator returns a demodulator for an input that has been checked.
func NewDemodulator(channel Channel, config format.Config) *Demodulator {
	d := &Demodulator{rateHz: channel.RateHz, discriminator: Discriminator{RateHz: channel.RateHz}}
	if channel.Soft {
		d.soft = new(SoftDiscriminator)
	}
	if config.Real {
		lowerHz := min(config.SampleRateHz, channel.RateHz)
		d.resampler = dsp.NewKernelResampler(
			dsp.LowPass(config.SampleRateHz, 0.4*lowerHz, 0.6*lowerHz), config.SampleRateHz/channel.RateHz)
	} else {
		d.tuner = NewTuner(channel, config)
	}
	return d
}

// Process appends audio at the channel's rate to dst. From I/Q it is the frequency within the input, in Hz,
// so that retuning leaves no mark in it. From audio it has the input's level.
func (d *Demodulator) Process(dst []float32, in []complex64) []float32 {
	if d.tuner != nil {
		return d.audio(dst, d.tuner.Process(d.out[:0], in))
	}
	d.in = append(d.in[:0], in...)
	dsp.Sanitise(d.in)
	return d.audio(dst, d.resampler.Process(d.out[:0], d.in))
}

// Flush ends the input, and appends the rest of the audio.
func (d *Demodulator) Flush(dst []float32) []float32 {
	if d.tuner != nil {
		return d.audio(dst, d.tuner.Flush(d.out[:0]))
	}
	return d.audio(dst, d.resampler.Flush(d.out[:0]))
}

// CarrierAt is like the Tuner's. Audio has no carrier.
func (d *Demodulator) CarrierAt(seconds float64) Carrier {
	if d.tuner == nil {
		return Carrier{}
	}
	return d.tuner.CarrierAt(seconds)
}

func (d *Demodulator) audio(dst []float32, samples []complex64) []float32 {
	d.out = samples
	if d.tuner == nil {
		for _, x := range samples {
			dst = append(dst, real(x))
		}
		return dst
	}
	start := len(dst)
	if d.soft == nil {
		dst = d.discriminator.Process(dst, samples)
	} else {
		d.soft.Apply(samples)
		for _, x := range samples {
			dst = append(dst, real(x)*float32(d.rateHz/(2*math.Pi)))
		}
	}
	for i := start; i < len(dst); i++ {
		dst[i] += float32(d.tuner.CarrierAt((float64(d.made) - 0.5) / d.rateHz).FreqHz)
		d.made++
	}
	return dst
}

// Discriminator measures frequency by the step in phase from each sample to the next.
type Discriminator struct {
	// RateHz is the sample rate. If it is 0 the output is in cycles a sample.
	RateHz float64
	last   complex64
}

// Process appends one frequency for each sample to dst.
func (d *Discriminator) Process(dst []float32, in []complex64) []float32 {
	scale := cmp.Or(d.RateHz, 1) / (2 * math.Pi)
	for _, x := range in {
		dst = append(dst, float32(scale*dsp.Angle(dsp.MulConj(x, d.last))))
		d.last = x
	}
	return dst
}

// SoftDiscriminator turns its output down while the envelope dips, which is when noise spins the
// phase round and makes a click (S. O. Rice, "Noise in FM receivers", 1963).
type SoftDiscriminator struct {
	last  complex64
	level float64
}

// Apply replaces a signal with its audio, in radians a sample.
func (d *SoftDiscriminator) Apply(signal []complex64) {
	const memorySamples = 64
	for i, x := range signal {
		turn := complex128(x) * complex128(dsp.Conj(d.last))
		size := math.Sqrt(real(turn)*real(turn) + imag(turn)*imag(turn))
		d.last, d.level = x, d.level+(size-d.level)/memorySamples
		signal[i] = 0
		if size > 0 {
			signal[i] = complex(float32(math.Atan2(imag(turn), real(turn))*min(size/d.level, 1)), 0)
		}
	}
}
