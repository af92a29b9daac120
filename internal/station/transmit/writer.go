package transmit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// Above maxDirectHz it is cheaper to modulate at basebandHz and resample.
	maxDirectHz = 96000
	basebandHz  = 12000
	// blocksPerSecond sets how soon a change of level takes hold.
	blocksPerSecond = 20
)

// Hooks let a station act within a transmission. Each may be nil. Their times are
// seconds of signal since the transmission began.
type Hooks struct {
	// LevelDB is asked for the level at the end of the next seconds of a signal, whose
	// mean power at full level is riseDB over that of a plain one.
	LevelDB func(riseDB, seconds float64) float64
	// GainDB is asked as often for an SDR's gain, in place of the settings.
	GainDB func() *float64
	// Signal is given each block of baseband at its level, and must not keep it.
	Signal func(baseband []complex64, rateHz float64)
	// UplinkErrorHz is asked as often how far too high an SDR is transmitting, in
	// place of the settings. It must change smoothly.
	UplinkErrorHz func(seconds float64) float64
	// Next gives a Queued job the frame that follows so much of its air time, or false to break it off.
	Next func(elapsed time.Duration) (modem.Frame, bool)
	// WantAudio asks for the next block of an Audio job that is Asked.
	WantAudio func()
	// Sent is told of each coded frame, and when it starts, before it goes out.
	Sent func(frame modem.Frame, seconds float64)
}

// Writer turns the parts of one transmission into samples for a sink. On a device
// it sees to it that the call sign goes first, and again every five minutes.
type Writer struct {
	hooks     Hooks
	job       Job
	ctx       context.Context
	setup     Setup
	sink      radio.Sink
	rateHz    float64 // of the modulator
	modulator *modem.Modulator
	resampler *dsp.Resampler // nil if the rates are equal
	mixer     *dsp.Mixer
	checked   *modem.Mode // the latest that was found to fit
	// tunedErrorHz is the part of the uplink's error that the SDR's tuning takes out.
	tunedErrorHz float64
	// riseDB is what low peaks add to the mean power of the part that is going out.
	riseDB float64
	// amplitude is the level of the latest sample, and 0 before the first.
	amplitude float32
	// setGain changes the gain of an SDR.
	setGain func(gainDB *float64) error

	frames             int
	seconds            float64 // so far
	callDueSeconds     float64
	preceding          protocol.Preceding
	baseband, upsample []complex64
}

func newWriter(setup Setup, sink radio.Sink, hooks Hooks) (_ *Writer, err error) {
	format := sink.Format()
	if err := setup.fits(format, setup.widthHz()); err != nil {
		return nil, err
	}
	w := &Writer{
		hooks: hooks, setup: setup, sink: sink, rateHz: format.RateHz,
		mixer: dsp.NewMixer(format.RateHz, setup.CentreHz(format)),
	}
	if format.RateHz > maxDirectHz {
		w.rateHz = basebandHz
		if w.resampler, err = dsp.NewResampler(basebandHz, format.RateHz, widestHz()/2); err != nil {
			return nil, err
		}
	}
	if w.modulator, err = modem.NewModulator(setup.FixedMode(), w.rateHz); err != nil {
		return nil, err
	}
	w.modulator.SetLowPeak(setup.Transmit.LowPeak)
	return w, nil
}

// widestHz is the width of the widest mode that a transmission may change to.
func widestHz() (hz float64) {
	for _, mode := range modem.All() {
		if mode.CanSend() {
			hz = max(hz, mode.BandwidthHz)
		}
	}
	return hz
}

// Elapsed returns the length of the signal so far.
func (w *Writer) Elapsed() time.Duration { return time.Duration(w.seconds * float64(time.Second)) }

// CentreHz returns where the signal lies in the sink's stream.
func (w *Writer) CentreHz() float64 { return w.setup.CentreHz(w.sink.Format()) }

// Frame sends a frame, with the next sequence number in place of its own.
func (w *Writer) Frame(frame modem.Frame) (err error) {
	if err := w.check(frame.Mode); err != nil {
		return err
	}
	if err := w.identifyBefore(frame); err != nil {
		return err
	}
	w.preceding = protocol.Preceding{Frame: frame}
	if frame.Kind != modem.KindPattern {
		frame.Sequence = w.frames % modem.SequenceModulus
		if p := protocols.OfKind(frame.Kind); p != nil && !p.Traits().Numbered {
			frame.Sequence = 0 // That is how it comes back.
		}
		w.frames++
		if w.hooks.Sent != nil {
			w.hooks.Sent(frame, w.seconds)
		}
	}
	w.riseDB = w.setup.RiseDB(frame.Mode)
	if w.baseband, err = w.modulator.AppendFrame(w.baseband[:0], frame); err != nil {
		return err
	}
	return w.write(w.baseband)
}

// RateHz is that of the baseband that Signal takes.
func (w *Writer) RateHz() float64 { return w.rateHz }

