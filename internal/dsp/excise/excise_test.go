package excise_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
)

const samples = 3500

// signal is QPSK of unit power, at two samples a symbol.
func signal(seed uint64) []complex64 {
	random := rand.New(rand.NewPCG(seed, 1))
	taps := dsp.RootRaisedCosine(0.05, 2, 32).Taps()
	x := make([]complex64, samples+len(taps)-1)
	for i := 0; i < len(x); i += 2 {
		x[i] = dsp.Phasor(math.Pi / 2 * float64(random.IntN(4)))
	}
	x = dsp.Filter(nil, x, taps)
	dsp.Normalise(x)
	return x
}

// tone is on for period samples and off for as many, unless period is 0.
type tone struct {
	frequency, dB, chirp float64
	period               int
}

func (c tone) add(x []complex64) {
	for i := range x {
		if c.period == 0 || i/c.period%2 == 0 {
			t := float64(2*i)/samples - 1
			phase := 2*math.Pi*c.frequency*float64(i) + c.chirp*t*t
			x[i] += dsp.Scale(dsp.Phasor(phase), float32(math.Sqrt(dsp.FromDB(c.dB))))
		}
	}
}

func errorDB(got, want []complex64) float64 {
	miss := slices.Clone(got)
	for i := range miss {
		miss[i] -= want[i]
	}
	return dsp.DB(dsp.MeanPower(miss))
}

func TestTonesAreSubtracted(t *testing.T) {
	for name, c := range map[string]struct {
		tones  []tone
		gaps   []excise.Gap
		mostDB float64
	}{
		"weak":       {tones: []tone{{0.1, -14, 0, 0}}, mostDB: -23},
		"DC":         {tones: []tone{{0, 40, 0, 0}}, mostDB: -23},
		"drifting":   {tones: []tone{{-0.2, 10, 19, 0}}, mostDB: -23},
		"three":      {tones: []tone{{0.1, 10, 1, 0}, {0.11, 10, -2, 0}, {-0.07, -5, 0, 0}}, mostDB: -20},
		"close pair": {tones: []tone{{0.1, 10, 0, 0}, {0.101, 9, 0, 0}}, mostDB: -20},
		"ends":       {tones: []tone{{0.03, 10, 1, 2000}}, mostDB: -21},
		"keyed":      {tones: []tone{{0.03, 10, 0, 410}, {-0.1, 5, 0, 0}}, mostDB: -17},
		"with a gap": {tones: []tone{{0.03, 10, 0, 0}}, gaps: []excise.Gap{{From: 900, To: 1100}}, mostDB: -23},
	} {
		for seed := range uint64(5) {
			want := signal(seed)
			x := slices.Clone(want)
			for _, tone := range c.tones {
				tone.add(x)
			}
			excise.Blank(x, c.gaps)
			excise.Blank(want, c.gaps)
			var canceller excise.Canceller
			notched := slices.Clone(x)
			if !canceller.Notch(notched) || c.tones[0].dB < 20 && errorDB(notched, want) > -3 {
				t.Errorf("%s, seed %d: the notch leaves %.1f dB", name, seed, errorDB(notched, want))
			}
			found := canceller.Subtract(x, c.gaps)
			if left := errorDB(x, want); left > c.mostDB {
				t.Errorf("%s, seed %d: %.1f dB is left of %+v", name, seed, left, found)
			}
			if !slices.ContainsFunc(found, func(got excise.Tone) bool {
				return math.Abs(got.Frequency-c.tones[0].frequency) < 2e-4 &&
					math.Abs(dsp.DB(got.Power)-c.tones[0].dB) < 2
			}) {
				t.Errorf("%s, seed %d: found %+v", name, seed, found)
			}
		}
	}
}

func TestCleanSignalAndSilenceAreLeftAlone(t *testing.T) {
	var canceller excise.Canceller
	var blanker excise.Blanker
	for seed := range uint64(20) {
		x := signal(seed)
		if canceller.Notch(x) || canceller.Subtract(x, nil) != nil || len(blanker.Find(x, 4, excise.ClickRatio)) > 0 {
			t.Errorf("seed %d: found interference", seed)
		}
	}
	for _, n := range []int{0, 3, samples} {
		if x := make([]complex64, n); canceller.Notch(x) || canceller.Subtract(x, nil) != nil {
			t.Errorf("found a tone in %d zeros", n)
		}
	}
}

func TestGapsAreFoundAndANeighbourIsNot(t *testing.T) {
	x := signal(1)
	clear(x[500:550])
	for i := range 5 {
		x[1000+i] *= 100
	}
	inBand := slices.Clone(x)
	for i := range 100 {
		x[2000+i] += dsp.Scale(dsp.Phasor(3*float64(i)), 10)
	}
	var blanker excise.Blanker
	gaps := blanker.Find(x, 4, excise.ClickRatio)
	if len(gaps) != 3 {
		t.Fatalf("found %+v", gaps)
	}
	gaps = blanker.Confirm(gaps, inBand, 0, 4)
	want := []excise.Gap{{From: 500, To: 550, Mute: true}, {From: 1000, To: 1005}}
	if !slices.EqualFunc(gaps, want, func(a, b excise.Gap) bool {
		return a.Mute == b.Mute && a.From <= b.From && a.From > b.From-8 && a.To >= b.To && a.To < b.To+8
	}) {
		t.Errorf("confirmed %+v", gaps)
	}
}
