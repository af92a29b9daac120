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
	// wary counts down the windows after a click in a strong signal. Where some clicks show, others pass unseen.
	wary int
	// undoings each undo one radio's filter roughly, so that the eye opens. The equaliser does the rest. The one
	// that served last is first.
	undoings []func(*scratch, []float32) []float32
	// unopposed counts down the plain eyes for which the first is not compared with the others.
	unopposed int
}

func newAudio(w Waveform, rateHz float64) *audio {
	const perSymbol = 4
	count, _ := slices.BinarySearch(audioIndices, 2*w.MaxDeviationHz/w.SymbolRateHz)
	const broadcastSeconds, voiceSeconds, highPassSeconds = 75e-6, 640e-6, 530e-6
	innerHz := w.SymbolRateHz * perSymbol
	return &audio{
		sampler: newSampler(w, rateHz, perSymbol), indices: audioIndices[:max(count, 1)],
		undoings: []func(*scratch, []float32) []float32{
			func(_ *scratch, x []float32) []float32 { return x },
			func(m *scratch, x []float32) []float32 { return emphasise(m, x, broadcastSeconds*innerHz) },
			func(m *scratch, x []float32) []float32 { return emphasise(m, x, voiceSeconds*innerHz) },
			func(m *scratch, x []float32) []float32 { return restoreBass(m, x, highPassSeconds*innerHz) },
		},
	}
}

// riskShares are in the order of detect's ratios: the best linear detector, each index, and another linear one.
func (a *audio) riskShares() []float64 {
	const equaliserShare = 0.25
	n := len(a.indices)
	return slices.Concat([]float64{equaliserShare}, slices.Repeat([]float64{(1 - equaliserShare) / float64(n)}, n),
		[]float64{0})
}

func (a *audio) read(w window) *reading {
	if !w.presumed {
		a.mem.reset()
	}
	samples := a.sample(w.input, w.offset)
	flat := a.mem.reals.take(len(samples))
	for i, x := range samples {
		flat[i] = real(x)
	}
	look := func(undoing int) *eye {
		return newEye(a.mem, a.undoings[undoing](a.mem, flat), a.toneTaps, a.perSymbol)
	}
	best := look(0)
	if best.peak >= signalOpening && a.wary == 0 {
		e := best.sharpened()
		if cheap := e.readLinear(false); cheap.sure {
			a.flywheel.forget()
			return a.detect(e, cheap)
		}
	}
	// Each filter has a delay of its own, which would upset the flywheel. So one must be plainly better to take
	// over from a faint signal's, and not just suit the noise beside that.
	const loyalty, noiseMerit = 1.1, 150
	chosen, merit := 0, best.merit
	if a.flywheel.turning(w) {
		merit = loyalty*merit + noiseMerit
	}
	contested := !w.presumed && a.contests(best)
	for i := 1; i < len(a.undoings) && contested; i++ {
		if e := look(i); e.merit > merit {
			best, chosen, merit = e, i, e.merit
		}
	}
	if chosen != 0 {
		a.unopposed = 0
	}
	wheel := a.flywheel
	if chosen != 0 && wheel != nil {
		wheel = &flywheel{fft: wheel.fft}
	}
	e := wheel.look(best, w, signalOpening, func(e *eye, deviation float64) *sequence {
		return integrate(e, deviation).remodulate(a.indices[0])
	})
	if e == nil {
		return nil
	}
	a.flywheel, a.undoings[0], a.undoings[chosen] = wheel, a.undoings[chosen], a.undoings[0]
	return a.detect(e, e.readLinear(a.wary > 0))
}

// contests reports whether the other undoings are to be tried. A radio keeps its filter, so while the eye is plain
// that is done only now and then.
func (a *audio) contests(e *eye) bool {
	const unopposedWindows = 7
	switch {
	case !e.plain():
		a.unopposed = 0
	case a.unopposed == 0:
		a.unopposed = unopposedWindows
	default:
		a.unopposed--
		return false
	}
	return true
}

