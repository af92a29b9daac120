package hsmodem

import (
	"encoding/hex"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

func lines(tb testing.TB, name string) []string {
	tb.Helper()
	text, err := os.ReadFile(testkit.Recording(tb, "hsmodem/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Fields(string(text))
}

func readRecording(tb testing.TB, name string) (samples []complex64, _ format.Config) {
	tb.Helper()
	source, err := endpoint.OpenSource(testkit.Recording(tb, filepath.ToSlash(name)), endpoint.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	defer source.Close() //nolint:errcheck // It is only read.
	for block := make([]complex64, 4096); !errors.Is(err, io.EOF); {
		var n int
		if n, err = source.Read(block); err != nil && !errors.Is(err, io.EOF) {
			tb.Fatal(err)
		}
		samples = append(samples, block[:n]...)
	}
	return samples, format.Config{SampleRateHz: source.Format().RateHz, Real: source.Format().Real}
}

func receive(tb testing.TB, config format.Config, samples []complex64) []Reception {
	tb.Helper()
	r, err := NewReceiver(config, modes...)
	if err != nil {
		tb.Fatal(err)
	}
	return append(r.Process(samples), r.Flush()...)
}

func decoded(heard []Reception) []Reception {
	return slices.DeleteFunc(slices.Clone(heard), func(r Reception) bool { return r.Frame == nil })
}

// These come from HSModem's own transmitter, at the centres and levels that their notes give.
func TestEveryFrameOfHSModemsOwnSignalsArrives(t *testing.T) {
	for _, c := range []struct {
		name            string
		centreHz, cn0dB float64
	}{
		{"1200_bpsk", 1500, 50},
		{"2400_bpsk", 1505, 50},
		{"3000_qpsk", 1494, 52},
		{"4000_qpsk", 1508, 52},
		{"4410_qpsk", 1500, 55},
		{"4800_qpsk", 1496, 55},
		{"5500_8apsk", 1503, 55},
		{"6000_8apsk", 1495, 55},
		{"6600_8apsk", 1504, 55},
		{"7200_8apsk", 1500, 55},
		{"7200_two_passes", 1500, 55},
		{"beacon_like", 1900, 50},
	} {
		t.Run(c.name, func(t *testing.T) {
			samples, config := readRecording(t, "hsmodem/"+c.name+".wav")
			lineRate, err := strconv.Atoi(c.name[:4])
			if err != nil {
				lineRate = 7200
			}
			var got []string
			var levels []float64
			for _, r := range decoded(receive(t, config, samples)) {
				got, levels = append(got, hex.EncodeToString(r.Frame)), append(levels, r.CN0dB)
				if r.Mode.LineRate != lineRate || r.Mirrored || math.Abs(r.FreqHz-c.centreHz) > 1 {
					t.Errorf("at %.1f s: %s, %.1f Hz, mirrored %v", r.StartSeconds, r.Mode.Name(), r.FreqHz, r.Mirrored)
				}
			}
			if want := lines(t, c.name+".frames"); !slices.Equal(got, want) {
				t.Fatalf("%d frames, which are not the %d that were sent", len(got), len(want))
			}
			slices.Sort(levels)
			if math.Abs(levels[len(levels)/2]-c.cn0dB) > 0.5 {
				t.Errorf("C/N0 is %.2f dB-Hz, not %v", levels[len(levels)/2], c.cn0dB)
			}
		})
	}
}

func TestTheRealBeaconsSymbolsDecode(t *testing.T) {
	want := lines(t, "real_beacon.frames")
	for i, line := range lines(t, "real_beacon.symbols") {
		var soft softFrame
		for _, digit := range line {
			soft.symbols, soft.precisions = append(soft.symbols, apsk8.points[digit-'0']), append(soft.precisions, 20)
		}
		if frame, _ := new(decoder).decode(soft, apsk8, 1); hex.EncodeToString(frame) != want[i] {
			t.Errorf("frame %d is %x", i, frame)
		}
	}
}
