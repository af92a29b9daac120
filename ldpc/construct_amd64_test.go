//go:build !purego

package ldpc

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestEveryMachineBuildsTheSameCode(t *testing.T) {
	if !vec.Accelerated {
		t.Skip("this machine has only the portable loops")
	}
	defer func() { vec.Accelerated = true }()
	testkit.Check(t, func(t *rapid.T) {
		design := Design{
			CirculantSize: rapid.IntRange(2, maxCirculant).Draw(t, "size"),
			BlockRows:     rapid.IntRange(8, 12).Draw(t, "rows"),
			Degrees:       rapid.SliceOfN(rapid.IntRange(2, 7), 13, 18).Draw(t, "degrees"),
			Seed:          rapid.Uint64().Draw(t, "seed"),
		}
		vec.Accelerated = true
		fast, fastErr := Construct(design)
		vec.Accelerated = false
		portable, portableErr := Construct(design)
		if !reflect.DeepEqual(fast, portable) || (fastErr == nil) != (portableErr == nil) {
			t.Fatalf("the codes differ; the errors are %v and %v", fastErr, portableErr)
		}
	})
}

func BenchmarkConstruct(b *testing.B) {
	degrees := slices.Concat(slices.Repeat([]int{2}, 27), slices.Repeat([]int{14}, 18), slices.Repeat([]int{3}, 200))
	for b.Loop() {
		if _, err := Construct(Design{CirculantSize: 31, BlockRows: 27, Degrees: degrees, Seed: 1}); err != nil {
			b.Fatal(err)
		}
	}
}
