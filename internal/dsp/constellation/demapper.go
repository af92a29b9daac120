package constellation

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// These limits, in nats, keep every product of a likelihood and its priors a
// normal float32.
const (
	likelihoodFloor = -40
	maxPrior        = 14
)

// batch is how many symbols are worked on together; their tables fit the cache.
const batch = 128

// Demapper computes exact posteriors for symbols in Gaussian noise: the MAP
// demapper of BICM-ID, and an ldpc.Demapper. The zero value is ready for Observe.
type Demapper struct {
	points []complex64
	bits   int
	count  int
	// likelihoods has a row for each batch and label. Each symbol's values
	// include how often the point is sent, and are scaled to a greatest of 1.
	likelihoods [][batch]float32
	joint       [][batch]float32 // by label, for one batch
	logScale    float64          // the logarithm of all that scaling took out
	priors      [8][batch]float32
	weights     []float32 // by symbol, or nil
	split       split
}

// Observe takes new symbols, with the variance of their complex noise.
func (d *Demapper) Observe(c *Constellation, symbols []complex64, noise float64) {
	d.ObserveWeighted(c, symbols, noise, nil)
}

// ObserveWeighted is Observe for symbols whose own noise is that variance over their
// weight. A weight of 0 erases a symbol; nil weighs all at 1. The weights must not
// change until the next call.
func (d *Demapper) ObserveWeighted(c *Constellation, symbols []complex64, noise float64, weights []float32) {
	d.split.active = c.Axis != nil
	if d.split.active {
		c = c.Axis
		symbols, weights = d.split.take(symbols, weights)
	}
	d.weights = weights
	d.points, d.bits, d.count = c.Points, c.Bits(), len(symbols)
	d.likelihoods = dsp.Resize(d.likelihoods, (len(symbols)+batch-1)/batch*len(c.Points))
	d.joint = dsp.Resize(d.joint, len(c.Points))
	d.logScale = 0
	dimensions := d.split.share()
	logNoise := dimensions * math.Log(math.Pi*noise)

	// Less its common term |y|², the exponent is linear in the symbol y.
	var offsets [256]float32
	for label, point := range c.Points {
		offsets[label] = float32(math.Log(c.Probabilities[label]) - float64(dsp.Power(point))/noise)
	}
	slope := float32(2 / noise)
	for start := 0; start < len(symbols); start += batch {
		var re, im, erased, greatest [batch]float32
		part := symbols[start:min(start+batch, len(symbols))]
		var power float64
		for i, y := range part {
			w := d.weight(start + i)
			re[i], im[i], erased[i] = w*real(y), w*imag(y), 1-w
			power += float64(w * dsp.Power(y))
			if w < 1 {
				// Even an erased symbol has only about the signal's own variance.
				d.logScale += dimensions * math.Log(max(float64(w), min(noise, 1)))
			}
		}
		rows := d.rows(start)
		for label, point := range c.Points {
			vec.Plane(rows[label][:], re[:], im[:], slope*real(point), slope*imag(point), offsets[label])
			if weights != nil {
				vec.AddScaled(rows[label][:], rows[label][:], erased[:], dsp.Power(point)*slope/2)
			}
			if label == 0 {
				greatest = rows[0]
			}
			vec.Max(greatest[:], greatest[:], rows[label][:])
		}
		for label := range rows {
			vec.AddScaled(rows[label][:], rows[label][:], greatest[:], -1)
			vec.Exp(rows[label][:], rows[label][:], likelihoodFloor)
		}
		logScale := -float64(len(part))*logNoise - power/noise
		for _, g := range greatest[:len(part)] {
			logScale += float64(g)
		}
		d.logScale += logScale
	}
}

func (d *Demapper) weight(symbol int) float32 {
	if d.weights == nil {
		return 1
	}
	return d.weights[symbol]
}

func (d *Demapper) rows(start int) [][batch]float32 {
	return d.likelihoods[start/batch*len(d.points):][:len(d.points)]
}

