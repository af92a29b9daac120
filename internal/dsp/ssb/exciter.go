// Package ssb turns audio into single sideband, at a level that cannot overdrive.
//
// It has no goroutines, clocks or I/O, and gives the same result however the audio is cut into blocks.
package ssb

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// CentreHz is the audio frequency that comes out at 0 Hz.
	CentreHz = 1500
	// WidthHz is the filter's width at -6 dB.
	WidthHz = 2700
	// The stopband begins at the suppressed carrier.
	stopHz = CentreHz
	passHz = WidthHz - stopHz
	// workHz is the rate between the filters. It leaves room for the products of clipping.
	workHz = 12000
	// MinRateHz is the least rate of audio that holds the passband.
	MinRateHz = 6000
	// MaxRateHz is the most that a sound card has.
	MaxRateHz = 768000
	// Audio may pass full scale by so many times before it is clipped. The level control deals with that cleanly.
	mostSample = 4
)

// Config describes an Exciter.
type Config struct {
	AudioHz, OutHz float64
	// Lower reverses the spectrum about the centre.
	Lower bool
	// ShiftHz raises the audio within the filter's passband.
	ShiftHz float64
	// Speech gives a microphone GainDB more than its usual gain, and Compress then raises its mean power.
	Speech, Compress bool
	GainDB           float64
}

// Exciter makes baseband by the third method (D. Weaver, "A third method of generation and detection of
// single-sideband signals", 1956). A steady signal has a mean power of at most 1. SyllableSeconds of any other
// have up to 2 dB more where it sets in, and no peak is over PeakDB.
type Exciter struct {
	config        Config
	down, shift   *dsp.Mixer
	first, second *dsp.Resampler
	up            *dsp.Resampler // nil if the rates are equal
	compressor    *compressor    // nil if there is none
	control       *levelControl
	lead          []float32 // silence, until it has gone ahead of the audio
	a, b          []complex64
}

// NewExciter returns one for audio of MinRateHz to MaxRateHz.
func NewExciter(c Config) *Exciter {
	e := &Exciter{
		config: c, down: dsp.NewMixer(c.AudioHz, -CentreHz), shift: dsp.NewMixer(workHz, c.ShiftHz),
		first:   dsp.NewKernelResampler(dsp.LowPass(c.AudioHz, passHz+skirtHz, stopHz), c.AudioHz/workHz),
		second:  dsp.NewKernelResampler(dsp.LowPass(workHz, passHz, stopHz), 1),
		control: newLevelControl(c),
	}
	if c.Speech && c.Compress {
		e.compressor = &compressor{}
	}
	if c.OutHz != workHz {
		e.up = dsp.NewKernelResampler(dsp.LowPass(workHz, stopHz, workHz-stopHz), workHz/c.OutHz)
	}
	// A filter's response begins before its input. Cut off, that would be a click in the next channel.
	const leadSeconds = 0.02
	e.lead = make([]float32, int(leadSeconds*c.AudioHz))
	return e
}

// skirtHz makes the first filter steeper than the second, so that the two together are as wide as one. It must stop
// the carrier by itself, for a shift can bring that into the second's passband.
const skirtHz = 100

// Process appends the baseband of some audio, whose full scale is 1, to dst.
func (e *Exciter) Process(dst []complex64, audio []float32) []complex64 {
	if e.lead != nil {
		audio, e.lead = append(e.lead, audio...), nil
	}
	e.a = dsp.Resize(e.a, len(audio))
	for i, v := range audio {
		if math.IsNaN(float64(v)) {
			v = 0
		}
		e.a[i] = complex(2*min(max(v, -mostSample), mostSample), 0) // Half of a tone's amplitude is in its image.
	}
	e.down.Mix(e.a, e.a)
	e.b = e.first.Process(e.b[:0], e.a)
	e.shift.Mix(e.b, e.b)
	if e.compressor != nil {
		e.compressor.apply(e.b)
	}
	e.a = e.second.Process(e.a[:0], e.b)
	e.b = e.control.process(e.b[:0], e.a)
	if e.config.Lower {
		for i, v := range e.b {
			e.b[i] = dsp.Conj(v)
		}
	}
	if e.up == nil {
		return append(dst, e.b...)
	}
	return e.up.Process(dst, e.b)
}

// Flush appends what the filters still hold, down to silence.
func (e *Exciter) Flush(dst []complex64) []complex64 {
	const heldSeconds = 0.08
	return e.Process(dst, make([]float32, int(heldSeconds*e.config.AudioHz)))
}
