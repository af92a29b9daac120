package downlink

import (
	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/demod/fsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// carrierDeviationHz is the usual one of an FM carrier that has audio on it.
const carrierDeviationHz = 3000

// onFMWidthHz returns the width on the air, by Carson's rule.
func onFMWidthHz(w Waveform) float64 {
	const voiceHz = 3000
	if w.Modulation == Subaudio {
		return 2 * (carrierDeviationHz + voiceHz)
	}
	return 2 * (carrierDeviationHz + w.ToneCentreHz + w.SymbolRateHz/4)
}

// onFM receives FSK that lies in the audio of an FM signal: about a tone, or at the bottom under the voice.
type onFM struct {
	dc    *fm.DCBlocker // nil for audio
	front *fm.Demodulator
	inner format.Receiver
	real  bool
	// mixer brings the tones to 0 Hz. It is nil for data under voice.
	mixer        *dsp.Mixer
	resampler    *dsp.Resampler
	toneHz       float64
	seconds      float64
	inHz         float64
	audio        []float32
	mixed, block []complex64
}

func newOnFM(w Waveform, coded bool, c format.Config, newDeframer fsk.NewDeframer) (format.Receiver, error) {
	const perSymbol, rateOverWidth, searchShare = 4, 1.5, 0.125
	widthHz, topHz := onFMWidthHz(w), w.ToneCentreHz+0.65*w.SymbolRateHz
	if err := c.CheckFM(widthHz, topHz); err != nil {
		return nil, err
	}
	audioHz, innerHz := max(rateOverWidth*widthHz, perSymbol*w.SymbolRateHz), perSymbol*w.SymbolRateHz
	channel := fm.Channel{WidthHz: widthHz, RateHz: audioHz, Soft: true}
	if w.Modulation == AFSK {
		// Fast tones swing the carrier little, so the first sidebands hold nearly all, and the rest is noise.
		channel.WidthHz = 2*max(w.ToneCentreHz, carrierDeviationHz) + w.SymbolRateHz
	}
	r := &onFM{
		front: fm.NewDemodulator(channel, c),
		real:  c.Real, toneHz: w.ToneCentreHz, inHz: c.SampleRateHz,
	}
	if !c.Real {
		r.dc = fm.NewDCBlocker(c.SampleRateHz)
	}
	inner := format.Config{SampleRateHz: innerHz, Real: true}
	passHz, stopHz := w.SymbolRateHz, 1.5*w.SymbolRateHz
	if w.Modulation == AFSK {
		// The carrier's offset is a line at 0 Hz of the audio, and beyond that lies the tones' image.
		stopHz = min(w.ToneCentreHz, stopHz)
		passHz, inner.Real, inner.SearchHz = stopHz/2, false, searchShare*w.SymbolRateHz
		r.mixer = dsp.NewMixer(audioHz, -w.ToneCentreHz)
	}
	r.resampler = dsp.NewKernelResampler(dsp.LowPass(audioHz, passHz, stopHz), audioHz/innerHz)
	var err error
	r.inner, err = fsk.NewReceiver(fsk.Waveform{
		SymbolRateHz: w.SymbolRateHz, MaxDeviationHz: usualDeviation * w.SymbolRateHz, Coded: coded,
	}, inner, newDeframer)
	return r, err
}

func (r *onFM) Process(samples []complex64) []format.Frame {
	r.seconds += float64(len(samples)) / r.inHz
	if r.dc != nil {
		r.mixed = r.dc.Process(r.mixed[:0], samples)
		samples = r.mixed
	}
	return r.place(r.inner.Process(r.lower(r.front.Process(r.audio[:0], samples))))
}

func (r *onFM) Flush() []format.Frame {
	frames := r.inner.Process(r.resampler.Flush(r.lower(r.front.Flush(r.audio[:0]))))
	return r.place(append(frames, r.inner.Flush()...))
}

// lower returns the data's part of some audio, at the inner receiver's rate.
func (r *onFM) lower(audio []float32) []complex64 {
	r.audio, r.mixed = audio, dsp.Resize(r.mixed, len(audio))
	for i, v := range audio {
		r.mixed[i] = complex(v, 0)
	}
	if r.mixer != nil {
		r.mixer.Mix(r.mixed, r.mixed)
	}
	r.block = r.resampler.Process(r.block[:0], r.mixed)
	return r.block
}

func (r *onFM) place(frames []format.Frame) []format.Frame {
	for i := range frames {
		f := &frames[i]
		f.FreqHz, f.CN0dB = r.describe(f.StartSeconds, f.CN0dB)
	}
	return frames
}

// describe returns the carrier's frequency and C/N0. From a radio's audio they are those of the data.
func (r *onFM) describe(seconds, dataCN0dB float64) (freqHz, cn0dB float64) {
	const settleSeconds = 0.05
	if r.real {
		return r.toneHz, dataCN0dB
	}
	carrier := r.front.CarrierAt(seconds + settleSeconds)
	if !carrier.Present {
		return carrier.FreqHz, dataCN0dB
	}
	return carrier.FreqHz, carrier.CN0dB
}

func (r *onFM) State() format.State {
	state := r.inner.State()
	if state.Locked {
		state.FreqHz, state.CN0dB = r.describe(r.seconds, state.CN0dB)
	}
	return state
}
