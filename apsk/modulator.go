package apsk

import (
	"fmt"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// Amplitude is the RMS of a Modulator's output. It leaves 12 dB for the peaks,
// which only shaped QAM could exceed, and that hardly ever.
const Amplitude = 0.25

// leadInSymbols go before the first frame, for a receiver's gain control to
// converge on.
const leadInSymbols = pilots.Spacing

// maxSampleRateHz bounds the length of the filters.
const maxSampleRateHz = 20e6

// Modulator turns frames into complex baseband, centred on 0 Hz. For audio, mix
// it up to AudioCentreHz and take the real part.
type Modulator struct {
	sampleRateHz float64
	pulse        pulse // that of shaper
	shaper       *dsp.Resampler
	sending      bool

	lowPeak bool
	limiter *crestLimiter // nil unless this transmission has low peaks
	limit   float32
}

// NewModulator returns a modulator for any sample rate that holds the signal.
func NewModulator(sampleRateHz float64) (*Modulator, error) {
	if err := checkSampleRate(sampleRateHz, false, mode32APSK); err != nil {
		return nil, err
	}
	return &Modulator{sampleRateHz: sampleRateHz}, nil
}

func checkSampleRate(rateHz float64, realAudio bool, mode *Mode) error {
	// The filters need some room past the band's edges.
	leastHz, form := 1.05*mode.BandwidthHz(), "I/Q"
	if realAudio {
		leastHz, form = 2*leastHz, "audio"
	}
	if !(rateHz >= leastHz) {
		return fmt.Errorf("a sample rate of %g Hz is too low for %s as %s, which needs %.0f Hz",
			rateHz, mode.name, form, leastHz+0.5)
	}
	if rateHz > maxSampleRateHz {
		return fmt.Errorf("a sample rate of %.0f Hz is past the limit of %.0f Hz", rateHz, maxSampleRateHz)
	}
	return nil
}

// AppendFrame appends the samples of a frame to dst, starting a transmission if
// none is under way. The end of each frame is held back until the next, or Finish.
// A change of symbol rate ends one transmission and starts another.
func (m *Modulator) AppendFrame(dst []complex64, frame Frame) ([]complex64, error) {
	labels, err := frame.labels()
	if err != nil {
		return dst, err
	}
	return m.appendLabels(dst, frame.Mode, labels), nil
}

// AppendPattern is like AppendFrame, for an uncoded frame of the default mode with
// the given DataSymbols labels.
func (m *Modulator) AppendPattern(dst []complex64, labels []byte) ([]complex64, error) {
	if err := checkPattern(labels); err != nil {
		return dst, err
	}
	return m.appendLabels(dst, mode32APSK, labels), nil
}

// SetLowPeak reduces the crest factor, from the next transmission on. The peaks stay where they were, so
// the mean power rises over Amplitude, by the difference of the mode's PeakDB and that of its LowPeak.
// Every receiver decodes the result.
func (m *Modulator) SetLowPeak(on bool) { m.lowPeak = on }

// shapingFilters tabulates each pulse once for all modulators, as that costs far more than a frame does.
var shapingFilters = func() map[pulse]func() *dsp.Interpolator {
	filters := map[pulse]func() *dsp.Interpolator{}
	for _, mode := range modes {
		filters[mode.pulse] = sync.OnceValue(func() *dsp.Interpolator { return dsp.NewInterpolator(mode.kernel(1)) })
	}
	return filters
}()

func (m *Modulator) appendLabels(dst []complex64, mode *Mode, labels []byte) []complex64 {
	if mode.pulse != m.pulse {
		dst = m.Finish(dst)
		m.pulse = mode.pulse
		m.shaper = shapingFilters[mode.pulse]().Resampler(mode.symbolRateHz / m.sampleRateHz)
	}
	symbols := mode.pilots.Insert(mode.constellation.Map(labels))
	if !m.sending {
		m.sending, m.limiter = true, nil
		if m.lowPeak {
			m.limiter = newCrestLimiter(m.pulse)
		}
		// The silence holds the first pulses' leading tails, and the frame's own
		// end makes a lead-in with the right power and pilot.
		dst = m.shaper.Process(dst, make([]complex64, m.pulse.halfSpan))
		symbols = slices.Concat(symbols[len(symbols)-leadInSymbols:], symbols)
	}
	rms := float32(Amplitude)
	if m.limiter != nil {
		rms, m.limit = mode.crest.levels()
	}
	for i, symbol := range symbols {
		symbols[i] = dsp.Scale(symbol, rms)
	}
	if m.limiter != nil {
		symbols = m.limiter.process(symbols, m.limit)
	}
	return m.shaper.Process(dst, symbols)
}

// Finish appends the end of the transmission to dst, down to silence.
func (m *Modulator) Finish(dst []complex64) []complex64 {
	if !m.sending {
		return dst
	}
	m.sending = false
	if m.limiter != nil {
		dst = m.shaper.Process(dst, m.limiter.process(nil, m.limit))
	}
	return m.shaper.Flush(m.shaper.Process(dst, make([]complex64, m.pulse.halfSpan)))
}
