package afsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// wideHz holds a deviation of 6 kHz, and narrowHz one of 3 kHz with less noise. channelHz is their rate.
	wideHz, narrowHz = 14000, 6500
	channelHz        = 2 * rateHz
)

// front turns the input into the tones about 0 Hz, by one path for audio and two for I/Q.
type front struct {
	dc               *fm.DCBlocker
	tuner            *fm.Tuner // nil for audio
	paths            []*path
	cleaned, channel []complex64
}

func newFront(config format.Config) *front {
	if config.Real {
		return &front{paths: []*path{newPath(config.SampleRateHz, falling, level, rising, lowOnly)}}
	}
	const skirtHz = 2000
	wide, narrow := newPath(channelHz, level, lowOnly), newPath(channelHz, level, falling)
	wide.discriminator, narrow.discriminator = &fm.SoftDiscriminator{}, &fm.SoftDiscriminator{}
	narrow.filter = dsp.NewKernelResampler(dsp.LowPass(channelHz, narrowHz/2, narrowHz/2+skirtHz), 1)
	return &front{
		dc: fm.NewDCBlocker(config.SampleRateHz), paths: []*path{narrow, wide},
		tuner: fm.NewTuner(fm.Channel{WidthHz: wideHz, RateHz: channelHz}, config),
	}
}

func (f *front) process(in []complex64) {
	if f.tuner != nil {
		f.cleaned = f.dc.Process(f.cleaned[:0], in)
		f.channel = f.tuner.Process(f.channel[:0], f.cleaned)
		in = f.channel
	}
	for _, p := range f.paths {
		p.process(in, false)
	}
}

func (f *front) flush() {
	var rest []complex64
	if f.tuner != nil {
		rest = f.tuner.Flush(nil)
	}
	for _, p := range f.paths {
		p.process(rest, true)
	}
}

// end returns how many samples every path has made.
func (f *front) end() int64 {
	end := int64(math.MaxInt64)
	for _, p := range f.paths {
		end = min(end, p.tones.End())
	}
	return end
}

// describe returns the centre and C/N0 at a time: of the carrier in I/Q, and of the tones in audio.
func (f *front) describe(seconds, esN0 float64) (freqHz, cn0dB float64) {
	freqHz, cn0dB = centreHz, dsp.DB(esN0*SymbolRateHz)
	if f.tuner != nil {
		carrier := f.tuner.CarrierAt(seconds)
		freqHz = carrier.FreqHz
		if carrier.Present {
			cn0dB = carrier.CN0dB
		}
	}
	return freqHz, cn0dB
}

// path is one way to the tones, and the tilts that are tried on them.
type path struct {
	filter        *dsp.Resampler        // nil for none
	discriminator *fm.SoftDiscriminator // nil for audio
	mixer         *dsp.Mixer
	resampler     *dsp.Resampler
	audio, out    []complex64
	tones         dsp.History
	tilts         []tilt
}

func newPath(inHz float64, tilts ...tilt) *path {
	// The stopband begins at the audio's 0 Hz, where a tuning error lies.
	const passHz = 1050
	return &path{
		mixer: dsp.NewMixer(inHz, -centreHz), tilts: tilts,
		resampler: dsp.NewKernelResampler(dsp.LowPass(inHz, passHz, centreHz), inHz/rateHz),
	}
}

func (p *path) process(in []complex64, last bool) {
	if p.filter == nil {
		p.audio = append(p.audio[:0], in...)
		dsp.Sanitise(p.audio)
	} else {
		p.audio = p.filter.Process(p.audio[:0], in)
		if last {
			p.audio = p.filter.Flush(p.audio)
		}
	}
	if p.discriminator != nil {
		p.discriminator.Apply(p.audio)
	}
	p.mixer.Mix(p.audio, p.audio)
	p.out = p.resampler.Process(p.out[:0], p.audio)
	if last {
		p.out = p.resampler.Flush(p.out)
	}
	p.tones.Append(p.out)
}
