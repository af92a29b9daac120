package dslwp

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// tape keeps the recent input, or the part of its spectrum that is searched, so
// that a frame can be cut from it.
type tape struct {
	// config describes what is kept, whose 0 Hz is at shiftHz in the input.
	config  format.Config
	shiftHz float64
	history dsp.History

	mixer     *dsp.Mixer // with resampler, nil if all the input is kept
	resampler *dsp.Resampler
	mixed     []complex64
	narrowed  []complex64
}

func newTape(config format.Config, baud float64) (*tape, error) {
	// The detector measures the noise up to three symbol rates from the signal.
	passHz := config.SearchHz + 3*baud
	narrowHz := 3 * passHz
	if config.Real || config.SearchHz == 0 || 2*narrowHz > config.SampleRateHz {
		return &tape{config: config}, nil
	}
	resampler, err := dsp.NewResampler(config.SampleRateHz, narrowHz, passHz)
	return &tape{
		config:    format.Config{SampleRateHz: narrowHz, SearchHz: config.SearchHz},
		shiftHz:   config.CentreHz,
		mixer:     dsp.NewMixer(config.SampleRateHz, -config.CentreHz),
		resampler: resampler,
	}, err
}

// record adds input, and returns what it kept, which is valid until the next call.
func (t *tape) record(samples []complex64) []complex64 {
	if t.mixer != nil {
		t.mixed = append(t.mixed[:0], samples...)
		dsp.Sanitise(t.mixed)
		t.mixer.Mix(t.mixed, t.mixed)
		t.narrowed = t.resampler.Process(t.narrowed[:0], t.mixed)
		samples = t.narrowed
	}
	t.history.Append(samples)
	return samples
}

// seconds is the length of the input so far.
func (t *tape) seconds() float64 { return float64(t.history.End()) / t.config.SampleRateHz }

func (t *tape) forget(beforeSeconds float64) {
	t.history.Forget(int64(beforeSeconds * t.config.SampleRateHz))
}

// cut returns a frame as upright baseband, with padSymbols on each
// side, and the time at which its marker would start by those samples.
func (t *tape) cut(w *waveform, at syncParams) (baseband []complex64, startSeconds float64) {
	inHz, outHz, padSeconds := t.config.SampleRateHz, samplesPerSymbol*w.baud, padSymbols/w.baud
	// The filter need only stop what would fold onto the signal.
	kernel := dsp.LowPass(inHz, 0.9*w.baud, min(inHz, outHz)-0.9*w.baud)
	resampler, mixer := dsp.NewKernelResampler(kernel, inHz/outHz), dsp.NewMixer(inHz, -at.freqHz)
	first := int64(math.Round((at.startSeconds - padSeconds) * inHz))
	size := samplesPerSymbol * (w.frameSymbols() + 2*padSymbols)
	chunk := make([]complex64, int(inHz/w.baud*padSymbols))
	for next := first; len(baseband) < size; next += int64(len(chunk)) {
		t.history.Read(chunk, next)
		mixer.Mix(chunk, chunk)
		baseband = resampler.Process(baseband, chunk)
	}
	if at.mirrored {
		for i, x := range baseband {
			baseband[i] = dsp.Conj(x)
		}
	}
	return baseband[:size], float64(first)/inHz + padSeconds
}
