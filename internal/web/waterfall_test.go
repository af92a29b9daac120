package web

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/view/scope"
)

// carrier is in noise, and begins at the same phase each time.
func carrier(format radio.Format, freqHz, seconds float64) []complex64 {
	random := rand.New(rand.NewPCG(1, 2))
	samples := make([]complex64, int(seconds*format.RateHz))
	for i := range samples {
		v := cmplx.Rect(0.01, 2*math.Pi*freqHz*float64(i)/format.RateHz) +
			complex(random.NormFloat64(), random.NormFloat64())*0.01
		if format.Real {
			v = complex(real(v), 0)
		}
		samples[i] = complex64(v)
	}
	return samples
}

func TestACarrierStandsOverItsFrequencyOnTheAxis(t *testing.T) {
	for _, c := range []struct {
		format               radio.Format
		zeroHz, freqHz, want float64
	}{
		{testFormat, 145.9e6, 20e3, 145.92},
		{radio.Format{RateHz: 250e3}, 0, -50e3, -50},
		{radio.Format{RateHz: 8000, Real: true}, 0, 1500, 1.5},
		{radio.Format{RateHz: 48000, Real: true}, 0, 1500, 1.5},
		{radio.Format{RateHz: 192000, Real: true}, 0, 2000, 2},
	} {
		status := api.Status{}
		status.Receive.Format, status.Receive.ZeroHz = c.format, c.zeroHz
		s := serve(t, Sources{Station: func() api.Status { return status }})
		for block := range slices.Chunk(carrier(c.format, c.freqHz, 1), 777) {
			s.Tap(block, c.format)
		}
		u := lookAfresh(s, -1)
		if len(u.Lines.Levels) != linesPerSecond*scope.Columns {
			t.Fatalf("%+v: %d levels", c, len(u.Lines.Levels))
		}
		ticks := content[axis](t, u, "axis").Ticks
		i := slices.IndexFunc(ticks, func(m mark) bool {
			value, _ := strconv.ParseFloat(string(m.Text), 64)
			return value == c.want
		})
		for line := range slices.Chunk(u.Lines.Levels, scope.Columns) {
			at := float64(slices.Index(line, slices.Max(line))) / scope.Columns
			if i < 0 || math.Abs(at-ticks[i].At) > 0.004 {
				t.Errorf("%+v: it is at %.3f of %v", c, at, ticks)
			}
		}
	}
}

func TestABrowserGetsOnlyTheNewLinesUnlessTheOldOnesAreWrong(t *testing.T) {
	status, second := listening(), carrier(testFormat, 1e3, 1)
	s := serve(t, Sources{Station: func() api.Status { return status }})
	line := -1
	expect := func(seconds int, whole bool, count int) {
		t.Helper()
		for range seconds {
			s.Tap(second, testFormat)
		}
		got := lookAfresh(s, line).Lines
		if got.Whole != whole || len(got.Levels) != count*scope.Columns {
			t.Fatalf("after %d s: whole is %v, with %d lines", seconds, got.Whole, len(got.Levels)/scope.Columns)
		}
		line = got.Latest
	}
	expect(8, true, 32)
	expect(0, false, 0)
	expect(1, false, 4)
	expect(30, true, keptSnippets) // Nobody has looked for a while.
	status.Receive.ZeroHz = 435e6
	expect(1, true, 4)
}

// BenchmarkUnwatchedSecond is what a second of a wide input costs while nobody looks.
func BenchmarkUnwatchedSecond(b *testing.B) {
	var s snippets
	block := make([]complex64, 24000)
	for b.Loop() {
		for range 100 {
			s.take(block, radio.Format{RateHz: 2.4e6})
		}
	}
}

// BenchmarkWatchedSecond adds the lines for one browser.
func BenchmarkWatchedSecond(b *testing.B) {
	var s snippets
	var w waterfall
	format := radio.Format{RateHz: 2.4e6}
	second := carrier(format, 1e3, 1)
	for b.Loop() {
		line := w.latest
		s.take(second, format)
		w.advance(&s, view{lowHz: -270e3, highHz: 270e3})
		w.since(line)
	}
}
