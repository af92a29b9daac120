package excise

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// fitBlocks is how many sums a window is reduced to about a tone. More follow faster
	// keying, and let more of the other tones in.
	fitBlocks = 128
	// The grid of chirps, in radians at the ends of the window. Over 0.7 s it reaches
	// 60 Hz/s; each further step costs a small transform.
	chirpStep, chirpSteps = 1.5, 16
)

// model is a linear chirp whose complex amplitude is constant in pieces.
type model struct {
	frequency float64 // cycles a sample
	chirp     float64 // radians at the ends of the window
	pieces    []piece
}

type piece struct {
	from, to  int
	amplitude complex64
}

func (m model) power() float64 {
	var energy, weighted float64
	for _, p := range m.pieces {
		power := float64(dsp.Power(p.amplitude))
		energy += power * float64(p.to-p.from)
		weighted += power * power * float64(p.to-p.from)
	}
	return weighted / max(energy, math.SmallestNonzeroFloat64)
}

// fitter fits one tone at a time to a window.
type fitter struct {
	gaps       []Gap
	present    []int // how many samples before each lie outside the gaps
	block      int   // samples in each sum
	oscillator []complex64
	sums       []complex64
	fft        *dsp.FFT
	bins       [2 * fitBlocks]complex64
}

func (f *fitter) prepare(samples int, gaps []Gap) {
	f.gaps, f.block = gaps, (samples+fitBlocks-1)/fitBlocks
	f.oscillator, f.present = dsp.Resize(f.oscillator, samples), dsp.Resize(f.present, samples+1)
	for i := range f.present {
		f.present[i] = min(i, 1)
	}
	for _, gap := range gaps {
		clear(f.present[gap.From+1 : gap.To+1])
	}
	for i := range samples {
		f.present[i+1] += f.present[i]
	}
	if f.fft == nil {
		f.fft = dsp.NewFFT(2 * fitBlocks)
	}
}

// count returns how many samples of a run lie outside the gaps, but at least one.
func (f *fitter) count(from, to int) float32 { return float32(max(f.present[to]-f.present[from], 1)) }

// edge returns the first sample of a block.
func (f *fitter) edge(block int) int { return min(block*f.block, len(f.oscillator)) }

// tune sets the oscillator to a model's tone at unit amplitude, and to zero in the gaps.
func (f *fitter) tune(m model) {
	half := float64(len(f.oscillator)) / 2
	curve := m.chirp / (half * half)
	slope := 2*math.Pi*m.frequency - 2*curve*half
	// The phase is quadratic, so each row of samples is the one before times a fixed ramp and one turn.
	const row = 96
	var ramp [row]complex64
	value, turn := cmplx.Rect(1, m.chirp-2*math.Pi*m.frequency*half), cmplx.Rect(1, slope+curve)
	bend, rise, step := cmplx.Rect(1, 2*curve), complex(1, 0), cmplx.Rect(1, 2*curve*row)
	for i := range min(row, len(f.oscillator)) {
		f.oscillator[i], ramp[i] = complex64(value), complex64(rise)
		value, turn, rise = value*turn, turn*bend, rise*step
	}
	turn, bend = cmplx.Rect(1, (slope+curve*row)*row), cmplx.Rect(1, 2*curve*row*row)
	for from := row; from < len(f.oscillator); from += row {
		next := f.oscillator[from:min(from+row, len(f.oscillator))]
		vec.MulComplex(next, f.oscillator[from-row:], ramp[:], complex64(turn))
		turn *= bend
	}
	Blank(f.oscillator, f.gaps)
}

// reduce sums x against the oscillator over each block.
func (f *fitter) reduce(x []complex64) {
	f.sums = dsp.Resize(f.sums, len(x)/f.block)
	vec.DotConjBlocks(f.sums, x, f.oscillator, f.block)
	if rest := len(f.sums) * f.block; rest < len(x) {
		f.sums = append(f.sums, vec.DotConj(x[rest:], f.oscillator[rest:]))
	}
}

// dechirps undo each chirp of the grid, over fitBlocks sums.
var dechirps = sync.OnceValue(func() [][fitBlocks]complex64 {
	grid := make([][fitBlocks]complex64, 2*chirpSteps+1)
	for i := range grid {
		for b := range fitBlocks {
			t := (2*float64(b)+1)/fitBlocks - 1
			grid[i][b] = dsp.Phasor(-chirpStep * float64(dsp.Zigzag(i)) * t * t)
		}
	}
	return grid
})

// locate returns the steady tone near a frequency that fits best, on a grid.
func (f *fitter) locate(x []complex64, frequency float64) model {
	f.tune(model{frequency: frequency})
	f.reduce(x)
	bins := &f.bins
	var best model
	var most float32
	for i := range dechirps() {
		clear(bins[:])
		vec.MulComplex(bins[:len(f.sums)], f.sums, dechirps()[i][:], 1)
		f.fft.Forward(bins[:])
		// A chirp's strongest line may lie anywhere on its sweep.
		for k := -i - 2; k <= i+2; k++ {
			if power := dsp.Power(bins[k&(len(bins)-1)]); power > most {
				most = power
				best = model{
					frequency: float64(k) / float64(len(bins)*f.block), chirp: chirpStep * float64(dsp.Zigzag(i)),
				}
			}
		}
	}
	// The grid spans whole blocks, which may reach past the window.
	filled := float64(len(x)) / float64(fitBlocks*f.block)
	best.frequency += frequency + best.chirp*filled*(filled-1)*2/(math.Pi*float64(len(x)))
	best.chirp *= filled * filled
	return best
}

