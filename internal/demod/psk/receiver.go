package psk

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/declick"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// maxTracks is how many signals are followed at once.
	maxTracks = 3
	// In symbol rates: a centre within sameSignal of a locked one is not tried, and
	// of two signals within oneSignal the weaker is an alias of the stronger.
	sameSignal, oneSignal = 0.3, 0.8
	// besideShare of the symbol rate is tried on each side of the best centre, which
	// a sloping passband may have moved.
	besideShare = 0.2
	// Carriers draw the locator away from the true centre, so a track among them looks to its aliases for
	// youngLocks windows, unless its SNR is more than an alias can have.
	youngLocks, aliasSNR = 4, 3
	// recentFrames is how many are remembered, to drop a second copy from another track.
	recentFrames = 16
)

type receiver struct {
	suppressor  *declick.Suppressor
	declicked   []complex64
	input       dsp.History
	chunk       int // the most samples taken in between two rounds of work
	demodulator demodulator
	locator     *locator
	newDeframer func() Deframer
	tracks      []*track
	strongest   *track // when a signal was last seen
	state       format.State
	recent      []format.Frame
	frames      []format.Frame // waiting to be returned
}

// NewReceiver returns a receiver that gives each signal it finds a deframer of its own.
func NewReceiver(w Waveform, config format.Config, newDeframer func() Deframer) (format.Receiver, error) {
	if err := config.Check(w.BandwidthHz()); err != nil {
		return nil, err
	}
	r := &receiver{locator: newLocator(w, config), newDeframer: newDeframer, state: format.State{Ideal: w.ideal()}}
	r.suppressor = declick.New(config.SampleRateHz)
	r.demodulator.work = newWorkBudget()
	r.demodulator.window = newWindow(w, &r.input, config.SampleRateHz)
	r.demodulator.start, r.demodulator.audio = -hopSymbols, config.Real
	r.chunk = int(hopSymbols * r.demodulator.perSym)
	return r, nil
}

func (r *receiver) State() format.State {
	state := r.state
	state.Clicks = r.suppressor.Clicks()
	return state
}

func (r *receiver) Process(samples []complex64) []format.Frame {
	for chunk := range slices.Chunk(samples, r.chunk) {
		r.declicked = r.suppressor.Process(r.declicked[:0], chunk)
		r.take(r.declicked)
	}
	frames := r.frames
	r.frames = nil
	return frames
}

// take works through the windows that some more samples complete.
func (r *receiver) take(samples []complex64) {
	w := r.demodulator.window
	for chunk := range slices.Chunk(samples, r.chunk) {
		r.input.Append(chunk)
		for _, end := w.span(); end <= r.input.End(); _, end = w.span() {
			r.step()
			w.start += hopSymbols
		}
		first, _ := w.span()
		r.input.Forget(first)
	}
}

func (r *receiver) Flush() []format.Frame {
	r.take(append(r.suppressor.Flush(nil), make([]complex64, 2*r.chunk)...))
	for len(r.tracks) > 0 {
		r.end(r.tracks[0])
	}
	return r.Process(nil)
}

// step works through one window.
func (r *receiver) step() {
	d := &r.demodulator
	d.work.earn()
	waiting := slices.Clone(r.tracks)
	r.state = format.State{Ideal: r.state.Ideal}
	for i, e := range r.findSignals() {
		var t *track
		near := slices.IndexFunc(waiting, func(t *track) bool { return r.within(t.centreHz, e.centreHz, sameSignal) })
		if near >= 0 {
			t = waiting[near]
			waiting = slices.Delete(waiting, near, near+1)
		} else {
			t = &track{deframer: r.newDeframer()}
			r.tracks = append(r.tracks, t)
		}
		r.deliver(t.extend(e, d.window, true))
		if i == 0 {
			r.strongest, r.state = t, t.view(e, d.window)
		}
	}
	// Those that have been seen least make room first.
	slices.SortStableFunc(waiting, func(a, b *track) int { return a.locks - b.locks })
	for _, t := range waiting {
		d.work.onStrongest = t == r.strongest
		r.deliver(t.extend(d.coast(t.centreHz, t.lastTime-d.start, t.step, t.jammed), d.window, false))
		if len(r.tracks) > maxTracks || t.misses*hopSymbols > d.HoldSymbols || t.misses > 2*t.locks {
			r.end(t)
		}
	}
}

func (r *receiver) within(aHz, bHz, symbolRates float64) bool {
	return math.Abs(aHz-bHz) < symbolRates*r.demodulator.SymbolRateHz
}

// findSignals returns the distinct signals in the window, strongest first.
func (r *receiver) findSignals() []*estimate {
	d := &r.demodulator
	var signals []*estimate
	has := func(hz, symbolRates float64) bool {
		return slices.ContainsFunc(signals, func(e *estimate) bool { return r.within(e.centreHz, hz, symbolRates) })
	}
	add := func(e *estimate) {
		if e != nil {
			signals = append(signals, e)
		}
	}
	for _, t := range r.tracks {
		d.work.onStrongest = t == r.strongest
		e := d.measure(t.centreHz, t.knownStep())
		if e != nil && e.interferer != nil && t.locks < youngLocks && e.snr() < aliasSNR {
			e = d.resolveAlias(e)
		}
		add(e)
	}
	d.work.onStrongest = false
	centres := r.locator.centres(d.window)
	if len(centres) > 0 {
		centres = append(centres, centres[0]-besideShare*d.SymbolRateHz, centres[0]+besideShare*d.SymbolRateHz)
	}
	for _, hz := range centres {
		if !has(hz, sameSignal) && !d.work.searching.Empty() {
			add(d.resolveAlias(d.measure(hz, 0)))
		}
	}

	found := slices.DeleteFunc(slices.Clone(signals), func(e *estimate) bool {
		return slices.ContainsFunc(signals, func(other *estimate) bool {
			return other.displaces(e) && math.Abs(other.centreHz-e.centreHz) < d.BandwidthHz()
		})
	})
	slices.SortStableFunc(found, func(a, b *estimate) int { return cmp.Compare(b.strength, a.strength) })
	signals = nil
	for _, e := range found {
		if len(signals) < maxTracks && !has(e.centreHz, oneSignal) {
			add(e)
		}
	}
	return signals
}

func (r *receiver) end(t *track) {
	r.deliver(t.locate(t.deframer.Flush(), r.demodulator.window))
	r.tracks = slices.DeleteFunc(r.tracks, func(other *track) bool { return other == t })
}

// deliver drops the copies that an image or a harmonic of a strong signal gives.
func (r *receiver) deliver(found []Found) {
	const sameSymbols = 32
	for _, f := range found {
		if !slices.ContainsFunc(r.recent, func(other format.Frame) bool {
			apart := math.Abs(other.StartSeconds-f.StartSeconds) * r.demodulator.SymbolRateHz
			return apart < sameSymbols && bytes.Equal(other.Data, f.Data)
		}) {
			r.frames = append(r.frames, f.Frame)
			r.recent = append(r.recent[max(len(r.recent)-recentFrames+1, 0):], f.Frame)
		}
	}
}
