package apsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/pilots"
)

const (
	equaliserReach = 16 // symbols on each side
	centreTap      = pilots.SamplesPerSymbol * equaliserReach
	equaliserTaps  = 2*centreTap + 1
	// trainedSymbols are those of a frame whose taps all lie within it.
	trainedSymbols = pilots.FrameSymbols - 2*equaliserReach
	// freeTaps is how many the data really decide: half the band is empty.
	freeTaps = 36
	// ridge is the diagonal loading, as a share of the signal's power. It holds the other
	// taps near those of no filter; more would leave ISI at the band's edges.
	ridge = 3e-4
	// forgettingFactor is what is kept of earlier frames, for each new one: more gives
	// quieter taps, less follows a changed filter sooner.
	forgettingFactor = 0.92
	// significance is how many times more error the taps must take out than they
	// would by fitting noise. From 2 on they do more good than harm.
	significance = 2.2
)

// equaliser undoes the intersymbol interference (ISI) of a rig's or an SDR program's
// filter. It is a fractionally spaced (T/2) linear MMSE equaliser, fitted by least squares
// to whole frames (Gitlin and Weinstein, Bell System Technical Journal 60(2), 1981).
// On a flat channel it stays out of the way altogether.
type equaliser struct {
	equaliserState
	*equaliserScratch
}

// equaliserState is what an equaliser has learnt. With weights at 0, only the taps count.
type equaliserState struct {
	// active is set while the taps are in use.
	active bool
	taps   [equaliserTaps]complex128

	// The normal equations, summed over frames with fading weights.
	gram                    [equaliserTaps * (equaliserTaps + 1) / 2]complex128 // on and below the diagonal
	cross                   [equaliserTaps]complex128
	energy                  float64
	weights, squaredWeights float64
}

func triangular(row, column int) int { return row*(row+1)/2 + column }

// apply returns samples less centreTap at each end, equalised.
func (q *equaliser) apply(samples []complex64) []complex64 {
	if !q.active {
		return samples[centreTap : len(samples)-centreTap]
	}
	return q.filter.Filter(samples, q.taps[:])
}

// accumulate adds a frame to the normal equations, from the samples that apply was
// given, with the timing, phase and gain that were estimated from its output. keep is
// the weight that the earlier frames retain.
func (q *equaliser) accumulate(estimator *pilots.Estimator, samples []complex64, keep float64) {
	for phase := range q.phases {
		q.phases[phase] = estimator.Apply(q.phases[phase], samples[centreTap:], float64(phase)/pilots.SamplesPerSymbol)
	}
	// Along a diagonal, each sum differs from the one before only at its ends.
	for phase := range q.phases {
		for lag := range equaliserTaps - phase {
			sum := complex128(vec.DotConj(q.column(phase), q.column(phase+lag)))
			for j, i := phase, phase+lag; i < equaliserTaps; j, i = j+len(q.phases), i+len(q.phases) {
				if j > phase {
					const last = trainedSymbols - 1
					entering := dsp.MulConj(q.column(j)[last], q.column(i)[last])
					leaving := dsp.MulConj(q.column(j - len(q.phases))[0], q.column(i - len(q.phases))[0])
					sum += complex128(entering - leaving)
				}
				q.gram[triangular(i, j)] = complex(keep, 0)*q.gram[triangular(i, j)] + sum
			}
		}
	}
	for i := range q.cross {
		q.cross[i] *= complex(keep, 0)
	}
	q.energy, q.weights, q.squaredWeights = keep*q.energy, keep*q.weights+1, keep*keep*q.squaredWeights+1
}

// column returns what one tap sees at each trained symbol.
func (q *equaliser) column(tap int) []complex64 {
	return q.phases[tap%len(q.phases)][tap/len(q.phases):][:trainedSymbols]
}

func (q *equaliser) factor() (load float64, ok bool) {
	load = ridge * real(q.gram[triangular(centreTap, centreTap)])
	return load, q.solver.Factor(equaliserTaps, func(i, j int) complex128 {
		if i == j {
			return q.gram[triangular(i, j)] + complex(load, 0)
		}
		return q.gram[triangular(i, j)]
	})
}

// train fits the taps to what the frame last accumulated is taken to be.
func (q *equaliser) train(frame []complex64) {
	target := frame[equaliserReach:][:trainedSymbols]
	for tap := range q.cross {
		q.cross[tap] += complex128(vec.DotConj(target, q.column(tap)))
	}
	q.energy += dsp.MeanPower(target) * trainedSymbols
	load, ok := q.factor()
	q.active = ok
	if !ok {
		return
	}
	q.taps = q.cross
	q.taps[centreTap] += complex(load, 0)
	q.solver.Solve(q.taps[:])

	fitted := q.energy + load*real(q.taps[centreTap])
	for tap, weight := range q.taps {
		fitted -= real(weight*cmplx.Conj(q.cross[tap])) + load*real(weight*cmplx.Conj(weight))
	}
	centre := q.cross[centreTap]
	plain := q.energy - real(centre*cmplx.Conj(centre))/real(q.gram[triangular(centreTap, centreTap)])
	const minNoise = 1e-5 // ISI that is 50 dB down is not worth a filter.
	noise := max(fitted/(q.weights*trainedSymbols), minNoise)
	q.active = plain-fitted > significance*freeTaps*noise*q.squaredWeights/q.weights
}

// trainBlind fits the taps to the frame last accumulated without any decisions, by
// making the output as unlike Gaussian noise as it can (Shalvi and Weinstein,
// "Super-exponential methods for blind deconvolution", 1993). The carrier's phase
// does not matter to it.
func (q *equaliser) trainBlind() {
	const iterations = 8
	_, q.active = q.factor()
	if !q.active {
		return
	}
	clear(q.taps[:])
	q.taps[centreTap] = 1
	samples := make([]complex64, 0, pilots.SamplesPerSymbol*pilots.FrameSymbols)
	for n := range pilots.FrameSymbols {
		samples = append(samples, q.phases[0][n], q.phases[1][n])
	}
	target := make([]complex64, trainedSymbols)
	for range iterations {
		output := q.filter.Filter(samples, q.taps[:])
		for n := range target {
			target[n] = output[pilots.SamplesPerSymbol*n]
		}
		dsp.Normalise(target)
		for n, y := range target {
			target[n] = dsp.Scale(y, 2-dsp.Power(y))
		}
		for tap := range q.taps {
			q.taps[tap] = complex128(vec.DotConj(target, q.column(tap)))
		}
		q.solver.Solve(q.taps[:])
	}
	q.active = !math.IsNaN(real(q.taps[centreTap]))
}
