package backlog

import (
	"errors"
	"slices"
	"testing"
)

func TestOrderOverrunAndFailure(t *testing.T) {
	b := New(1)
	block, got := make([]complex64, 50_000), make([]complex64, 50_000)
	for round := range 5 { // wraps round the ring
		for i := range block {
			block[i] = complex(float32(round), float32(i))
		}
		b.Put(block)
		n, _ := b.Read(got)
		_, _ = b.Read(got[n:])
		if !slices.Equal(got, block) || b.Glitches() != 0 {
			t.Fatalf("round %d differs, with %d glitches", round, b.Glitches())
		}
	}
	b.Put(make([]complex64, 3*minSamples))
	b.Put([]complex64{7})
	lost := errors.New("lost")
	b.Fail(lost)
	if n, err := b.Read(got); n != 1 || got[0] != 7 || err != nil || b.Glitches() != 1 {
		t.Errorf("after an overrun: %d samples, %v, %d glitches", n, err, b.Glitches())
	}
	if _, err := b.Read(got); !errors.Is(err, lost) {
		t.Errorf("at the end: %v", err)
	}
}
