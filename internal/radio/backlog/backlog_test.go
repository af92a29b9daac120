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

func TestGrowingKeepsTheOrderAndStopsAtTwoSeconds(t *testing.T) {
	const rateHz = 2 * minSamples
	b := New(rateHz)
	sent := make([]complex64, 1000+heldSeconds*rateHz)
	for i := range sent {
		sent[i] = complex(float32(i), 0)
	}
	got := make([]complex64, len(sent))
	b.Put(sent[:1000])
	n, _ := b.Read(got) // What follows has wrapped round when the ring first grows.
	for block := range slices.Chunk(sent[1000:], minSamples/2) {
		b.Put(block)
	}
	more, _ := b.Read(got[n:])
	if !slices.Equal(got[:n+more], sent) || b.Glitches() != 0 {
		t.Errorf("read %d of %d samples, or wrong ones, with %d glitches", n+more, len(sent), b.Glitches())
	}
	b.Put(sent)
	if b.Glitches() != 1 {
		t.Errorf("%d glitches after more than two seconds", b.Glitches())
	}
}
