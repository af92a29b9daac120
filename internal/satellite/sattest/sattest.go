// Package sattest holds what the tests of the satellites' formats share.
package sattest

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

// Read returns one of the outside recordings, and its description.
func Read(tb testing.TB, recording string) ([]complex64, format.Config) {
	tb.Helper()
	return ReadRaw(tb, recording, 0)
}

// Decode runs a mode on one of the outside recordings, with no hint.
func Decode(t *testing.T, mode *format.Mode, recording string) []format.Frame {
	t.Helper()
	samples, config := Read(t, recording)
	receiver, err := mode.NewReceiver(config)
	if err != nil {
		t.Fatal(err)
	}
	return append(receiver.Process(samples), receiver.Flush()...)
}

// HexLines reads one of the outside lists of frames or packets.
func HexLines(tb testing.TB, name string) [][]byte {
	tb.Helper()
	text, err := os.ReadFile(testkit.Recording(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	var lines [][]byte
	for line := range strings.FieldsSeq(string(text)) {
		data, err := hex.DecodeString(line)
		if err != nil {
			tb.Fatal(err)
		}
		lines = append(lines, data)
	}
	return lines
}

// Soft returns what a perfect demodulator would give a psk.Deframer for unit
// symbols at an Es/N0.
func Soft(random *rand.Rand, symbols []complex64, esN0dB float64, quadrature bool) []complex64 {
	noise := dsp.FromDB(-esN0dB)
	sigma, scale := math.Sqrt(noise/2), 4/noise
	if quadrature {
		scale /= math.Sqrt2
	}
	soft := make([]complex64, len(symbols))
	for i, symbol := range symbols {
		symbol += complex(float32(sigma*random.NormFloat64()), float32(sigma*random.NormFloat64()))
		soft[i] = dsp.Scale(symbol, float32(scale))
	}
	return soft
}

// Deframe pushes symbols through a deframer in blocks of random size.
func Deframe(random *rand.Rand, deframer psk.Deframer, soft []complex64) []psk.Found {
	var found []psk.Found
	for len(soft) > 0 {
		n := min(random.IntN(1500), len(soft))
		found, soft = append(found, deframer.Push(soft[:n])...), soft[n:]
	}
	return append(found, deframer.Flush()...)
}
