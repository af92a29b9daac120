package file

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

func record(t *testing.T, name string) (*Sink, string) {
	path := filepath.Join(t.TempDir(), name)
	sink, err := Record(path, radio.Format{RateHz: 8000, TunedHz: 1e6})
	must(t, err)
	t.Cleanup(func() { must(t, sink.Close()) })
	return sink, path
}

func filesBeside(t *testing.T, path string) int {
	files, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	return len(files)
}

func TestRetunesAreReadBackBeforeClose(t *testing.T) {
	sink, path := record(t, "a.sigmf-data")
	must(t, errors.Join(
		sink.Retune(2e6), sink.Write(noise(10, 9)),
		sink.Retune(9e6), sink.Retune(3e6), sink.Write(noise(20, 9)),
		sink.Retune(9e6), sink.Retune(3e6), sink.Write(noise(5, 9)),
		sink.Retune(4e6), sink.Write(noise(1, 9)), sink.Retune(5e6)))
	if sink.Retune(math.NaN()) == nil || len(sink.captures) != 4 || filesBeside(t, path) != 2 {
		t.Errorf("captures %+v in %d files", sink.captures, filesBeside(t, path))
	}
	s := mustOpen(t, path, Options{})
	for _, want := range []struct {
		n  int
		hz float64
	}{{10, 2e6}, {25, 3e6}, {1, 4e6}, {0, 4e6}} {
		n, err := s.Read(make([]complex64, 100))
		if n != want.n || s.Format().TunedHz != want.hz || errors.Is(err, io.EOF) != (n == 0) {
			t.Errorf("read %d samples at %v Hz, %v; want %+v", n, s.Format().TunedHz, err, want)
		}
	}
}

func TestRetuneStopsWhileTheRecordingIsStillReadable(t *testing.T) {
	sink, path := record(t, "a.sigmf-data")
	longest := sigmfCapture{Start: math.MaxInt64, TunedHz: 1e10 / 3, Time: "2026-01-31T12:00:00.000Z"}
	sink.captures = append(sink.captures, slices.Repeat([]sigmfCapture{longest}, maxWrittenCaptures-2)...)
	must(t, errors.Join(sink.Write(noise(1, 9)), sink.Retune(2e6), sink.Write(noise(1, 9))))
	if sink.Retune(3e6) == nil {
		t.Error("the captures have no limit")
	}
	must(t, sink.Write(noise(1, 9)))
	if n := mustOpen(t, path, Options{}).TotalSamples(); n != 3 {
		t.Errorf("%d samples", n)
	}
}

func TestTimesAreReadBack(t *testing.T) {
	start := time.Date(2024, 2, 29, 23, 59, 58, 250e6, time.UTC)
	for name, wantLast := range map[string]time.Duration{"a.sigmf-data": time.Hour, "a.wav": 3 * time.Second} {
		sink, path := record(t, name)
		second := noise(8000, 9)
		must(t, errors.Join(
			sink.WriteHeard(second, time.Time{}), sink.WriteHeard(second, start.Add(time.Second)), sink.Retune(2e6),
			sink.WriteHeard(second, start.Add(2*time.Second)), sink.WriteHeard(second, start.Add(time.Hour))))
		s := mustOpen(t, path, Options{})
		for seconds, want := range []time.Duration{0, time.Second, 2 * time.Second, wantLast} {
			if got := s.Timeline().At(float64(seconds)); !got.Equal(start.Add(want)) || s.TotalSamples() != 32000 {
				t.Errorf("%s of %d samples has %v at %d s", name, s.TotalSamples(), got, seconds)
			}
		}
	}
}

func TestOnlyARecordingWithoutASampleIsRemoved(t *testing.T) {
	for name, files := range map[string]int{"a.wav": 1, "a.sigmf": 2} {
		for samples := range 2 {
			sink, path := record(t, name)
			must(t, errors.Join(sink.Retune(2e6), sink.Write(noise(samples, 9)), sink.Close()))
			if got := filesBeside(t, path); got != samples*files {
				t.Errorf("%s of %d samples leaves %d files", name, samples, got)
			}
		}
	}
}
