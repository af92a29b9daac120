package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/declick"
	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

type receiver struct {
	symbolRateHz float64
	coded        bool
	// perSymbol and reach are in input samples. A window needs reach more on each side.
	perSymbol float64
	reach     int
	// dc and suppressor are nil for audio, whose clicks may be part of the FM signal.
	dc                       *fm.DCBlocker
	suppressor               *declick.Suppressor
	input                    dsp.History
	blocked, buffer, earlier []complex64
	lanes                    []lane
	newDeframer              NewDeframer
	// start is the next window's, in nominal symbols.
	start  float64
	state  format.State
	merger merger
	frames []format.Frame // waiting to be returned
}

// NewReceiver returns a receiver that follows one signal at a time. Real input is the audio of an FM receiver,
// or of an SSB one.
func NewReceiver(w Waveform, config format.Config, newDeframer NewDeframer) (format.Receiver, error) {
	if err := config.CheckFM(w.BandwidthHz(), 0.75*w.SymbolRateHz); err != nil {
		return nil, err
	}
	r := &receiver{
		symbolRateHz: w.SymbolRateHz, perSymbol: config.SampleRateHz / w.SymbolRateHz, newDeframer: newDeframer,
		coded: w.Coded, start: -marginSymbols, state: format.State{Ideal: []complex64{-1, 1}},
	}
	if config.Real {
		a := newAudio(w, config.SampleRateHz)
		r.lanes, r.reach = []lane{{frontEnd: a}}, a.filter.Reach()+1
		if config.Check(w.BandwidthHz()) == nil {
			s := newSSB(w, config)
			r.lanes, r.reach = append(r.lanes, lane{frontEnd: s}), max(r.reach, s.filter.Reach()+1)
		}
	} else {
		q := newIQ(w, config)
		r.lanes, r.reach = []lane{{frontEnd: q}}, q.filter.Reach()+1
		r.dc, r.suppressor = fm.NewDCBlocker(config.SampleRateHz), declick.New(config.SampleRateHz)
	}
	return r, nil
}

func (r *receiver) State() format.State {
	state := r.state
	if r.suppressor != nil {
		state.Clicks = r.suppressor.Clicks()
	}
	return state
}

func (r *receiver) Process(samples []complex64) []format.Frame {
	for chunk := range slices.Chunk(samples, int(hopSymbols*r.perSymbol)) {
		if r.suppressor != nil {
			r.blocked = r.dc.Process(r.blocked[:0], chunk)
			r.buffer = r.suppressor.Process(r.buffer[:0], r.blocked)
			chunk = r.buffer
		}
		r.input.Append(chunk)
		for first, length := r.span(r.start); first+int64(length) <= r.input.End(); first, length = r.span(r.start) {
			r.step()
		}
	}
	frames := r.frames
	r.frames = nil
	return frames
}

func (r *receiver) Flush() []format.Frame {
	if r.suppressor != nil {
		r.input.Append(r.suppressor.Flush(nil))
	}
	for (r.start+marginSymbols/2)*r.perSymbol < float64(r.input.End()) {
		r.step()
	}
	for i := range r.lanes {
		r.endTrack(&r.lanes[i])
	}
	r.frames = r.merger.release(r.frames, true)
	return r.Process(nil)
}

// span returns the input samples that a window needs.
func (r *receiver) span(start float64) (first int64, length int) {
	return int64(math.Floor(start*r.perSymbol)) - int64(r.reach), int(windowSymbols*r.perSymbol) + 2*r.reach + 2
}

// window returns the one that begins at start, in some memory.
func (r *receiver) window(start float64, buffer *[]complex64) window {
	first, length := r.span(start)
	*buffer = dsp.Resize(*buffer, length)
	r.input.Read(*buffer, first)
	dsp.Normalise(*buffer)
	return window{input: *buffer, offset: start*r.perSymbol - float64(first), start: start}
}

// step works through one window. The lane that read the last one best goes first, and goes alone if it is sure
// and has given a frame.
func (r *receiver) step() {
	w := r.window(r.start, &r.buffer)
	r.state = format.State{Ideal: r.state.Ideal}
	var best *reading
	leader := 0
	for i := range r.lanes {
		l := &r.lanes[i]
		if best != nil && best.sure && r.lanes[0].track.proven() {
			r.endTrack(l)
		} else if found := r.read(l, w); found != nil && (best == nil || found.eye.merit > best.eye.merit) {
			best, leader = found, i
		}
	}
	if best != nil {
		r.show(best)
	}
	r.lanes[0], r.lanes[leader] = r.lanes[leader], r.lanes[0]
	r.frames = r.merger.release(r.frames, false)
	first, _ := r.span(r.start)
	r.input.Forget(min(first, r.input.End()))
	r.start += hopSymbols
}

// show sets the state, if the window holds more than noise ever seems to.
func (r *receiver) show(found *reading) {
	const lockOpening, lockMerit, shownWeight = 7, 300, 0.1
	e := found.eye
	if e.peak < lockOpening || e.merit < lockMerit {
		return
	}
	r.state.Locked = true
	r.state.FreqHz = weightedMean(found.freqHz, e.weights)
	r.state.CN0dB = dsp.DB(max(weightedMean(found.snr, e.weights), 1) * r.symbolRateHz)
	for k, value := range e.values {
		if e.weights[k] > shownWeight {
			r.state.Symbols = append(r.state.Symbols, complex(float32(value), 0))
		}
	}
	dsp.Normalise(r.state.Symbols)
}
