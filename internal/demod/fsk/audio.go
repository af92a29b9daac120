package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// audioIndices are the modulation indices at which audio is turned back into I/Q. Its gain is unknown, and only
// near the true index is a discriminator's click a whole turn, which does no harm.
var audioIndices = []float64{0.5, 0.65, 0.82, 1.03, 1.3, 1.65, 2.05}

// audio reads the output of an FM discriminator.
type audio struct {
	sampler
	// indices are those of audioIndices that the waveform may have.
	indices []float64
	// undoings each undo one radio's filter roughly, so that the eye opens. The equaliser does the rest. The one
	// that served last is first.
	undoings []func(*scratch, []float32) []float32
}

func newAudio(w Waveform, rateHz float64) *audio {
	const perSymbol = 4
	count, _ := slices.BinarySearch(audioIndices, 2*w.MaxDeviationHz/w.SymbolRateHz)
	const broadcastSeconds, voiceSeconds, highPassSeconds = 75e-6, 640e-6, 530e-6
	innerHz := w.SymbolRateHz * perSymbol
	return &audio{
		sampler: newSampler(w.SymbolRateHz, rateHz, perSymbol), indices: audioIndices[:max(count, 1)],
		undoings: []func(*scratch, []float32) []float32{
			func(_ *scratch, x []float32) []float32 { return x },
			func(m *scratch, x []float32) []float32 { return emphasise(m, x, broadcastSeconds*innerHz) },
			func(m *scratch, x []float32) []float32 { return emphasise(m, x, voiceSeconds*innerHz) },
			func(m *scratch, x []float32) []float32 { return restoreBass(m, x, highPassSeconds*innerHz) },
		},
	}
}

// riskShares are in the order of detect's ratios: the equaliser, each index and the plain slicer.
func (a *audio) riskShares() []float64 {
	const equaliserShare = 0.25
	n := len(a.indices)
	return slices.Concat([]float64{equaliserShare}, slices.Repeat([]float64{(1 - equaliserShare) / float64(n)}, n),
		[]float64{0})
}

func (a *audio) read(input []complex64, offset float64) *reading {
	a.mem.reset()
	window := a.sample(input, offset)
	flat := a.mem.reals.take(len(window))
	for i, x := range window {
		flat[i] = real(x)
	}
	var (
		best, sharp *eye
		cheap       linear
		chosen      int
	)
	for i, undo := range a.undoings {
		e := newEye(a.mem, undo(a.mem, flat), a.toneTaps, a.perSymbol)
		if better(best, e) == e {
			best, chosen = e, i
		}
		if i == 0 && e.peak >= signalOpening {
			sharp = e.sharpened()
			cheap = sharp.readLinear()
			if cheap.sure {
				break
			}
		}
	}
	if best.peak < signalOpening {
		return nil
	}
	if chosen != 0 {
		a.undoings[0], a.undoings[chosen] = a.undoings[chosen], a.undoings[0]
		sharp = best.sharpened()
		cheap = sharp.readLinear()
	}
	return a.detect(sharp, cheap)
}

func (a *audio) detect(e *eye, cheap linear) *reading {
	r := &reading{eye: e, freqHz: a.mem.values.take(len(e.times))}
	if cheap.ratios != nil {
		part := e.part(cheap.sample, cheap.ratios)
		r.ratios, r.sure = [][]float64{cheap.ratios}, cheap.sure
		r.snr = a.mem.filled(len(e.times), integrate(part).remodulate(a.indices[0]).measure())
		return r
	}
	// Noise that was added to the audio makes the phase wander, and then no index is of any use.
	const hissRatio = 2
	phase, equalised := integrate(e), likelihoods(a.mem, cheap.equalised)
	r.ratios = make([][]float64, len(a.indices)+2)
	r.ratios[0], r.ratios[len(a.indices)+1] = equalised, likelihoods(a.mem, e.values)
	r.ratios[1], r.snr = phase.remodulate(a.indices[0]).detect()
	switch {
	case e.sureOf(r.ratios[1], cheap.clicks):
		r.ratios, r.sure = r.ratios[1:2], true
	case e.unreliability(r.ratios[1]) < hissRatio*e.unreliability(equalised):
		for i, index := range a.indices[1:] {
			r.ratios[2+i], _ = phase.remodulate(index).detect()
		}
	}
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

// integral is the phase of the FM signal that would have given an eye, had it a swing of 1.
type integral struct {
	eye *eye
	// phases are laid out as a sequence's samples, and drift has one for each symbol.
	phases []float32
	drift  []float64
}

func integrate(e *eye) integral {
	n, count := e.perSymbol, len(e.times)
	gain, centre := 1/float64(n)/max(e.deviation(), 1e-6), weightedMean(e.middle, e.weights)
	first := max(int(e.times[0]-2)*n, 0)
	frequency := e.frequency[first:min(int(e.times[count-1]+3)*n, len(e.frequency))]
	running := e.mem.reals.take(len(frequency))
	var phase float64
	for i, f := range frequency {
		step := gain * (float64(f) - centre)
		running[i], phase = float32(phase+step/2), phase+step
	}
	in := integral{e, e.mem.reals.take(n * count), e.mem.localMean(e.middle, e.weights, levelSymbols)}
	for k, t := range e.times {
		i, a, b, c, d := cubic(t*float64(n)-float64(n-1)/2-float64(first), len(running)-n+1)
		for j := range n {
			x := running[i+j : i+j+4]
			in.phases[j*count+k] = a*x[0] + b*x[1] + c*x[2] + d*x[3]
		}
		in.drift[k] = (in.drift[k] - centre) * gain * float64(n)
	}
	return in
}

// remodulate returns the FM signal of a modulation index.
func (in integral) remodulate(index float64) *sequence {
	m, swing, steps := in.eye.mem, math.Pi*index, float32(index*circleSteps/2)
	samples, drift := m.samples.take(len(in.phases)), m.values.take(len(in.drift))
	for i, phase := range in.phases {
		samples[i] = circle[int64(phase*steps)&(circleSteps-1)]
	}
	for k, d := range in.drift {
		drift[k] = swing * d
	}
	return newSequence(samples, in.eye, swing, drift)
}

const circleSteps = 512

var circle = func() (phasors [circleSteps]complex64) {
	for i := range phasors {
		phasors[i] = dsp.Phasor(2 * math.Pi * float64(i) / circleSteps)
	}
	return phasors
}()
