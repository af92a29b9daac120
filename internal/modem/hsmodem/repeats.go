package hsmodem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// keptFailures is 18 s of the beacon, whose repeats need not come back to back.
const keptFailures = 64

// failure is a frame that did not decode.
type failure struct {
	softFrame
	mode  *Mode
	noise float64
	// startSeconds and centreHz tell a frame that is read again from a repeat.
	startSeconds, centreHz float64
}

func (f failure) is(other failure) bool {
	return math.Abs(f.startSeconds-other.startSeconds)*f.mode.SymbolRateHz < 2*slipSymbols &&
		math.Abs(f.centreHz-other.centreHz) < f.mode.SymbolRateHz/2
}

// repeats keeps the latest failures, to add them to later copies of the same frame.
type repeats struct{ failures []failure }

func (r *repeats) keep(f failure) {
	r.failures = slices.DeleteFunc(r.failures, f.is)
	f.symbols, f.precisions = slices.Clone(f.symbols), slices.Clone(f.precisions)
	r.failures = append(r.failures[max(len(r.failures)+1-keptFailures, 0):], f)
}

// combine returns the maximum-ratio sum of a failure and the earlier ones that differ from
// it only by their noise, and which those are. Frames that are not the same differ in 33
// bytes or more, which shows; and if it did not, the sum would merely fail to decode.
func (r *repeats) combine(f failure) (sum softFrame, copies []int) {
	const slack = 1.35
	count, step := float64(len(f.symbols)), 2*math.Pi/float64(f.mode.turns)
	for i, old := range r.failures {
		if old.mode != f.mode || f.is(old) {
			continue
		}
		// The sync word of so weak a frame may have shown the wrong turn.
		match := vec.DotConj(f.symbols, old.symbols)
		turn := dsp.Phasor(step * math.Round(dsp.Angle(match)/step))
		powers := dsp.MeanPower(f.symbols) + dsp.MeanPower(old.symbols)
		distance := powers - 2*float64(real(dsp.MulConj(match, turn)))/count
		if distance > slack*(f.noise+old.noise)+2*(f.blankShare()+old.blankShare()) {
			continue
		}
		copies = append(copies, i)
		if len(copies) == 1 {
			sum = softFrame{slices.Clone(f.symbols), slices.Clone(f.precisions)}
		}
		for n, y := range old.symbols {
			if total := sum.precisions[n] + old.precisions[n]; total > 0 {
				sum.symbols[n] += dsp.Scale(dsp.Mul(y, turn)-sum.symbols[n], old.precisions[n]/total)
				sum.precisions[n] = total
			}
		}
	}
	if copies != nil {
		match := vec.DotConj(f.mode.appendSymbols(nil, syncWord[:]), sum.symbols)
		f.mode.setUpright(sum.symbols, sum.symbols, orientation{turn: -int(math.Round(dsp.Angle(match) / step))})
	}
	return sum, copies
}

func (f softFrame) blankShare() (share float64) {
	for _, precision := range f.precisions {
		if precision == 0 {
			share++
		}
	}
	return share / float64(len(f.precisions))
}

// drop forgets the copies of a frame that has decoded.
func (r *repeats) drop(copies []int) {
	for _, i := range slices.Backward(copies) {
		r.failures = slices.Delete(r.failures, i, i+1)
	}
}
