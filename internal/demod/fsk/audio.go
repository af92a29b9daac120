package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// audioIndices are the modulation indices at which audio is turned back into I/Q. Its gain is unknown, and only
// near the true index is a discriminator's click a whole turn, which does no harm.
var audioIndices = []float64{0.5, 0.65, 0.82, 1.03, 1.3, 1.65}

// audio reads the output of an FM discriminator.
type audio struct {
	sampler
	symbolRateHz float64
	// indices are those of audioIndices that the waveform may have.
	indices []float64
}

func newAudio(w Waveform, rateHz float64) *audio {
	const perSymbol = 4
	count, _ := slices.BinarySearch(audioIndices, 2*w.MaxDeviationHz/w.SymbolRateHz)
	return &audio{newSampler(w.SymbolRateHz, rateHz, perSymbol), w.SymbolRateHz, audioIndices[:max(count, 1)]}
}

// riskShares are in the order of read's ratios: each index, the equaliser and the plain slicer.
func (a *audio) riskShares() []float64 {
	const equaliserShare = 0.25
	n := len(a.indices)
	return append(slices.Repeat([]float64{(1 - equaliserShare) / float64(n)}, n), equaliserShare, 0)
}

func (a *audio) read(input []complex64, offset float64) *reading {
	a.mem.reset()
	window := a.sample(input, offset)
	flat := a.mem.reals.take(len(window))
	for i, x := range window {
		flat[i] = real(x)
	}
	// A radio's filters are undone roughly here, so that the eye opens, and the equaliser does the rest.
	const broadcastSeconds, voiceSeconds, highPassSeconds = 75e-6, 640e-6, 530e-6
	rateHz := a.symbolRateHz * float64(a.perSymbol)
	var best *eye
	for _, frequency := range [][]float32{
		flat, emphasise(a.mem, flat, broadcastSeconds*rateHz), emphasise(a.mem, flat, voiceSeconds*rateHz),
		restoreBass(a.mem, flat, highPassSeconds*rateHz),
	} {
		best = better(best, newEye(a.mem, frequency, a.toneTaps, a.perSymbol))
	}
	// In noise a narrow radio's phase steps are spread evenly, which is an opening of 3, with peaks near 5.
	const leastAudioOpening = 5.5
	if best.peak < leastAudioOpening {
		return nil
	}
	best.sharpen()
	r := &reading{eye: best, freqHz: a.mem.values.take(len(best.times))}
	for _, index := range a.indices {
		ratios, snr := remodulate(best, math.Pi*index).likelihoods()
		r.ratios = append(r.ratios, ratios)
		if r.snr == nil {
			r.snr = snr
		}
	}
	r.ratios = append(r.ratios, likelihoods(a.mem, best.equalise()), likelihoods(a.mem, best.values))
	return r
}

// emphasise undoes a one-pole low-pass filter, whose time constant is in samples.
func emphasise(m *scratch, x []float32, constant float64) []float32 {
	y := m.reals.take(len(x))
	for i := 2; i+2 < len(x); i++ {
		y[i] = x[i] + float32(constant/12)*(8*(x[i+1]-x[i-1])-(x[i+2]-x[i-2]))
	}
	return y
}

// restoreBass undoes a one-pole high-pass filter, whose time constant is in samples, but for the lowest
// frequencies, where only noise is left.
func restoreBass(m *scratch, x []float32, constant float64) []float32 {
	const keep = 1 - 1.0/512
	y := m.reals.take(len(x))
	var sum float32
	for i, v := range x {
		y[i] = v + (sum+v/2)/float32(constant)
		sum = keep*sum + v
	}
	return y
}

// remodulate detects the sequence in the FM signal that would have given an eye, had it so much swing.
func remodulate(e *eye, swing float64) *sequence {
	gain := swing / float64(e.perSymbol) / max(e.deviation(), 1e-6)
	centre := weightedMean(e.middle, e.weights)
	signal := e.mem.samples.take(len(e.frequency))
	var phase float64
	for i, f := range e.frequency {
		step := gain * (float64(f) - centre)
		signal[i] = circle[int64((phase+step/2)*(circleSteps/(2*math.Pi)))&(circleSteps-1)]
		phase += step
	}
	drift := e.mem.localMean(e.middle, e.weights, levelSymbols)
	for k := range drift {
		drift[k] = (drift[k] - centre) * gain * float64(e.perSymbol)
	}
	return detectSequence(signal, e, swing, drift)
}

const circleSteps = 512

var circle = func() (phasors [circleSteps]complex64) {
	for i := range phasors {
		phasors[i] = dsp.Phasor(2 * math.Pi * float64(i) / circleSteps)
	}
	return phasors
}()
