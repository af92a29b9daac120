package shaping

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestSequencesComeInLexicographicOrder(t *testing.T) {
	// There are 12 sequences, of which the first 8 are used.
	m := NewMatcher([]int{2, 1, 1})
	for rank, want := range [][]byte{
		{0, 0, 1, 2}, {0, 0, 2, 1}, {0, 1, 0, 2}, {0, 1, 2, 0}, {0, 2, 0, 1}, {0, 2, 1, 0}, {1, 0, 0, 2}, {1, 0, 2, 0},
	} {
		if got := m.Match([]byte{byte(rank >> 2), byte(rank >> 1 & 1), byte(rank & 1)}); !slices.Equal(got, want) {
			t.Errorf("rank %d is %v, want %v", rank, got, want)
		}
	}
	for _, unused := range [][]byte{{1, 2, 0, 0}, {0, 0, 0, 1}} {
		if _, ok := m.Unmatch(unused); ok {
			t.Errorf("%v was accepted", unused)
		}
	}
}

func TestAnyBitsComeBackFromTheirComposition(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		counts := rapid.SliceOfN(rapid.IntRange(0, 60), 1, 5).Draw(t, "counts")
		m := NewMatcher(counts)
		bits := rapid.SliceOfN(rapid.ByteMax(1), m.Bits(), m.Bits()).Draw(t, "bits")
		amplitudes := m.Match(bits)
		for a, count := range counts {
			if got := bytes.Count(amplitudes, []byte{byte(a)}); got != count {
				t.Fatalf("amplitude %d comes %d times, want %d", a, got, count)
			}
		}
		if got, ok := m.Unmatch(amplitudes); !ok || !slices.Equal(got, bits) {
			t.Fatalf("got %v, %t", got, ok)
		}
	})
}
