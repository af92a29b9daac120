package dslwp

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/declick"
	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// The receiver acts at every tick of the input, however that is cut.
	tickSeconds = 0.25
	// A peak of leastStatistic is worth a try. Noise gives a few a minute, and the
	// weakest frames that decode give far more. One of sureStatistic is shown as a signal.
	leastStatistic, sureStatistic = 17, 26
	// At most maxFailures peaks in rivalSeconds are tried in vain, the strongest
	// ones; twice as many if they are sure.
	maxFailures, rivalSeconds = 3, 4.0
	// holdSeconds bridges the wait for the next marker of a run.
	holdSeconds = 6.0
	// Up to lookBackRateHz the input is kept long enough to go back by a frame.
	lookBackRateHz = 400e3
)

// syncParams say where a frame may be, on the tape.
type syncParams struct {
	startSeconds, freqHz float64
	mirrored             bool
}

// candidate is a possible start that waits for the rest of its frame.
type candidate struct {
	syncParams
	// statistic is that of its marker, or +Inf if it follows a decoded frame.
	statistic   float64
	correlation []float32
}

// reception is a decoded frame with its syncParams.
type reception struct {
	*decoded
	syncParams
	endSeconds float64
	// before and after are where its neighbours in a run would be.
	before, after syncParams
}

// receiver is a format.Receiver.
type receiver struct {
	*waveform
	suppressor *declick.Suppressor
	declicked  []complex64
	canceller  carrierCanceller
	tape       *tape
	detector   *gmsk.Detector
	decoder    *codewordDecoder
	contents   contents

	tickSamples, untilTick int
	waiting                []candidate // in order of time
	recent                 []reception
	failures               []float64 // the start times of recent peaks that gave nothing

	state       format.State
	lockedUntil float64
}

func (w *waveform) newReceiver(config format.Config) (format.Receiver, error) {
	if err := config.Check(w.bandwidthHz()); err != nil {
		return nil, err
	}
	t, err := newTape(config, w.baud)
	if err != nil {
		return nil, err
	}
	detector, err := gmsk.NewDetector(w.marker, t.config)
	if err != nil {
		return nil, err
	}
	const axis = math.Sqrt2 / 2
	tick := int(tickSeconds * config.SampleRateHz)
	return &receiver{
		waveform: w, tape: t, detector: detector, decoder: newCodewordDecoder(w), contents: contents{},
		suppressor: declick.New(config.SampleRateHz), tickSamples: tick, untilTick: tick,
		state: format.State{Ideal: []complex64{axis + axis*1i, axis - axis*1i, -axis + axis*1i, -axis - axis*1i}},
	}, nil
}

// Process implements format.Receiver.
func (r *receiver) Process(samples []complex64) (frames []format.Frame) {
	for chunk := range slices.Chunk(samples, r.tickSamples) {
		r.declicked = r.suppressor.Process(r.declicked[:0], chunk)
		frames = append(frames, r.take(r.declicked)...)
	}
	return frames
}

// take records samples, and works at each tick among them.
func (r *receiver) take(samples []complex64) (frames []format.Frame) {
	for len(samples) > 0 {
		n := min(len(samples), r.untilTick)
		r.note(r.detector.Process(r.tape.record(samples[:n])))
		samples, r.untilTick = samples[n:], r.untilTick-n
		if r.untilTick == 0 {
			r.untilTick = r.tickSamples
			due := r.tape.seconds() - r.frameSeconds() - 2*padSymbols/r.baud
			frames = append(frames, r.work(due)...)
			r.forget(due)
		}
	}
	return frames
}

// Flush implements format.Receiver. The code can mend a frame whose end is missing.
func (r *receiver) Flush() []format.Frame {
	frames := r.take(r.suppressor.Flush(nil))
	r.note(r.detector.Flush())
	return append(frames, r.work(r.tape.seconds()-leastShare*r.frameSeconds())...)
}

// State implements format.Receiver.
func (r *receiver) State() format.State {
	state := r.state
	state.Locked, state.Clicks = r.tape.seconds() < r.lockedUntil, r.suppressor.Clicks()
	if !state.Locked {
		state.Interferer = nil
	}
	return state
}

// note queues the peaks that are worth a try.
func (r *receiver) note(peaks []gmsk.Peak) {
	for _, peak := range peaks {
		if peak.Statistic >= leastStatistic {
			r.queue(candidate{
				syncParams{peak.StartSeconds, peak.FreqHz, peak.Mirrored}, peak.Statistic, peak.Correlation,
			})
		}
		if peak.Statistic >= sureStatistic {
			r.state.FreqHz, r.state.CN0dB = peak.FreqHz+r.tape.shiftHz, peak.CN0dB
			r.state.Correlation = peak.Correlation
			r.lockedUntil = max(r.lockedUntil, peak.StartSeconds+r.frameSeconds()+1)
		}
	}
}

