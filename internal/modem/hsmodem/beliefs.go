package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// beliefs are the soft decisions on a run of symbols.
type beliefs struct {
	// logs holds the log-likelihood of each label for each symbol, over that of the likeliest,
	// and totals the sum of those likelihoods.
	logs   [8][]float32
	totals []float32
	// means and energies are the expected value of each symbol, and of its power.
	means    []complex64
	energies []float32

	re, im, greatest, odds []float32
}

func (b *beliefs) form(symbols []complex64, weights []float32, noise float64, a *alphabet) {
	n := len(symbols)
	for _, x := range []*[]float32{&b.totals, &b.energies, &b.re, &b.im, &b.greatest, &b.odds} {
		*x = dsp.Resize(*x, n)
	}
	for i, y := range symbols {
		b.re[i], b.im[i] = real(y), imag(y)
	}
	precision := float32(1 / noise)
	for label, p := range a.points {
		logs := dsp.Resize(b.logs[label], n)
		vec.Plane(logs, b.re, b.im, 2*precision*real(p), 2*precision*imag(p), -precision*dsp.Power(p))
		if vec.Mul(logs, logs, weights); label == 0 {
			copy(b.greatest, logs)
		}
		vec.Max(b.greatest, b.greatest, logs)
		b.logs[label] = logs
	}
	for _, x := range [][]float32{b.totals, b.energies, b.re, b.im} {
		clear(x)
	}
	const floor = -40
	for label, p := range a.points {
		vec.AddScaled(b.logs[label], b.logs[label], b.greatest, -1)
		vec.Exp(b.odds, b.logs[label], floor)
		vec.AddScaled(b.totals, b.totals, b.odds, 1)
		vec.AddScaled(b.energies, b.energies, b.odds, dsp.Power(p))
		vec.AddScaled(b.re, b.re, b.odds, real(p))
		vec.AddScaled(b.im, b.im, b.odds, imag(p))
	}
	b.means = dsp.Resize(b.means, n)
	for i, total := range b.totals {
		b.means[i], b.energies[i] = complex(b.re[i]/total, b.im[i]/total), b.energies[i]/total
	}
}

// orientation is how a constellation arrives: perhaps mirrored, and then turned anticlockwise.
type orientation struct {
	turn     int
	mirrored bool
}

// orientations returns all that differ.
func (a *alphabet) orientations() (all []orientation) {
	for turn := range a.turns {
		if all = append(all, orientation{turn, false}); a.TellsSideband() {
			all = append(all, orientation{turn, true})
		}
	}
	return all
}

// setUpright undoes an orientation, from x to dst.
func (a *alphabet) setUpright(dst, x []complex64, o orientation) {
	back := dsp.Phasor(-2 * math.Pi * float64(o.turn) / float64(a.turns))
	for i, y := range x {
		if dst[i] = dsp.Mul(y, back); o.mirrored {
			dst[i] = dsp.Conj(dst[i])
		}
	}
}

func (a *alphabet) nearest(y complex64) (best int) {
	for label, p := range a.points {
		if dsp.Power(y-p) < dsp.Power(y-a.points[best]) {
			best = label
		}
	}
	return best
}
