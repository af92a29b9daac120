package phasewalk

import (
	"math/bits"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// These limits, in nats, keep every product of a likelihood and its priors a normal float32.
	likelihoodFloor, maxPrior = -20, 7
	// A point is passed over in the phase's likelihood if it has less than this share of it,
	negligibleShare = 1e-3
	// and in the demapping if its radius alone makes it less likely than this.
	negligibleRadius = 1e-6
)

// Demapper is an ldpc.Demapper that detects the phase and the data jointly (Colavolpe, Barbieri and
// Caire, "Algorithms for iterative decoding in the presence of strong phase noise", 2005, section III).
// The decoder's priors sharpen the phase, and each point is weighed over all that the phase may be.
// So a stretch that could have slipped by a point gives unreliable bits, and not wrong ones.
//
// The word is laid out as in package constellation.
type Demapper struct {
	trellis    *Trellis
	points     []polar
	count      int // of data symbols
	passes     int
	maxPasses  int
	radial     []float32 // by data symbol and label: the likelihood of the radius alone
	priors     []float32 // by bit, as LLRs
	odds       []float32 // by bit, of a 1
	zero, one  []float32 // by bit
	llrs       []float32
	weights    []float32 // by label
	likelihood density
	angles     table // by the product of a symbol's radius and a point's
}

// NewDemapper returns a Demapper of the frame that a trellis holds, at its present linewidth.
// After maxPasses calls, at least one, Demap only repeats its last answer.
func NewDemapper(t *Trellis, maxPasses int) *Demapper {
	labels, count := len(t.frame.Points), len(t.symbols)-len(t.frame.Pilots)
	word := func() []float32 { return make([]float32, count*bits.TrailingZeros(uint(labels))) }
	d := &Demapper{
		trellis: t, count: count, maxPasses: max(maxPasses, 1), radial: make([]float32, 0, count*labels),
		priors: word(), odds: word(), zero: word(), one: word(), llrs: word(), weights: make([]float32, labels),
	}
	for _, point := range t.frame.Points {
		d.points = append(d.points, toPolar(point))
	}
	scale := float32(-1 / t.frame.Noise)
	for n, y := range t.symbols {
		if n%t.spacing != 0 {
			for _, point := range d.points {
				d.radial = append(d.radial, scale*(y.radius-point.radius)*(y.radius-point.radius))
			}
		}
	}
	vec.Exp(d.radial, d.radial, likelihoodFloor)
	d.angles.fillVonMises(t.frame.Noise)
	return d
}

// Passes returns how often Demap has gone through the trellis.
func (d *Demapper) Passes() int { return d.passes }

// Demap writes the extrinsic LLR of each bit of the word. priors may be nil.
func (d *Demapper) Demap(llrs, priors []float32) {
	if d.passes < d.maxPasses {
		d.passes++
		d.pass(priors)
	}
	copy(llrs, d.llrs)
}

func (d *Demapper) pass(priors []float32) {
	clear(d.priors)
	clear(d.odds)
	for i, prior := range priors {
		d.priors[i] = min(max(prior, -maxPrior), maxPrior)
		d.odds[i] = -d.priors[i]
	}
	vec.Exp(d.odds, d.odds, -maxPrior)
	t, likelihood := d.trellis, d.codeAided
	if priors == nil {
		likelihood = t.nonDataAided
	}
	t.sweep(likelihood, d.demapSymbol)
	vec.Log(d.zero, d.zero)
	vec.Log(d.one, d.one)
	for n := range t.symbols {
		if n%t.spacing != 0 {
			for bit := d.index(n); bit < len(d.llrs); bit += d.count {
				d.llrs[bit] = t.trust(n) * (d.zero[bit] - d.one[bit] - d.priors[bit])
			}
		}
	}
}

// index returns a symbol's place among the data.
func (d *Demapper) index(n int) int { return n - n/d.trellis.spacing - 1 }

// weigh leaves in d.weights the chance of each label from its priors and the symbol's radius, up to a
// factor. It returns the share of the radius in that.
func (d *Demapper) weigh(n int) (radial []float32) {
	i, w := d.index(n), d.weights
	w[0] = 1
	// The product of the priors grows as a tree, from the least significant bit.
	for bit, size := len(d.odds)-d.count+i, 1; bit >= 0; bit, size = bit-d.count, 2*size {
		one := d.odds[bit] / (1 + d.odds[bit])
		for label, weight := range w[:size] {
			w[label], w[size+label] = weight*(1-one), weight*one
		}
	}
	radial = d.radial[i*len(w):][:len(w)]
	for label, p := range d.trellis.frame.Probabilities {
		w[label] *= radial[label] * float32(p)
	}
	return radial
}

// angular returns the rest of a point's likelihood, by phase.
func (d *Demapper) angular(n, label int) []float32 {
	y, point := d.trellis.symbols[n], d.points[label]
	return d.angles.row(polar{y.radius * point.radius, y.angle - point.angle})
}

// codeAided returns the likelihood of a symbol, by phase, given the priors.
func (d *Demapper) codeAided(n int) []float32 {
	if n%d.trellis.spacing == 0 {
		return d.trellis.nonDataAided(n)
	}
	d.weigh(n)
	var total float32
	for _, weight := range d.weights {
		total += weight
	}
	sum := d.likelihood[:]
	clear(sum)
	for label, weight := range d.weights {
		if weight > negligibleShare*total {
			vec.AddScaled(sum, sum, d.angular(n, label), weight/total)
		}
	}
	return sum
}

// demapSymbol sums the posteriors of a symbol's labels into d.zero and d.one.
func (d *Demapper) demapSymbol(n int, phase *density) {
	if n%d.trellis.spacing == 0 {
		return
	}
	radial, w, scale := d.weigh(n), d.weights, 1/phase.dot(circle().one[:])
	for label := range w {
		if radial[label] > negligibleRadius {
			w[label] *= scale * phase.dot(d.angular(n, label))
		}
	}
	// The leading bit splits the labels in halves; adding those drops it.
	for bit := d.index(n); bit < len(d.llrs); bit += d.count {
		const least = 1e-35 // for the logarithm
		half := len(w) / 2
		zero, one := float32(least), float32(least)
		for label := range half {
			zero, one = zero+w[label], one+w[half+label]
			w[label] += w[half+label]
		}
		d.zero[bit], d.one[bit], w = zero, one, w[:half]
	}
}
