package ldpc

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Every machine must build the same code.
func TestVectorColumnPassEqualsPortablePass(t *testing.T) {
	const rows = 9
	for size := 2; size <= maxCirculant; size++ {
		for degree := 1; degree <= rows; degree += 2 {
			grow := func() *growth {
				random := rand.New(rand.NewPCG(uint64(size), uint64(degree)))
				g := newGrowth(Design{CirculantSize: size, BlockRows: rows})
				for e, row := range random.Perm(rows) {
					g.add(circulant{row: row, shift: random.IntN(size)})
					for i := range size {
						arrived := unitWeight + random.Int64N(unitWeight)
						g.atCheck[row][i], g.atCheck[row][size+i] = arrived, arrived
						g.toCheck[e][i], g.next[row][i] = random.Int64N(unitWeight), random.Int64N(unitWeight)
					}
				}
				return g
			}
			fast, portable := grow(), grow()
			fast.passColumn(rows-degree, rows, passShift(degree+1))
			portable.passColumnPortable(rows-degree, rows, passShift(degree+1))
			if !slices.Equal(fast.toCheck, portable.toCheck) || !slices.Equal(fast.next, portable.next) {
				t.Fatalf("size %d, degree %d: the walks differ", size, degree)
			}
		}
	}
}

func BenchmarkConstruct(b *testing.B) {
	degrees := slices.Concat(slices.Repeat([]int{2}, 27), slices.Repeat([]int{14}, 18), slices.Repeat([]int{3}, 200))
	for b.Loop() {
		if _, err := Construct(Design{CirculantSize: 31, BlockRows: 27, Degrees: degrees, Seed: 1}); err != nil {
			b.Fatal(err)
		}
	}
}
