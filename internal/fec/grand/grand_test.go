package grand

import (
	"math"
	"testing"
)

func TestPatternsComeInOrderAndSumToOne(t *testing.T) {
	seen, last, sum := map[uint32]bool{}, 1.0, 0.0
	for guess := range new(Patterns).Of([]float32{1, -0.3, 40, 2, -1.5, 0.7}) {
		if seen[guess.flips] || guess.Probability > last {
			t.Errorf("%+v is repeated or out of order", guess)
		}
		seen[guess.flips], last, sum = true, guess.Probability, sum+guess.Probability
	}
	if len(seen) != 32 || math.Abs(sum-1) > 1e-9 {
		t.Errorf("%d patterns have a probability of %g", len(seen), sum)
	}
}
