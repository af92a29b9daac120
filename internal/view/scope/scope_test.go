package scope

import (
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func noise(seed uint64, n int, power float64) []complex64 {
	samples := make([]complex64, n)
	channel.NewNoise(seed).Add(samples, power)
	return samples
}

func (w *Waterfall) catchUp(s *Scope, lowHz, highHz float64) (repainted bool) {
	for {
		rows := w.Advance(s, lowHz, highHz)
		if repainted = repainted || rows == Rows; rows == 0 {
			return repainted
		}
	}
}

func (w *Waterfall) median(row, fromColumn, toColumn int) float64 {
	levels := make([]float32, Columns)
	w.Row(levels, row)
	return float64(sortedSample(levels[fromColumn:toColumn])[sampleSize/2])
}

func TestAToneShowsInItsColumnAtAnyLevelAndZoom(t *testing.T) {
	for _, c := range []struct{ rateHz, toneHz, lowHz, highHz, gain float64 }{
		{48000, 1500, 0, 4000, 1},
		{8000, -126, -4000, 4000, 1e-6},
		{2.4e6, 300e3, -1.2e6, 1.2e6, 1e4},
		{2.4e6, -500e3, -504e3, -499e3, 1},
	} {
		samples := noise(1, min(int(c.rateHz/2), 400000), c.gain*c.gain)
		for i := range samples {
			samples[i] += dsp.Scale(dsp.Phasor(2*math.Pi*c.toneHz/c.rateHz*float64(i)), float32(c.gain/2))
		}
		var s Scope
		var w Waterfall
		s.Feed(samples, radio.Format{RateHz: c.rateHz})
		w.catchUp(&s, c.lowHz, c.highHz)
		levels := make([]float32, Columns)
		w.Trace(levels)
		peak, want := slices.Index(levels, slices.Max(levels)), Columns*(c.toneHz-c.lowHz)/(c.highHz-c.lowHz)
		floor := w.median(0, 0, Columns)
		if math.Abs(float64(peak)-want) > 8 || levels[peak] < 0.6 || floor < 0.08 || floor > 0.3 {
			t.Errorf("%+v: %.2f in column %d, over noise at %.2f", c, levels[peak], peak, floor)
		}
	}
}

func TestOnlyAChangeOfGainMovesTheScale(t *testing.T) {
	const rateHz, n = 8000, 16000
	format := radio.Format{RateHz: rateHz}
	// This signal is 40 dB over the noise. It fills most of one view, and all of the other.
	signal := dsp.NewKernelResampler(dsp.LowPass(rateHz, 1300, 1400), 1).Process(nil, noise(2, n, 1e4))
	for i, v := range noise(3, len(signal), 1) {
		signal[i] += v
	}
	for _, halfHz := range []float64{2000, 1000} {
		var s Scope
		var w Waterfall
		s.Feed(noise(1, n, 1), format)
		w.catchUp(&s, -halfHz, halfHz)
		for _, samples := range [][]complex64{signal, noise(4, n, 1)} {
			if s.Feed(samples, format); w.catchUp(&s, -halfHz, halfHz) {
				t.Errorf("±%v Hz: a signal moved the scale", halfHz)
			}
		}
		before := w.median(0, 0, Columns)
		for _, power := range []float64{1e3, 1e-3} {
			s.Feed(noise(5, n, power), format)
			if w.catchUp(&s, -halfHz, halfHz); math.Abs(w.median(0, 0, Columns)-before) > 0.08 {
				t.Errorf("±%v Hz: at a power of %v the noise is at %.2f, not %.2f",
					halfHz, power, w.median(0, 0, Columns), before)
			}
		}
	}
}

func TestLinesFollowTheInputsTimeAndContrastAppliesToAll(t *testing.T) {
	for speed, want := range map[float64]int{25: Rows, 5: 74} {
		var s Scope
		var w Waterfall
		s.SetDisplay(Display{FloorDB: -10, RangeDB: 40, LinesPerSecond: speed})
		s.Feed(noise(1, 15*8000, 1), radio.Format{RateHz: 8000})
		if w.catchUp(&s, 0, 4000); w.Len() != want {
			t.Fatalf("%d lines at %v a second, want %d", w.Len(), speed, want)
		}
		before := w.median(want-1, 0, Columns)
		s.SetDisplay(Display{FloorDB: -10, RangeDB: 20, LinesPerSecond: speed})
		if !w.catchUp(&s, 0, 4000) || math.Abs(w.median(want-1, 0, Columns)-2*before) > 0.01 {
			t.Errorf("half the range took the oldest line from %.2f to %.2f", before, w.median(want-1, 0, Columns))
		}
		w.Move(0.5, 1.5)
		if w.median(0, 0, 600) == 0 || w.median(0, 600, Columns) != 0 {
			t.Error("panning did not move the history")
		}
	}
	if got := DefaultDisplay().Ticks(5); !slices.Equal(got, []float64{0, 10, 20, 30}) {
		t.Errorf("the scale has %v", got)
	}
}

func TestZoomingOutShowsWhatWasOutOfViewAndZoomingBackLosesNothing(t *testing.T) {
	const rateHz, toneHz = 48000, 12000
	samples := noise(1, rateHz, 1)
	for i := range samples {
		samples[i] += complex64(cmplx.Rect(1, 2*math.Pi*toneHz*float64(i)/rateHz))
	}
	look := func(lowHz, highHz float64) *Waterfall {
		var s Scope
		var w Waterfall
		s.Feed(samples, radio.Format{RateHz: rateHz})
		w.catchUp(&s, lowHz, highHz)
		return &w
	}
	w, wide := look(-3000, 3000), look(-24000, 24000)
	before := slices.Clone(w.lines[5])
	w.Move(-3.5, 4.5)
	line := w.lines[5]
	if at := slices.Index(line, slices.Max(line)); at < Columns*3/4-1 || at > Columns*3/4 {
		t.Errorf("the tone is in column %d", at)
	}
	middleDB := func(line []float32) float64 { return float64(slices.Sorted(slices.Values(line))[len(line)/2]) }
	for _, from := range []int{0, 540, 1080} {
		if got, want := middleDB(line[from:][:120]), middleDB(wide.lines[5]); math.Abs(got-want) > 1.5 {
			t.Errorf("from column %d the noise is at %.1f dB, and in a fresh line at %.1f", from, got, want)
		}
	}
	w.Move(3.5/8, 4.5/8)
	if !slices.EqualFunc(w.lines[5], before, func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.01 }) {
		t.Error("the line has changed")
	}
}

func TestLongAScopeThatNobodyLooksAtStaysBounded(t *testing.T) {
	var s Scope
	block := make([]complex64, 96000)
	for range 200 {
		s.Feed(block, radio.Format{RateHz: 2.4e6})
	}
	var memory runtime.MemStats
	runtime.GC()
	if runtime.ReadMemStats(&memory); memory.HeapAlloc > 32<<20 {
		t.Errorf("%d MiB are in use", memory.HeapAlloc>>20)
	}
	var w Waterfall
	if w.catchUp(&s, 0, 1e6); w.Len() < 10 {
		t.Errorf("only %d lines were left to show", w.Len())
	}
}
