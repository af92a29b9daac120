package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// softDecisions are the soft decisions on a run of symbols.
type softDecisions struct {
	// logs holds the log-likelihood of each label for each symbol, over that of the likeliest,
	// and totals the sum of those likelihoods.
	logs   [8][]float32
	totals []float32
	// means and energies are the expected value of each symbol, and of its power.
	means    []complex64
	energies []float32

	re, im, greatest, odds []float32
}

func (s *softDecisions) form(symbols []complex64, weights []float32, noise float64, a *alphabet) {
	n := len(symbols)
	for _, x := range []*[]float32{&s.totals, &s.energies, &s.re, &s.im, &s.greatest, &s.odds} {
		*x = dsp.Resize(*x, n)
	}
	for i, y := range symbols {
		s.re[i], s.im[i] = real(y), imag(y)
	}
	precision := float32(1 / noise)
	for label, p := range a.points {
		logs := dsp.Resize(s.logs[label], n)
		vec.Plane(logs, s.re, s.im, 2*precision*real(p), 2*precision*imag(p), -precision*dsp.Power(p))
		vec.Mul(logs, logs, weights)
		if label == 0 {
			copy(s.greatest, logs)
		}
		vec.Max(s.greatest, s.greatest, logs)
		s.logs[label] = logs
	}
	for _, x := range [][]float32{s.totals, s.energies, s.re, s.im} {
		clear(x)
	}
	const floor = -40
	for label, p := range a.points {
		vec.AddScaled(s.logs[label], s.logs[label], s.greatest, -1)
		vec.Exp(s.odds, s.logs[label], floor)
		vec.AddScaled(s.totals, s.totals, s.odds, 1)
		vec.AddScaled(s.energies, s.energies, s.odds, dsp.Power(p))
		vec.AddScaled(s.re, s.re, s.odds, real(p))
		vec.AddScaled(s.im, s.im, s.odds, imag(p))
	}
	s.means = dsp.Resize(s.means, n)
	for i, total := range s.totals {
		s.means[i], s.energies[i] = complex(s.re[i]/total, s.im[i]/total), s.energies[i]/total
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
		all = append(all, orientation{turn, false})
		if a.TellsSideband() {
			all = append(all, orientation{turn, true})
		}
	}
	return all
}

// setUpright undoes an orientation, from x to dst.
func (a *alphabet) setUpright(dst, x []complex64, o orientation) {
	back := dsp.Phasor(-2 * math.Pi * float64(o.turn) / float64(a.turns))
	for i, y := range x {
		dst[i] = dsp.Mul(y, back)
		if o.mirrored {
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
