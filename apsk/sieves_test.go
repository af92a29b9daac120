package apsk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/pilots"
)

func addNoise(random *rand.Rand, x []complex64, variance float64) []complex64 {
	for i := range x {
		gaussian := complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
		x[i] += dsp.Scale(gaussian, float32(math.Sqrt(variance/2)))
	}
	return x
}

func TestTheParitySievePassesEveryCodewordAndNoPattern(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sieve paritySieve
	var demapper constellation.Demapper
	for _, mode := range []*Mode{modes[0], mode32APSK} {
		refuted := func(bits []byte, aboveDB float64) bool {
			noise := mode.thresholdNoise() / dsp.FromDB(aboveDB)
			symbols := addNoise(random, mode.constellation.Map(mode.constellation.Labels(bits)), noise)
			demapper.ObserveWeighted(mode.constellation, symbols, noise, nil)
			return sieve.refutes(mode.coding, &demapper)
		}
		for aboveDB := -3.0; aboveDB < 12; aboveDB += 0.5 {
			bits := make([]byte, mode.code().Length())
			for i := range bits {
				bits[i] = byte(random.IntN(2))
			}
			if refuted(must(mode.encoder().Encode(bits[:mode.encoder().MessageBits()])), aboveDB) {
				t.Errorf("%s: a codeword is refuted %g dB over the threshold", mode.name, aboveDB)
			}
			if aboveDB >= 1 && !refuted(bits, aboveDB) {
				t.Errorf("%s: random bits pass %g dB over the threshold", mode.name, aboveDB)
			}
		}
	}
}

func TestTheClockSievePassesTheWeakestModeAndLittleNoise(t *testing.T) {
	const trials = 100
	random, mode := rand.New(rand.NewPCG(1, 2)), modes[0]
	taps := mode.kernel(pilots.SamplesPerSymbol).Taps()
	matched, timing := dsp.NewFastFilter(taps, 4096), dsp.NewInterpolator(dsp.LowPass(2, 0.55, 1.45))
	var sieve clockSieve
	var chances int
	for trial := range trials {
		impulses := make([]complex64, 4000)
		for i := 0; i < len(impulses); i += pilots.SamplesPerSymbol {
			impulses[i] = mode.constellation.Points[random.IntN(4)]
		}
		noise := addNoise(random, make([]complex64, len(impulses)), 1)
		if sieve.passes(matched.Filter(nil, noise)[:pilotSpanSamples], false) {
			chances++
		}
		heard := addNoise(random, matched.Filter(nil, impulses), pilots.SamplesPerSymbol*mode.thresholdNoise())
		late := make([]complex64, pilotSpanSamples)
		timing.Read(late, matched.Filter(nil, heard), 20+2*float64(trial)/trials, 1+100e-6)
		if !sieve.passes(late, false) {
			t.Errorf("frame %d is turned away", trial)
		}
	}
	if chances > trials/4 {
		t.Errorf("noise passes %d times in %d", chances, trials)
	}
}

func TestALaneGivesWhatTuningAfreshDoes(t *testing.T) {
	const rateHz = 11025
	var input dsp.History
	input.Append(addNoise(rand.New(rand.NewPCG(1, 2)), make([]complex64, 3*rateHz), 1))
	f := newFrontEnd(&input, rateHz, mode32APSK)
	borrowBench().equipFront(f)
	// The search moves on by hops, goes back, or resumes off its grid.
	for _, symbols := range []float64{0, 350, 700, 1400, 350, 700.3, 1050.3, 4000} {
		for _, centreHz := range []float64{1500, -700, 1650} { // The last is served by the lane of the first.
			f.tuneLane(f.symbols(symbols), searchSamples, centreHz)
			miss := slices.Clone(f.tuned)
			f.tune(f.symbols(symbols), searchSamples, centreHz)
			afresh, leastDB := f.tuned, 60.0
			if centreHz == 1650 { // Its phase is another, and so is what the resampler leaves beside the signal.
				miss, afresh, leastDB = f.filter.Filter(nil, miss), f.filter.Filter(nil, afresh), 40
				dsp.Normalise(afresh)
				vec.MulComplex(miss, miss, slices.Repeat([]complex64{1}, len(miss)),
					vec.DotConj(afresh, miss)/vec.DotConj(miss, miss))
			}
			for i, v := range afresh {
				miss[i] -= v
			}
			if errorDB := dsp.DB(dsp.MeanPower(miss)); errorDB > -leastDB {
				t.Errorf("at symbol %g and %g Hz they differ by %.0f dB", symbols, centreHz, errorDB)
			}
		}
	}
	if len(f.lanes) != 2 {
		t.Errorf("there are %d lanes", len(f.lanes))
	}
}
