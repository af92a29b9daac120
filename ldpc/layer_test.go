package ldpc

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestQuadsDoWhatSingleLanesDo(t *testing.T) {
	anyLane := rapid.OneOf(rapid.Int16(), rapid.Int16Range(-400, 400), rapid.SampledFrom([]int16{math.MinInt16, math.MaxInt16}))
	testkit.Check(t, func(t *rapid.T) {
		const count = 64
		a, b := rapid.SliceOfN(anyLane, count, count).Draw(t, "a"), rapid.SliceOfN(anyLane, count, count).Draw(t, "b")
		for ; len(a) > 0; a, b = a[4:], b[4:] {
			var sums, differences, combined [4]int16
			loadQuad(a).plus(loadQuad(b)).store(sums[:])
			loadQuad(a).minus(loadQuad(b)).store(differences[:])
			theReductions().combine(loadQuad(a).magnitude().atMost(maxMessage), loadQuad(b).magnitude()).store(combined[:])
			for i := range 4 {
				x, y := int32(a[i]), int32(b[i])
				got := [3]int16{sums[i], differences[i], combined[i]}
				want := [3]int16{saturate(x + y), saturate(x - y), int16(combine(min(max(x, -x), maxMessage), max(y, -y)))}
				if got != want {
					t.Fatalf("%d and %d give the sum, difference and combination %d, want %d", x, y, got, want)
				}
			}
		}
	})
}