// subtract improves a model, and takes it from x. If it has pieces, they were taken before, and are put back first.
func (f *fitter) subtract(x []complex64, m model, keyed bool) model {
	f.tune(m)
	f.add(x, m, 1)
	edges := []int{0, 0}
	for range 2 {
		f.reduce(x)
		edges[len(edges)-1] = len(f.sums)
		if keyed {
			edges = f.segment()
		}
		m = f.newton(m, edges)
		f.tune(m)
	}
	m.pieces = nil
	for i, from := range edges[:len(edges)-1] {
		m.pieces = append(m.pieces, f.piece(x, f.edge(from), f.edge(edges[i+1])))
	}
	for i := 1; i < len(m.pieces); i++ {
		f.placeEdge(x, &m.pieces[i-1], &m.pieces[i])
	}
	f.add(x, m, -1)
	return m
}

func (f *fitter) add(x []complex64, m model, sign float32) {
	for _, p := range m.pieces {
		vec.AddTurned(x[p.from:p.to], f.oscillator[p.from:], dsp.Scale(p.amplitude, sign))
	}
}

func (f *fitter) piece(x []complex64, from, to int) piece {
	return piece{from, to, dsp.Scale(vec.DotConj(x[from:to], f.oscillator[from:]), 1/f.count(from, to))}
}

// newton takes one Gauss-Newton step in frequency and chirp. Each run of blocks between
// two edges has an amplitude of its own.
func (f *fitter) newton(m model, edges []int) model {
	half := float64(len(f.oscillator)) / 2
	// The normal equations for the terms t and t². The ridge holds what a short piece leaves open.
	var tt, tq, qq, te, qe, ridge float64
	for i, first := range edges[:len(edges)-1] {
		var amplitude complex64
		for _, s := range f.sums[first:edges[i+1]] {
			amplitude += s
		}
		amplitude = dsp.Scale(amplitude, 1/f.count(f.edge(first), f.edge(edges[i+1])))
		var w, wt, wq float64
		for b := first; b < edges[i+1]; b++ {
			t := float64(f.edge(b)+f.edge(b+1)-1)/2/half - 1
			weight := float64(dsp.Power(amplitude) * f.count(f.edge(b), f.edge(b+1)))
			miss := float64(imag(dsp.MulConj(f.sums[b], amplitude)))
			w, wt, wq = w+weight, wt+weight*t, wq+weight*t*t
			tt, tq, qq = tt+weight*t*t, tq+weight*t*t*t, qq+weight*t*t*t*t
			te, qe = te+miss*t, qe+miss*t*t
		}
		if w > 0 {
			tt, tq, qq, ridge = tt-wt*wt/w, tq-wt*wq/w, qq-wq*wq/w, ridge+1e-5*w
		}
	}
	tt, qq = tt+ridge, qq+ridge
	if determinant := tt*qq - tq*tq; determinant > 0 {
		m.frequency += (te*qq - qe*tq) / determinant / (2 * math.Pi * half)
		m.chirp += (qe*tt - te*tq) / determinant
	}
	return m
}

// segment returns the blocks at which the amplitude changes, with both ends, by optimal
// partitioning (Jackson et al., "An algorithm for optimal partitioning of data on an
// interval", 2005).
func (f *fitter) segment() []int {
	blocks := len(f.sums)
	var changes [fitBlocks]float32
	for b := 1; b < blocks; b++ {
		changes[b-1] = dsp.Power(f.sums[b] - f.sums[b-1])
	}
	slices.Sort(changes[:blocks-1])
	// Few neighbours straddle an edge, so their median difference measures the noise.
	penalty := pieceNats * changes[blocks/2] / (2 * math.Ln2 * float32(f.block))
	var gains, re, im, counts [fitBlocks + vec.RunsPadding]float32
	runs := vec.Runs{Gains: gains[:], Re: re[:], Im: im[:], Counts: counts[:]}
	for b, sum := range f.sums {
		re[b+1], im[b+1], counts[b+1] = re[b]+real(sum), im[b]+imag(sum), float32(f.present[f.edge(b+1)])
	}
	for to := 1; to < blocks; to++ {
		gains[to] = runs.BestGain(to) - penalty
	}
	edges := []int{blocks}
	for at := blocks; at > 0; {
		at = runs.BestStart(at)
		edges = append(edges, at)
	}
	slices.Reverse(edges)
	return edges
}

// placeEdge moves the edge between two pieces to the likeliest sample within a block.
func (f *fitter) placeEdge(x []complex64, left, right *piece) {
	from, to := max(left.to-f.block, left.from), min(left.to+f.block, right.to)
	edge := from
	var gain, most float32
	for i := from; i < to; i++ {
		gain += dsp.Power(x[i]-dsp.Mul(right.amplitude, f.oscillator[i])) -
			dsp.Power(x[i]-dsp.Mul(left.amplitude, f.oscillator[i]))
		if gain > most {
			edge, most = i+1, gain
		}
	}
	*left, *right = f.piece(x, left.from, edge), f.piece(x, edge, right.to)
}
