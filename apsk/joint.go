package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/phasewalk"
)

const (
	// jointBudget is the most that joint detection spends on a frame in one sense. More rescues a few slow frames.
	jointBudget = 1200
	// jointFirstHz is the linewidth from which so many frames need joint detection that it is cheaper to
	// begin with it.
	jointFirstHz = 0.5
)

// decodeJointly decodes with the phase's trellis in the decoder's loop, if the frame shows phase noise.
// If that fails, the estimates are the smoother's.
func (d *demodulator) decodeJointly(coherence float64) (outcome, bool) {
	if !d.effort.Affords(jointBudget) {
		return outcome{}, false
	}
	mode, e, symbols := d.at.mode, &d.estimator, d.walkingSymbols()
	if d.tooWeak() {
		return outcome{}, false
	}
	trellis := new(phasewalk.Trellis) // It is large, and few receivers ever need it.
	passCost := jointCost + len(mode.constellation.Points)*jointPointCost
	mirror(symbols, d.mirrored)
	for _, mirrored := range []bool{d.mirrored, !d.mirrored} {
		points := d.compression.distort(mode.constellation, mirrored)
		trellis.Observe(phasewalk.Frame{
			Symbols: symbols, Pilots: mode.pilots[:], Trust: e.Trust(),
			Points: points.Points, Probabilities: points.Probabilities, Noise: min(e.Noise(), mode.thresholdNoise()),
		})
		linewidth, tried := trellis.FitLinewidth()
		d.effort.Spend((1 + tried) * linewidthCost)
		if linewidth == 0 {
			break
		}
		demapper := phasewalk.NewDemapper(trellis, jointBudget/passCost)
		result := d.runDecoder(demapper)
		d.effort.Spend(demapper.Passes() * passCost)
		if result.Valid {
			return d.acceptWord(result.Bits, mirrored, coherence)
		}
		if !d.effort.Affords(jointBudget) {
			break
		}
		mirror(symbols, true)
	}
	return outcome{}, false
}

// walkingSymbols synchronises afresh, and returns the symbols with the data's timing and gain but only
// the pilots' phase. What the data would add to that holds their slips, and leaves no random walk.
func (d *demodulator) walkingSymbols() []complex64 {
	e, ones := &d.estimator, slices.Repeat([]complex64{1}, len(d.samples))
	d.lock(d.at.mode)
	byPilots := e.Apply(nil, ones, 0)
	d.converge()
	byData, symbols := e.Apply(nil, ones, 0), slices.Clone(e.Symbols())
	for n, y := range symbols {
		symbols[n] = dsp.Mul(y, dsp.Phasor(dsp.Angle(dsp.MulConj(byPilots[n], byData[n]))))
	}
	return symbols
}

// acceptWord reports a codeword that joint detection has found, unless its CRC fails.
func (d *demodulator) acceptWord(word []byte, mirrored bool, coherence float64) (outcome, bool) {
	mode := d.at.mode
	frame, ok := parseFrame(mode, word)
	if !ok {
		return outcome{}, false
	}
	// The known symbols first undo the smoother's slips, which training would take for distortion.
	labels := mode.constellation.Labels(word)
	d.refineKnown(labels, mirrored)
	d.observe(mirrored)
	d.learn(labels, mirrored)
	return d.accept(frame, mirrored, coherence), true
}
