package sim

import (
	"bytes"
	"context"
	"errors"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// coins is an experiment whose true frame error rate is 10^-level.
func coins() Experiment {
	trial := func(level float64, seed uint64) Counts {
		random, counts := rand.New(rand.NewPCG(seed, 0)), Counts{Frames: 50}
		for range counts.Frames {
			if random.Float64() < math.Pow(10, -level) {
				counts.Errors++
			}
		}
		return counts
	}
	return Experiment{
		Name: "Coins", Axis: "Level, dB", TargetFER: 0.02, DefaultLevels: []float64{0, 1, 2, 9},
		NewTrial: func() (Trial, error) { return trial, nil },
	}
}

func mustSweep(t *testing.T, experiment Experiment, options Options) Curve {
	t.Helper()
	curve, err := Sweep(t.Context(), experiment, options)
	if err != nil {
		t.Fatal(err)
	}
	return curve
}

func TestSweepFindsAKnownCurve(t *testing.T) {
	done := 0.0
	curve := mustSweep(t, coins(), Options{MaxFrames: 100_000, MaxErrors: 2000, Seed: 1, Progress: func(p Progress) {
		if p.Done < done {
			t.Errorf("progress fell from %g to %g", done, p.Done)
		}
		done = p.Done
	}})
	if done != 1 {
		t.Errorf("progress ended at %g", done)
	}
	for _, p := range curve.Points {
		if want := math.Pow(10, -p.LevelDB) * float64(p.Frames); math.Abs(float64(p.Errors)-want) > 4*math.Sqrt(want) {
			t.Errorf("%+v: want about %.0f errors", p, want)
		}
	}
	if first, last := curve.Points[0], curve.Points[3]; first.Frames != 2000 || last.Frames != 100_000 {
		t.Errorf("the limits were missed: %+v and %+v", first, last)
	}
	if level, ok := curve.Crossing(); !ok || math.Abs(level+math.Log10(0.02)) > 0.04 {
		t.Errorf("crossing at %g (%v), want 1.70", level, ok)
	}
}

func TestSweepDependsOnTheSeedAlone(t *testing.T) {
	options := Options{MaxFrames: 5000, MaxErrors: 100, Seed: 7, Workers: 1}
	want := mustSweep(t, coins(), options).Points
	for _, options.Workers = range []int{2, 3, 16} {
		if got := mustSweep(t, coins(), options).Points; !slices.Equal(got, want) {
			t.Errorf("%d workers give %v, one gives %v", options.Workers, got, want)
		}
	}
	options.Levels = []float64{2, 1}
	if got := mustSweep(t, coins(), options).Points; got[0] != want[2] || got[1] != want[1] {
		t.Errorf("the other levels change the result: %v and %v", got, want)
	}
	options.Seed++
	if got := mustSweep(t, coins(), options).Points; got[0] == want[2] && got[1] == want[1] {
		t.Error("another seed gives the same result")
	}
}

func TestSweepRunsNoBatchBeyondItsFrames(t *testing.T) {
	var batches atomic.Int64
	experiment := coins()
	experiment.NewTrial = func() (Trial, error) {
		return func(float64, uint64) Counts { batches.Add(1); return Counts{Frames: 50} }, nil
	}
	mustSweep(t, experiment, Options{Levels: []float64{1, 2}, MaxFrames: 101, Workers: 3})
	if got := batches.Load(); got != 6 {
		t.Errorf("%d batches ran, want 3 for each level", got)
	}
}

func TestCancelledSweepKeepsItsCounts(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	curve, err := Sweep(ctx, coins(), Options{MaxFrames: 500, Progress: func(p Progress) {
		if p.Point.LevelDB == 1 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(curve.Points) != 2 || curve.Points[1].Frames != 50 {
		t.Errorf("got %v, %v", curve.Points, err)
	}
}

func TestSweepRefusesWhatCannotRun(t *testing.T) {
	broken, empty := coins(), coins()
	broken.NewTrial = func() (Trial, error) { return nil, errors.New("out of coins") }
	empty.NewTrial = func() (Trial, error) { return func(float64, uint64) Counts { return Counts{} }, nil }
	for cause, test := range map[string]struct {
		experiment Experiment
		options    Options
	}{
		"out of coins": {broken, Options{MaxFrames: 1}},
		"no frames":    {empty, Options{MaxFrames: 1}},
		"one frame":    {coins(), Options{}},
		"one level":    {coins(), Options{MaxFrames: 1, Levels: []float64{}}},
		"finite":       {coins(), Options{MaxFrames: 1, Levels: []float64{math.NaN()}}},
		"negative":     {coins(), Options{MaxFrames: 1, Workers: -1}},
	} {
		if _, err := Sweep(t.Context(), test.experiment, test.options); err == nil ||
			!strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func TestIntervalMatchesTheBinomialTables(t *testing.T) {
	for counts, want := range map[Counts][2]float64{
		{Frames: 10, Errors: 5}:   {0.1871, 0.8129},
		{Frames: 100, Errors: 10}: {0.0490, 0.1762},
		{Frames: 100}:             {0, 1 - math.Pow(0.025, 0.01)},
		{Frames: 1, Errors: 1}:    {0.025, 1},
	} {
		if low, high := counts.Interval(); math.Abs(low-want[0]) > 1e-4 || math.Abs(high-want[1]) > 1e-4 {
			t.Errorf("%+v: %g to %g, want %v", counts, low, high, want)
		}
	}
}

// curveOf has the given errors at levels 0, 1, 2 and so on.
func curveOf(frames int, errs ...int) Curve {
	curve := Curve{Name: "Test", Axis: "Level, dB", TargetFER: 0.01}
	for i, n := range errs {
		curve.Points = append(curve.Points, Point{float64(i), Counts{Frames: frames, Errors: n}})
	}
	return curve
}

func TestCrossing(t *testing.T) {
	const none = -1
	for name, test := range map[string]struct {
		curve Curve
		want  float64
	}{
		"halfway":              {curveOf(1000, 900, 100, 1, 0), 1.5},
		"last of two":          {curveOf(1000, 100, 1, 100, 1), 2.5},
		"bounded by no errors": {curveOf(3687, 369, 0), 0.5},
		"too few frames":       {curveOf(100, 10, 0), none},
		"rises again":          {curveOf(1000, 100, 1, 100), none},
		"always below":         {curveOf(1000, 5, 1), none},
	} {
		if got, ok := test.curve.Crossing(); ok != (test.want != none) || ok && math.Abs(got-test.want) > 0.001 {
			t.Errorf("%s: got %g (%v), want %g", name, got, ok, test.want)
		}
	}
}

func TestPlotCopesWithAnyCurve(t *testing.T) {
	for _, curve := range []Curve{curveOf(1000, 1000, 100, 1, 0), curveOf(20, 0), curveOf(20, 20)} {
		var image bytes.Buffer
		if err := curve.WritePNG(&image); err != nil {
			t.Fatal(err)
		}
		if _, err := png.Decode(&image); err != nil {
			t.Errorf("%v: %v", curve.Points, err)
		}
	}
}

func TestParseLevels(t *testing.T) {
	for text, want := range map[string][]float64{
		"50":               {50},
		"-1, 0.1:0.3:0.1":  {-1, 0.1, 0.2, 0.3},
		"15.68:15.9:0.1,3": {15.68, 15.78, 15.88, 3},
		"":                 nil,
		"1:2":              nil,
		"2:1:1":            nil,
		"1:2:0":            nil,
		"0:1:1e-9":         nil,
		"NaN":              nil,
		"1e9":              nil,
	} {
		if got, err := ParseLevels(text); !slices.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
}
