package audio

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSideFollowsTheAudio(t *testing.T) {
	const rateHz, hiss = 48000, 1e-3
	random, s := rand.New(rand.NewPCG(1, 1)), newSide(rateHz)
	for _, c := range []struct {
		what             string
		left, right, hum float64 // amplitudes; the hum is on the left
		blocks, grace    int
		want             Channels
	}{
		{"digital silence", 0, 0, 0, 10, 0, Left},
		{"hiss", hiss, 1.5 * hiss, 0, 200, 0, Left},
		{"a late start on the right", hiss, 0.1, 0, 50, 0, Right},
		{"a burst on the left", 0.5, 0.1, 0, 1, 0, Right},
		{"hum on the left", hiss, 0.1, 0.5, 100, 0, Right},
		{"a pause", hiss, hiss, 0, 500, 0, Right},
		{"the same level on both", 0.1, 0.1, 0, 50, 0, Right},
		{"a move to the left", 0.1, hiss, 0, 100, 75, Left},
	} {
		block := make([]float32, 2*rateHz/blocksPerSecond)
		for n := range c.blocks {
			for i := 0; i < len(block); i += 2 {
				block[i] = float32(c.left*random.NormFloat64() + c.hum*math.Sin(2*math.Pi*50*float64(i/2)/rateHz))
				block[i+1] = float32(c.right * random.NormFloat64())
			}
			if got := s.follow(block); got != c.want && n >= c.grace {
				t.Fatalf("%s: block %d is read from channel %d", c.what, n, got)
			}
		}
	}
}