func (r *receiver) queue(c candidate) {
	r.waiting = append(r.waiting, c)
	slices.SortStableFunc(r.waiting, func(a, b candidate) int { return cmp.Compare(a.startSeconds, b.startSeconds) })
}

// forget drops what no frame that starts after a time can need.
func (r *receiver) forget(dueSeconds float64) {
	oldest := dueSeconds - r.frameSeconds() - 1
	r.recent = slices.DeleteFunc(r.recent, func(old reception) bool { return old.endSeconds < oldest })
	if !r.looksBack() {
		oldest = dueSeconds - 1
	}
	r.tape.forget(oldest)
}

func (r *receiver) looksBack() bool { return r.tape.config.SampleRateHz <= lookBackRateHz }

// work tries the candidates that start by a time. A decoded frame points to both
// its neighbours, whose markers may have been missed.
func (r *receiver) work(dueSeconds float64) (frames []format.Frame) {
	for len(r.waiting) > 0 && r.waiting[0].startSeconds <= dueSeconds {
		c := r.waiting[0]
		r.waiting = slices.Delete(r.waiting, 0, 1)
		if r.explained(c.syncParams) || r.outranked(c) {
			continue
		}
		got := r.receive(c.syncParams)
		if got == nil {
			r.failures = append(r.failures, c.startSeconds)
			continue
		}
		if r.looksBack() && got.before.startSeconds > -r.marker.Seconds() && !r.explained(got.before) {
			if earlier := r.receive(got.before); earlier != nil {
				frames = append(frames, r.deliver(earlier))
			}
		}
		frames = append(frames, r.deliver(got))
		if c.correlation != nil {
			r.state.Correlation = c.correlation
		}
		r.queue(candidate{syncParams: got.after, statistic: math.Inf(1)})
	}
	return frames
}

// explained reports whether a start lies within a frame that is decoded.
func (r *receiver) explained(at syncParams) bool {
	margin := r.marker.Seconds() / 2
	return slices.ContainsFunc(r.recent, func(got reception) bool {
		return math.Abs(at.freqHz-got.freqHz) < r.baud &&
			at.startSeconds > got.startSeconds-margin && at.startSeconds < got.endSeconds-margin
	})
}

// outranked bounds the work that a flood of false peaks can cause.
func (r *receiver) outranked(c candidate) bool {
	r.failures = slices.DeleteFunc(r.failures, func(seconds float64) bool {
		return seconds < c.startSeconds-rivalSeconds
	})
	rivals := len(r.failures)
	for _, other := range r.waiting {
		if other.startSeconds < c.startSeconds+rivalSeconds && other.statistic > c.statistic {
			rivals++
		}
	}
	if c.statistic >= sureStatistic {
		return rivals >= 2*maxFailures
	}
	return rivals >= maxFailures
}

// receive returns the frame at a start, or nil if there is none that is new.
func (r *receiver) receive(at syncParams) *reception {
	baseband, cutSeconds := r.tape.cut(r.waveform, at)
	tone := r.canceller.subtract(baseband)
	found := r.decodeBaseband(baseband, r.decoder)
	if found == nil {
		return nil
	}
	r.state.Interferer = r.interferer(tone, at, found.signal)
	syncAt := func(symbol int) syncParams {
		offsetHz := found.offsetHz(symbol)
		if at.mirrored {
			offsetHz = -offsetHz
		}
		return syncParams{cutSeconds + found.survey.position(symbol)/r.baud, at.freqHz + offsetHz, at.mirrored}
	}
	got := reception{
		decoded: found, syncParams: syncAt(0), endSeconds: syncAt(found.wholeSymbols).startSeconds,
		before: syncAt(-r.frameSymbols()), after: syncAt(r.frameSymbols()),
	}
	// A radio's own image of a strong signal decodes too.
	if slices.ContainsFunc(r.recent, func(old reception) bool {
		return math.Abs(old.startSeconds-got.startSeconds) < 1 && bytes.Equal(old.data, got.data)
	}) {
		return nil
	}
	r.recent = append(r.recent, got)
	return &got
}

func (r *receiver) deliver(got *reception) format.Frame {
	frame := r.contents.read(slices.Clone(got.data))
	frame.StartSeconds, frame.FreqHz, frame.CN0dB = got.startSeconds, got.freqHz+r.tape.shiftHz, got.cn0dB
	r.state.FreqHz, r.state.CN0dB, r.state.Symbols = got.after.freqHz+r.tape.shiftHz, got.cn0dB, got.points
	r.lockedUntil = max(r.lockedUntil, got.endSeconds+holdSeconds)
	return frame
}
