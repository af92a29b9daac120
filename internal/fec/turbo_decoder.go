package fec

import "math"

const (
	turboMaxIterations = 40
	// Decoding has converged when so few wrong bits are expected in the block.
	turboSureErrors = 1e-4
	// It is given up after turboMaxStalls iterations in a row that fail to bring
	// the expected errors down to turboProgress of their least so far.
	turboMaxStalls, turboProgress = 3, 0.97
	// These limits keep every product of odds far inside the range of a float64.
	turboMaxLLR, turboMaxOdds = 12, 1e9
)

// TurboDecoder decodes a Turbo code by iterating two exact MAP decoders (Bahl,
// Cocke, Jelinek and Raviv, 1974; Berrou, Glavieux and Thitimajshima, 1993). It
// multiplies odds where log-MAP adds their logarithms, which gives the same result
// with no logarithm in the loop. It is not safe for concurrent use.
type TurboDecoder struct {
	code Turbo
	// channel holds, for each encoder and step, the likelihood of each label.
	channel [2][turboSteps][16]float64
	// systematic and extrinsic are odds of a 1, in the order of the block.
	systematic [turboBits]float64
	extrinsic  [2][turboBits]float64
	// prior and found are one constituent's input and output, in its own order.
	prior, found [turboSteps]float64
	forward      [turboSteps + 1][turboStates]float64
}

// NewTurboDecoder returns a decoder for a code.
func NewTurboDecoder(code Turbo) *TurboDecoder { return &TurboDecoder{code: code} }

// Decode takes CodewordBits log-likelihood ratios, positive for a 1. It returns its
// best guess at the block, and whether it became sure of every bit.
func (d *TurboDecoder) Decode(llrs []float32) (block []byte, converged bool) {
	d.load(llrs)
	bits := make([]byte, turboBits)
	least, stalled := math.Inf(1), 0
	for range turboMaxIterations {
		d.iterate()
		expectedErrors := d.decide(bits)
		if expectedErrors < turboSureErrors {
			return Pack(bits), true
		}
		if expectedErrors < turboProgress*least {
			least, stalled = expectedErrors, 0
			continue
		}
		stalled++
		if stalled == turboMaxStalls {
			break
		}
	}
	return Pack(bits), false
}

// load turns the ratios into the likelihoods of labels. The block's own bits are
// kept apart, as both constituents use them.
func (d *TurboDecoder) load(llrs []float32) {
	for step := range turboSteps {
		for label := range 16 {
			d.channel[0][step][label], d.channel[1][step][label] = 1, 1
		}
	}
	for i, llr := range llrs[:d.code.CodewordBits()] {
		odds := 1.0
		if !math.IsNaN(float64(llr)) {
			odds = math.Exp(float64(min(max(llr, -turboMaxLLR), turboMaxLLR)))
		}
		step, tap := d.code.source(i)
		if tap.output == 0 && step < turboBits {
			d.systematic[step], d.extrinsic[1][step] = odds, 1
			continue
		}
		for label := range 16 {
			if label>>tap.output&1 == 1 {
				d.channel[tap.encoder][step][label] *= odds
			}
		}
	}
}

func (d *TurboDecoder) iterate() {
	for step := turboBits; step < turboSteps; step++ {
		d.prior[step] = 1
	}
	for i := range turboBits {
		d.prior[i] = d.systematic[i] * d.extrinsic[1][i]
	}
	d.constituent(&d.channel[0])
	copy(d.extrinsic[0][:], d.found[:])
	for step, i := range &turboOrder {
		d.prior[step] = d.systematic[i] * d.extrinsic[0][i]
	}
	d.constituent(&d.channel[1])
	for step, i := range &turboOrder {
		d.extrinsic[1][i] = d.found[step]
	}
}

// decide sets the likelier value of each bit, and returns how many it expects to be wrong.
func (d *TurboDecoder) decide(bits []byte) (expectedErrors float64) {
	for i := range bits {
		odds := d.systematic[i] * d.extrinsic[0][i] * d.extrinsic[1][i]
		bits[i] = 0
		if odds > 1 {
			bits[i] = 1
		}
		expectedErrors += min(odds, 1) / (1 + odds)
	}
	return expectedErrors
}

// constituent runs the forward and backward recursions from prior to found.
func (d *TurboDecoder) constituent(channel *[turboSteps][16]float64) {
	d.forward[0] = [turboStates]float64{0: 1}
	for step := range turboSteps {
		from, to, labels := &d.forward[step], &d.forward[step+1], &channel[step]
		prior, sum := [2]float64{1, d.prior[step]}, 0.0
		for state := range turboStates {
			low, high := turboLabels[state]&15, turboLabels[state+turboStates]&15
			to[state] = from[state>>1]*labels[low]*prior[low&1] +
				from[state>>1+turboStates/2]*labels[high]*prior[high&1]
			sum += to[state]
		}
		scaleStates(to, 1/sum)
	}
	backward := [turboStates]float64{0: 1}
	for step := turboSteps - 1; step >= 0; step-- {
		from, labels, prior := &d.forward[step], &channel[step], d.prior[step]
		var earlier [turboStates]float64
		var zeros, ones, sum float64
		for state := range turboStates {
			branch := 2*state | int(turboLabels[2*state]&1) // the one on which the input is 0
			zero := labels[turboLabels[branch&31]&15] * backward[branch&15]
			one := labels[turboLabels[(branch^1)&31]&15] * backward[(branch^1)&15]
			zeros, ones = zeros+from[state]*zero, ones+from[state]*one
			earlier[state] = zero + one*prior
			sum += earlier[state]
		}
		d.found[step] = min(max(ones/zeros, 1/turboMaxOdds), turboMaxOdds)
		scaleStates(&earlier, 1/sum)
		backward = earlier
	}
}

func scaleStates(states *[turboStates]float64, gain float64) {
	for i := range states {
		states[i] *= gain
	}
}
