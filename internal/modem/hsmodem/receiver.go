package hsmodem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
	"github.com/qomodem/qomodem/legacy/format"
)

// keptSeconds of input hold two frames of the slowest mode, so that its first can be
// read once its second has shown where it is.
const keptSeconds = 3.8

// Reception is a frame that was heard.
type Reception struct {
	Mode *Mode
	// Frame is nil unless it decoded. It is untrusted.
	Frame []byte
	// Copies is 1, or more if the frame decoded only when added to earlier copies.
	Copies int
	// StartSeconds is when it began, and FreqHz its centre, within the input.
	StartSeconds, FreqHz float64
	// CN0dB and MERdB are those of the last copy alone.
	CN0dB, MERdB, ClockPPM, DriftHzPerS float64
	Mirrored                            bool
	Clicks, Mutes                       int
	// CarrierHz is the place of the strongest carrier inside the signal, and CarrierPower its
	// share of all the power there. That is 0 if there is none.
	CarrierHz, CarrierPower float64
	// Symbols are upright, at unit power.
	Symbols []complex64
}

// Receiver finds signals anywhere in its input, in either sideband, and decodes them from their
// first frame. It has no goroutines, clocks or I/O, and its results do not depend on how the
// input is cut into blocks.
type Receiver struct {
	config  format.Config
	modes   []*Mode
	input   dsp.History
	now     int64 // how much of the input the work in hand may depend on
	locator *locator
	probes  []probed
	tracks  []*track
	effort  tokenbucket.Bucket

	demodulator demodulator
	sync        syncFinder
	soft        softFrame
	decoder     decoder
	repeats     repeats

	// recent are the frames that were reported of the input that is kept, and heard those to return.
	recent []track
	heard  []Reception
}

// NewReceiver returns a receiver for those of some modes that the input can hold, which must be one or more.
func NewReceiver(config format.Config, wanted ...*Mode) (_ *Receiver, err error) {
	r := &Receiver{config: config}
	var ratesHz []float64
	for _, mode := range slices.Backward(wanted) {
		// The filters need some room past the band's edges.
		if err = config.Check(1.04 * mode.dataWidthHz()); err == nil {
			r.modes, ratesHz = append(r.modes, mode), append(ratesHz, mode.SymbolRateHz)
		}
	}
	if len(r.modes) == 0 {
		return nil, err
	}
	// BPSK passes for QPSK, so the fewest bits go first.
	slices.SortStableFunc(r.modes, func(a, b *Mode) int { return a.bits - b.bits })
	slices.Sort(ratesHz)
	r.locator = newLocator(config, slices.Compact(ratesHz))
	r.effort = newEffort(float64(r.locator.lookSamples()) / config.SampleRateHz)
	r.demodulator.capture = capture{
		input: &r.input, inputRateHz: config.SampleRateHz, lowPasses: map[float64]*dsp.Interpolator{},
	}
	r.demodulator.finder.ffts = map[int]*dsp.FFT{}
	return r, nil
}

// Process takes the next samples, at any level, and returns the frames that they complete.
func (r *Receiver) Process(samples []complex64) []Reception {
	for piece := range slices.Chunk(samples, int(r.locator.lookSamples())) {
		for r.input.Append(piece); r.step(); {
			r.input.Forget(r.oldest() - r.locator.lookSamples())
		}
	}
	heard := r.heard
	r.heard = nil
	return heard
}

// Flush ends the input, and returns the frames that were still waiting.
func (r *Receiver) Flush() []Reception {
	// A frame that the end cuts short may still decode. If it does not, the band is not to blame.
	heard := r.Process(make([]complex64, 3*r.locator.lookSamples()/2))
	return slices.DeleteFunc(heard, func(r Reception) bool { return r.Frame == nil })
}

// step does the work that needs the least input, and reports false if that has not yet come.
func (r *Receiver) step() bool {
	due := (r.locator.looks + 1) * r.locator.lookSamples()
	var next *track
	for _, t := range r.tracks {
		if r.due(t) < due {
			due, next = r.due(t), t
		}
	}
	if due > r.input.End() {
		return false
	}
	r.now = max(r.now, due)
	if next != nil {
		r.advance(next)
		return true
	}
	r.effort.Advance(1)
	r.recent = slices.DeleteFunc(r.recent, func(t track) bool { return r.due(&t) < r.oldest() })
	r.search()
	return true
}

func (r *Receiver) oldest() int64 { return max(r.now-int64(keptSeconds*r.config.SampleRateHz), 0) }

// reported says whether the frame that a track predicts has been, or one that it would overlap.
func (r *Receiver) reported(t *track) bool {
	return slices.ContainsFunc(r.recent, func(old track) bool {
		end := math.Min(old.start+r.frameSamples(old.mode), t.start+r.frameSamples(t.mode))
		shared := end - math.Max(old.start, t.start)
		return old.healthy && shared > r.frameSamples(t.mode)/4 && old.overlaps(t.centreHz, t.mode.SymbolRateHz)
	})
}

func (r *Receiver) report(t *track, reception Reception) {
	if !r.reported(t) {
		r.recent, r.heard = append(r.recent, *t), append(r.heard, reception)
	}
}