// Signal sends baseband samples that are no frame, and spoils them. At modem.Amplitude they have the mean power of
// one. The job is asked to identify the station between two calls, whenever that is due.
func (w *Writer) Signal(baseband []complex64) error {
	if err := context.Cause(w.ctx); err != nil {
		return err
	}
	if err := w.identifyIfDue(); err != nil {
		return err
	}
	if err := w.write(w.modulator.Finish(nil)); err != nil { // That ends any frame before it.
		return err
	}
	w.preceding.Interrupted, w.riseDB = true, 0
	return w.write(baseband)
}

// Tone sends a carrier at the signal's centre and mean power.
func (w *Writer) Tone(length time.Duration) error {
	const rampSeconds = 0.01 // Against key clicks.
	for left := length.Seconds(); left > 0; left -= protocol.IdentifySeconds {
		// The call sign comes only where the tone has died away.
		if err := w.Signal(nil); err != nil {
			return err
		}
		total, block := int(min(left, protocol.IdentifySeconds)*w.rateHz), int(w.rateHz/blocksPerSecond)
		for start := 0; start < total; start += block {
			w.baseband = dsp.Resize(w.baseband, min(block, total-start))
			for i := range w.baseband {
				ramp := min(float64(min(start+i, total-1-start-i))/(rampSeconds*w.rateHz), 1)
				w.baseband[i] = complex(float32(modem.Amplitude*(1-math.Cos(math.Pi*ramp))/2), 0)
			}
			if err := context.Cause(w.ctx); err != nil {
				return err
			}
			if err := w.write(w.baseband); err != nil {
				return err
			}
		}
	}
	return nil
}

// check precedes each part.
func (w *Writer) check(mode *modem.Mode) error {
	if err := context.Cause(w.ctx); err != nil {
		return err
	}
	if mode == nil {
		return errors.New("a frame has no mode")
	}
	// The mode may have changed to a wider one than the transmission was allowed for.
	if mode != w.checked {
		err := cmp.Or(w.setup.checkBandPlan(mode.BandwidthHz), w.setup.fits(w.sink.Format(), mode.BandwidthHz))
		if err != nil {
			return err
		}
		w.checked = mode
	}
	return nil
}

func (w *Writer) uplinkErrorHz() float64 {
	if w.hooks.UplinkErrorHz == nil {
		return w.setup.StoredErrorHz()
	}
	return w.hooks.UplinkErrorHz(w.seconds)
}

// tune puts an SDR on the frequency, less the uplink's error as it stands.
func (w *Writer) tune() error {
	sdr, ok := w.sink.(radio.Tunable)
	if !ok || !w.setup.CanSteer() {
		return nil
	}
	w.tunedErrorHz = math.Round(w.uplinkErrorHz())
	return sdr.Tune(w.setup.oscillatorHz(w.tunedErrorHz))
}

func (w *Writer) silence(length time.Duration) error {
	w.riseDB = w.setup.RiseDB(w.setup.FixedMode()) // The level is then right for the first frame.
	return w.write(make([]complex64, int(length.Seconds()*w.rateHz)))
}

// write sends baseband samples, and spoils them.
func (w *Writer) write(baseband []complex64) error {
	for block := range slices.Chunk(baseband, int(w.rateHz/blocksPerSecond)) {
		if err := context.Cause(w.ctx); err != nil && w.setup.live() {
			return err
		}
		if err := w.applyLevel(block); err != nil {
			return err
		}
		if w.setup.CanSteer() {
			w.mixer.Retune(w.sink.Format().RateHz, w.CentreHz()+w.tunedErrorHz-w.uplinkErrorHz())
		}
		w.seconds += float64(len(block)) / w.rateHz
		if w.resampler != nil {
			w.upsample = w.resampler.Process(w.upsample[:0], block)
			block = w.upsample
		}
		w.mixer.Mix(block, block)
		if err := w.sink.Write(block); err != nil {
			return err
		}
	}
	return nil
}

// applyLevel scales a block. A change is spread over it, for a step would be a click.
func (w *Writer) applyLevel(block []complex64) error {
	if w.hooks.GainDB != nil {
		if err := w.setGain(w.hooks.GainDB()); err != nil {
			return err
		}
	}
	levelDB := w.setup.Transmit.LevelDB
	if w.hooks.LevelDB != nil {
		levelDB = w.hooks.LevelDB(w.riseDB, float64(len(block))/w.rateHz)
	}
	to := float32(math.Sqrt(dsp.FromDB(levelDB)))
	from := cmp.Or(w.amplitude, to)
	for i, sample := range block {
		block[i] = dsp.Scale(sample, from+(to-from)*float32(i+1)/float32(len(block)))
	}
	w.amplitude = to
	if w.hooks.Signal != nil {
		w.hooks.Signal(block, w.rateHz)
	}
	return nil
}

// finish ends the signal, and waits until it has played out.
func (w *Writer) finish() error {
	if err := w.write(w.modulator.Finish(nil)); err != nil {
		return err
	}
	return w.sink.Drain()
}
