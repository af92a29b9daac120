package scope

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheRingGivesBackTheLatestSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	stream, got := make([]complex64, 5*keptSamples/2), make([]complex64, keptSamples)
	for i := range stream {
		stream[i] = complex(float32(i%1000), float32(i/1000))
	}
	var r ring
	for end := 0; end < len(stream); {
		block := stream[end:min(end+random.IntN(keptSamples/2), len(stream))]
		r.append(block)
		end += len(block)
		want := stream[max(end-keptSamples, 0):end]
		if r.read(got[:len(want)], int64(end-len(want))); r.end != int64(end) || !slices.Equal(got[:len(want)], want) {
			t.Fatalf("after %d samples it holds others", end)
		}
	}
}
