package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	// longest is the most elements that a kernel is given.
	longest = 1024
	// guardFloats is more than any form takes in one step.
	guardFloats = 72
	// guardBits is a NaN, so a guard that is read spoils the result.
	guardBits = 0x7fc0ffee
)

// deviates are the values of all operands.
var deviates = func() []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float32, 80*longest)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}()

func (k kernel) operands(random *rand.Rand, n int) (dst, a, b []float32) {
	draw := func(n int) []float32 { return slices.Clone(deviates[random.IntN(len(deviates)-n):][:n]) }
	dstFloats, aFloats, bFloats := k.shape(n)
	dst, a, b = draw(dstFloats), draw(aFloats), draw(bFloats)
	if k.domain != nil {
		for i := range a {
			a[i] = k.domain(a[i])
		}
	}
	return dst, a, b
}

// guard copies x to gap floats before the end of some room, and puts guards around it.
func guard(room, x []float32, gap int) (placed, withGuards []float32) {
	withGuards = room[len(room)-gap-len(x)-guardFloats:]
	for i := range withGuards {
		withGuards[i] = math.Float32frombits(guardBits)
	}
	placed = withGuards[guardFloats:][:len(x):len(x)]
	copy(placed, x)
	return placed, withGuards
}

func sameBits(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

func TestEveryKernelKeepsToItsPortableForm(t *testing.T) {
	rooms := [3][]float32{fenced(t, len(deviates)), fenced(t, len(deviates)), fenced(t, len(deviates))}
	lengths := []int{95, 96, 97, 127, 128, 129, 149, 256, 515}
	for n := range 72 {
		lengths = append(lengths, n)
	}
	for _, k := range kernels() {
		t.Run(k.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(3, 4))
			for _, n := range lengths {
				dst, a, b := k.operands(random, n)
				want := slices.Clone(dst)
				k.run(true, want, a, b)
				// First against the fence, and then with each operand at an alignment of its own.
				got := k.runGuarded(t, rooms, [3][]float32{dst, a, b}, [3]int{})
				gaps := [3]int{1 + random.IntN(16), 1 + random.IntN(16), 1 + random.IntN(16)}
				if !sameBits(got, k.runGuarded(t, rooms, [3][]float32{dst, a, b}, gaps)) {
					t.Fatalf("length %d: the result depends on the alignment", n)
				}
				for i, w := range want {
					if !(math.Abs(float64(got[i]-w)) <= k.tolerance*(1+math.Abs(float64(w)))) {
						t.Fatalf("length %d, float %d: got %g, want %g", n, i, got[i], w)
					}
				}
				if k.promise >= anyPlace {
					k.checkPlaceDoesNotMatter(t, n, got, dst, a, b)
				}
				if k.promise >= inPlace {
					k.checkInPlace(t, len(dst), a, b)
				}
			}
		})
	}
}

// runGuarded returns the chosen form's result, and checks that it changes nothing else.
func (k kernel) runGuarded(t *testing.T, rooms, operands [3][]float32, gaps [3]int) []float32 {
	var placed, withGuards, before [3][]float32
	for i := range rooms {
		placed[i], withGuards[i] = guard(rooms[i], operands[i], gaps[i])
		before[i] = slices.Clone(withGuards[i])
	}
	k.run(false, placed[0], placed[1], placed[2])
	copy(before[0][guardFloats:], placed[0])
	for i := range rooms {
		if !sameBits(withGuards[i], before[i]) {
			t.Fatalf("a result of %d floats: something else changed in or around operand %d", len(placed[0]), i)
		}
	}
	return slices.Clone(placed[0])
}

// checkPlaceDoesNotMatter also gives the kernel inputs that are longer than it needs.
func (k kernel) checkPlaceDoesNotMatter(t *testing.T, n int, whole, dst, a, b []float32) {
	dst0, a0, b0 := k.shape(0)
	dst1, a1, b1 := k.shape(1)
	alone := slices.Clone(dst)
	for i := range n {
		k.run(false, alone[i*(dst1-dst0):][:dst1:dst1], a[i*(a1-a0):], b[i*(b1-b0):])
	}
	if !sameBits(alone, whole) {
		t.Fatalf("length %d: the elements one by one give %v, and together %v", n, alone, whole)
	}
}

func (k kernel) checkInPlace(t *testing.T, floats int, a, b []float32) {
	for i, input := range [][]float32{a, b} {
		if len(input) != floats {
			continue
		}
		apart, inputs := slices.Clone(input), [][]float32{a, b}
		k.run(false, apart, a, b)
		inputs[i] = slices.Clone(input)
		k.run(false, inputs[i], inputs[0], inputs[1])
		if !sameBits(inputs[i], apart) {
			t.Fatalf("%d floats: the result differs in the place of input %d", floats, i)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, k := range kernels() {
		dst, x, y := k.operands(rand.New(rand.NewPCG(3, 4)), longest)
		for i, form := range []string{"chosen", "reference"} {
			b.Run(k.name+"/"+form, func(b *testing.B) {
				for b.Loop() {
					k.run(i == 1, dst, x, y)
				}
			})
		}
	}
}