func (a *audio) detect(e *eye, cheap linear) *reading {
	const waryWindows = 16
	a.wary = max(a.wary-1, 0)
	if e.clicked(cheap.clicks, weightOf(plainOpening)) {
		a.wary = waryWindows
	}
	r := &reading{eye: e, freqHz: a.mem.values.take(len(e.times))}
	if cheap.ratios != nil {
		part := e.part(cheap.sample, cheap.ratios)
		r.ratios, r.sure = [][]float64{cheap.ratios}, cheap.sure
		r.snr = a.mem.filled(len(e.times), integrate(part, part.deviation()).remodulate(a.indices[0]).measure())
		return r
	}
	phase := integrate(e, e.deviation())
	r.ratios = make([][]float64, len(a.indices)+2)
	equalised, remodulated := e.likelihoods(cheap.equalised), r.ratios[1:][:len(a.indices)]
	r.ratios[0], r.ratios[len(a.indices)+1] = equalised, e.likelihoods(e.values)
	remodulated[0], r.snr = phase.remodulate(a.indices[0]).detect(refineSpans...).likelihoods()
	// Noise that was added to the audio makes the phase wander, and then no index is of any use.
	const hissRatio = 2
	linearDoubt, doubt := e.unreliability(equalised), e.unreliability(remodulated[0])
	if linearDoubt < doubt {
		matched := e.likelihoods(e.match(cheap.equalised))
		r.ratios[len(a.indices)+1] = matched
		if e.unreliability(matched) < linearDoubt {
			r.ratios[0], r.ratios[len(a.indices)+1] = matched, equalised
		}
	}
	hiss := doubt > hissRatio*linearDoubt
	if hiss && !e.clicked(cheap.clicks, e.signalWeight()) {
		return r
	}
	// At twice an index, a click is just a symbol of the other sign. So that one is tried however sure this is.
	twice, _ := slices.BinarySearch(a.indices[:len(a.indices)-1], 2*a.indices[0])
	enough := hiss || e.sureOf(remodulated[0])
	for i := 1; i < len(a.indices); i++ {
		if !enough || i == twice {
			remodulated[i], _ = phase.remodulate(a.indices[i]).detect(refineSpans...).likelihoods()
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
	// phases are laid out as a sequence's samples, and so are spikes, the part of each step that is too quick to be
	// signal. drift has one for each symbol.
	phases, spikes []float32
	drift          []float64
}

func integrate(e *eye, deviation float64) integral {
	n, count := e.perSymbol, len(e.times)
	gain, centre := 1/float64(n)/max(deviation, 1e-6), weightedMean(e.middle, e.weights)
	first := max(int(e.times[0]-2)*n, 0)
	frequency := e.frequency[first:min(int(e.times[count-1]+3)*n, len(e.frequency))]
	running := e.mem.reals.take(len(frequency))
	var phase float64
	for i, f := range frequency {
		step := gain * (float64(f) - centre)
		running[i], phase = float32(phase+step/2), phase+step
	}
	in := integral{
		eye: e, phases: e.mem.reals.take(n * count), spikes: e.mem.reals.take(n * count),
		drift: e.mem.localMean(e.middle, e.weights, e.lasting(levelSymbols)),
	}
	for k, t := range e.times {
		i, a, b, c, d := cubic(t*float64(n)-float64(n-1)/2-float64(first), len(running)-n+1)
		for j := range n {
			x := running[i+j : i+j+4]
			in.phases[j*count+k] = a*x[0] + b*x[1] + c*x[2] + d*x[3]
			at := first + i + j + 1
			spike := b*(e.frequency[at]-e.tone[at]) + c*(e.frequency[at+1]-e.tone[at+1])
			in.spikes[j*count+k] = float32(gain) * spike
		}
		in.drift[k] = (in.drift[k] - centre) * gain * float64(n)
	}
	return in
}

// remodulate returns the FM signal of a modulation index.
func (in integral) remodulate(index float64) *sequence {
	m, swing := in.eye.mem, math.Pi*index
	samples, drift := m.samples.takeDirty(len(in.phases)), m.values.take(len(in.drift))
	// The phase moves quickly where the envelope was low, and so says little.
	damping := float32(swing * swing)
	for i, phase := range in.phases {
		samples[i] = dsp.Scale(dsp.Turn(index/2*float64(phase)), 1/(1+damping*in.spikes[i]*in.spikes[i]))
	}
	for k, d := range in.drift {
		drift[k] = swing * d
	}
	return newSequence(samples, in.eye, swing, drift)
}