// weigh returns the joint weight of each label for the batch from start, and
// leaves the priors that it used in d.priors.
func (d *Demapper) weigh(start int, priors []float32) [][batch]float32 {
	if priors == nil {
		return d.rows(start)
	}
	// The product of the priors grows as a tree, from the least significant bit.
	for position, size := d.bits-1, 1; position >= 0; position, size = position-1, 2*size {
		var zero, one [batch]float32
		for i, prior := range priors[position*d.count:][start:min(start+batch, d.count)] {
			if prior > maxPrior {
				prior = maxPrior
			} else if prior < -maxPrior {
				prior = -maxPrior
			}
			d.priors[position][i], zero[i], one[i] = prior, prior/2, -prior/2
		}
		vec.Exp(zero[:], zero[:], -maxPrior)
		vec.Exp(one[:], one[:], -maxPrior)
		if size == 1 {
			d.joint[0], d.joint[1] = zero, one
			continue
		}
		for label := range size {
			vec.Mul(d.joint[size+label][:], d.joint[label][:], one[:])
			vec.Mul(d.joint[label][:], d.joint[label][:], zero[:])
		}
	}
	for label := range d.joint {
		vec.Mul(d.joint[label][:], d.joint[label][:], d.rows(start)[label][:])
	}
	return d.joint
}

// Demap writes the extrinsic LLR of each bit of the word. priors may be nil.
func (d *Demapper) Demap(llrs, priors []float32) {
	for start := 0; start < d.count; start += batch {
		weights := d.weigh(start, priors)
		for position := range d.bits {
			// The leading bit splits the labels in halves; adding those drops it.
			half := len(weights) / 2
			zero, one := weights[0], weights[half]
			for label := range half {
				if label > 0 {
					vec.AddScaled(zero[:], zero[:], weights[label][:], 1)
					vec.AddScaled(one[:], one[:], weights[half+label][:], 1)
				}
				vec.AddScaled(d.joint[label][:], weights[label][:], weights[half+label][:], 1)
			}
			weights = d.joint[:half]
			vec.Log(zero[:], zero[:])
			vec.Log(one[:], one[:])
			out := llrs[position*d.count:][start:min(start+batch, d.count)]
			vec.AddScaled(out, zero[:], one[:], -1)
			if priors != nil {
				vec.AddScaled(out, out, d.priors[position][:], -1)
			}
		}
	}
}

// Expect writes the posterior mean of each symbol, given priors on the bits or
// nil, and returns the mean posterior variance, weighted as the symbols are.
func (d *Demapper) Expect(means []complex64, priors []float32) float64 {
	if !d.split.active {
		return d.expect(means, priors)
	}
	variance := d.expect(d.split.levels, priors)
	d.split.join(means)
	return 2 * variance
}

func (d *Demapper) expect(means []complex64, priors []float32) float64 {
	var variance, trusted float64
	for start := 0; start < d.count; start += batch {
		var total, re, im, power [batch]float32
		weights := d.weigh(start, priors)
		for label, point := range d.points {
			w := weights[label][:]
			vec.AddScaled(total[:], total[:], w, 1)
			vec.AddScaled(re[:], re[:], w, real(point))
			vec.AddScaled(im[:], im[:], w, imag(point))
			vec.AddScaled(power[:], power[:], w, dsp.Power(point))
		}
		for i := range min(batch, d.count-start) {
			scale := 1 / total[i]
			means[start+i] = complex(re[i]*scale, im[i]*scale)
			variance += float64(d.weight(start+i) * (power[i]*scale - dsp.Power(means[start+i])))
			trusted += float64(d.weight(start + i))
		}
	}
	return max(variance, 0) / max(trusted, 1)
}

// ExpectOf writes for each symbol the posterior mean, without priors, of a value
// that is given by label. The constellation must have no Axis.
func (d *Demapper) ExpectOf(means, values []complex64) {
	for start := 0; start < d.count; start += batch {
		var total, re, im [batch]float32
		for label, value := range values {
			w := d.rows(start)[label][:]
			vec.AddScaled(total[:], total[:], w, 1)
			vec.AddScaled(re[:], re[:], w, real(value))
			vec.AddScaled(im[:], im[:], w, imag(value))
		}
		for i := range min(batch, d.count-start) {
			means[start+i] = complex(re[i]/total[i], im[i]/total[i])
		}
	}
}

// LogLikelihood returns the log density of the symbols, in nats a symbol.
func (d *Demapper) LogLikelihood() float64 {
	sum := d.logScale
	for start := 0; start < d.count; start += batch {
		var total [batch]float32
		rows := d.rows(start)
		for label := range rows {
			vec.AddScaled(total[:], total[:], rows[label][:], 1)
		}
		vec.Log(total[:], total[:])
		for _, v := range total[:min(batch, d.count-start)] {
			sum += float64(v)
		}
	}
	return sum / (float64(d.count) * d.split.share())
}
