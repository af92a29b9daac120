// Package afsk demodulates 1200 baud AFSK, with the tones of Bell 202, from an FM signal or from its audio.
//
// It has no tracking loops. In overlapping windows it measures the symbol rate, the timing, and each tone's
// level and phase from both sides of every symbol, and then decides each symbol together with its
// neighbours. Several branches do so on differently filtered audio, each with a deframer of its own.
package afsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// SymbolRateHz is the nominal rate.
	SymbolRateHz = 1200
	// BandwidthHz is the width on the air at the usual deviation of 3 kHz, by Carson's rule.
	BandwidthHz = 2 * (3000 + centreHz + shiftHz)

	// The tones lie shiftHz to each side of centreHz, and the audio reaches up to audioHz.
	centreHz, shiftHz, audioHz = 1700, 500, 3000
	// The tones are worked on at perSymbol samples for each nominal symbol.
	perSymbol = 8
	rateHz    = perSymbol * SymbolRateHz
	// A window gives the symbols of one hop, and looks at a margin on each side. These are in samples.
	hop, margin = 512 * perSymbol, 256 * perSymbol
	window      = hop + 2*margin

	// recentFrames is how many are remembered, to drop the copies from other branches.
	recentFrames = 16
	// shownSymbols is how many go to a display.
	shownSymbols = 256
)

type receiver struct {
	front    *front
	branches []*branch
	work     workspace
	start    int64 // of the next hop, in samples
	state    format.State
	recent   []heard
	frames   []format.Frame // waiting to be returned
}

// NewReceiver returns a receiver. Its deframers get log-likelihood ratios, as from BPSK.
func NewReceiver(config format.Config, newDeframer func() psk.Deframer) (format.Receiver, error) {
	if err := config.CheckFM(BandwidthHz, audioHz); err != nil {
		return nil, err
	}
	r := &receiver{front: newFront(config), state: format.State{Ideal: []complex64{-1, 1}}}
	for _, p := range r.front.paths {
		for _, t := range p.tilts {
			r.branches = append(r.branches, &branch{tones: &p.tones, tilt: t, deframer: newDeframer()})
		}
	}
	return r, nil
}

func (r *receiver) State() format.State { return r.state }

func (r *receiver) Process(samples []complex64) []format.Frame {
	for chunk := range slices.Chunk(samples, hop) {
		r.front.process(chunk)
		for r.start+hop+margin <= r.front.end() {
			r.step()
		}
	}
	frames := r.frames
	r.frames = nil
	return frames
}

func (r *receiver) Flush() []format.Frame {
	r.front.flush()
	for r.start < r.front.end() {
		r.step()
	}
	var found []heard
	for _, b := range r.branches {
		found = b.locate(found, b.deframer.Flush())
	}
	r.deliver(found)
	return r.Process(nil)
}

// step works through one window.
func (r *receiver) step() {
	var found []heard
	for _, b := range r.branches {
		found = b.demodulate(found, &r.work, r.start)
	}
	for _, p := range r.front.paths {
		p.tones.Forget(r.start + hop - margin)
	}
	r.deliver(found)
	r.show(slices.MaxFunc(r.branches, func(a, b *branch) int { return cmp.Compare(a.clearest.esN0, b.clearest.esN0) }))
	r.start += hop
}

// show takes the state from the branch that sees the signal best.
func (r *receiver) show(b *branch) {
	// leastEsN0 is over what noise gives, and under what a frame needs.
	const leastEsN0 = 4
	r.state = format.State{Ideal: r.state.Ideal}
	if c := b.clearest; c.esN0 >= leastEsN0 {
		r.state.Locked, r.state.Symbols = true, slices.Clone(c.symbols)
		dsp.Normalise(r.state.Symbols)
		r.state.FreqHz, r.state.CN0dB = r.front.describe(c.seconds, c.esN0)
	}
}

// deliver passes each frame on once. Of two that overlap, one that needed no repair is believed.
func (r *receiver) deliver(found []heard) {
	var fresh []format.Frame
	for _, repaired := range []bool{false, true} {
		for _, h := range found {
			if h.Repaired == repaired && !slices.ContainsFunc(r.recent, h.overlaps) && (!repaired || r.clearest(h)) {
				h.FreqHz, h.CN0dB = r.front.describe((h.StartSeconds+h.endSeconds)/2, h.branch.esN0During(h))
				fresh = append(fresh, h.Frame)
				r.recent = append(r.recent[max(len(r.recent)-recentFrames+1, 0):], h)
			}
		}
	}
	slices.SortFunc(fresh, func(a, b format.Frame) int { return cmp.Compare(a.StartSeconds, b.StartSeconds) })
	r.frames = append(r.frames, fresh...)
}

// clearest reports whether no branch saw a frame's symbols better than its own. Only that one may repair it:
// the ratios of a branch that does not suit the signal promise too much, and every search adds to the risk.
func (r *receiver) clearest(h heard) bool {
	own := h.branch.esN0During(h)
	return !slices.ContainsFunc(r.branches, func(b *branch) bool { return b.esN0During(h) > own })
}

// heard is a frame from one branch.
type heard struct {
	format.Frame
	branch     *branch
	endSeconds float64
}

func (h heard) overlaps(other heard) bool {
	const slackSeconds = 16.0 / SymbolRateHz
	return math.Min(h.endSeconds, other.endSeconds)-math.Max(h.StartSeconds, other.StartSeconds) > slackSeconds
}
