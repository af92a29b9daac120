package vec

import (
	"fmt"
	"math"
	"math/bits"
	"unsafe"
)

// kernel is a row of the table that the test and the benchmark share. All operands are passed as floats.
type kernel struct {
	name string
	// shape gives the lengths of the operands for n elements.
	shape   func(n int) (dst, a, b int)
	promise promise
	// tolerance is a share of one more than the result's size.
	tolerance float64
	// domain maps normal deviates to the values of a, if it is set.
	domain func(float32) float32
	// run calls the form that the machine chooses, or else the reference.
	run func(ref bool, dst, a, b []float32)
}

// promise is what a kernel's callers may count on. Each includes those before it.
type promise int

const (
	whole    promise = iota // the result of the whole call
	anyPlace                // each element of the result is the same in a call of its own
	inPlace                 // the result may overwrite an input of its size
)

func pick[F any](ref bool, chosen, reference F) F {
	if ref {
		return reference
	}
	return chosen
}

func samples(x []float32) []complex64 {
	return unsafe.Slice((*complex64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}

// each is the shape of a kernel whose every element has so many floats.
func each(dst, a, b int) func(int) (int, int, int) {
	return func(n int) (int, int, int) { return dst * n, a * n, b * n }
}

// reduces is the shape of a kernel that gives one result.
func reduces(dst, a, b int) func(int) (int, int, int) {
	return func(n int) (int, int, int) { return dst, a * n, b * n }
}

// someTaps has no pattern that could hide a tap taken out of its turn.
var someTaps = func() (taps [300]float32) {
	for i := range taps {
		taps[i] = float32(math.Sin(float64(i*i + 1)))
	}
	return taps
}()

func kernels() []kernel {
	table := []kernel{
		{"Mul", each(1, 1, 1), inPlace, 0, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, Mul, mulGo)(dst, a, b)
		}},
		{"Max", each(1, 1, 1), inPlace, 0, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, Max, maxGo)(dst, a, b)
		}},
		{"AddScaled", each(1, 1, 1), inPlace, 1e-6, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, AddScaled, addScaledGo)(dst, a, b, 3)
		}},
		{"Plane", each(1, 1, 1), inPlace, 2e-6, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, Plane, planeGo)(dst, a, b, 2, -3, 1)
		}},
		{
			"Exp", each(1, 1, 0), inPlace, 2e-5, func(x float32) float32 { return 40 * x },
			func(ref bool, dst, a, _ []float32) { pick(ref, Exp, expGo)(dst, a, -3) },
		},
		{
			"Log", each(1, 1, 0), inPlace, 3e-6, func(x float32) float32 { return float32(math.Exp(15 * float64(x))) },
			func(ref bool, dst, a, _ []float32) { pick(ref, Log, logGo)(dst, a) },
		},
		{"MulComplex", each(2, 2, 2), inPlace, 3e-6, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, MulComplex, mulComplexGo)(samples(dst), samples(a), samples(b), 1+2i)
		}},
		{"MulConj", each(2, 2, 2), inPlace, 1e-6, nil, func(ref bool, dst, a, b []float32) {
			pick(ref, MulConj, mulConjGo)(samples(dst), samples(a), samples(b))
		}},
		{"AddTurned", each(2, 2, 0), inPlace, 1e-6, nil, func(ref bool, dst, a, _ []float32) {
			pick(ref, AddTurned, addTurnedGo)(samples(dst), samples(a), 2-3i)
		}},
		{"SquaredSizes", each(1, 2, 0), inPlace, 3e-7, nil, func(ref bool, dst, a, _ []float32) {
			pick(ref, SquaredSizes, squaredSizesGo)(dst, samples(a))
		}},
		{"DotConj", reduces(2, 2, 2), whole, 2e-5, nil, func(ref bool, dst, a, b []float32) {
			samples(dst)[0] = pick(ref, DotConj, dotConjGo)(samples(a), samples(b))
		}},
		{"Total", reduces(1, 1, 0), whole, 1e-5, nil, func(ref bool, dst, a, _ []float32) {
			dst[0] = pick(ref, Total, totalGo)(a)
		}},
		{"MaxPower", reduces(1, 2, 0), whole, 3e-7, nil, func(ref bool, dst, a, _ []float32) {
			dst[0] = pick(ref, MaxPower, maxPowerGo)(samples(a))
		}},
		{
			// The squares would overflow single precision. The second result is what that precision leaves out.
			"Energy", reduces(2, 1, 0), whole, 1e-6, func(x float32) float32 { return 1e25 * x },
			func(ref bool, dst, a, _ []float32) {
				sum := 1e-50 * pick(ref, Energy, energyGo)(a)
				dst[0], dst[1] = float32(sum), float32(1e3*(sum-float64(float32(sum))))
			},
		},
		{
			// Every gain is negative, so a lane that is wrongly zero would win.
			"BestGain", func(n int) (int, int, int) { return 1, n + 1 + RunsPadding, n + 3 + RunsPadding }, whole, 1e-6,
			func(x float32) float32 { return 10*x - 200 },
			func(ref bool, dst, a, b []float32) {
				to := len(a) - RunsPadding
				dst[0] = pick(ref, (*Runs).BestGain, bestGainGo)(&Runs{a, b, b[1:], b[2:]}, to)
			},
		},
		dotRealRow(),
	}
	for _, size := range [][2]int{{0, 1}, {1, 1}, {13, 3}, {34, 2}} {
		table = append(table, correlateRow(size[0], size[1]))
	}
	for _, block := range []int{0, 1, 7, 16, 37} {
		table = append(table, dotConjBlocksRow(block))
	}
	for _, taps := range []int{0, 4, 8, 20, 44} {
		table = append(table, dotRealEachRow("portable", taps, 1e-5, dotRealEachGo),
			dotRealEachRow("DotReal", taps, 0, dotRealOneByOne))
	}
	for stride := 1; stride <= 64; stride *= 4 {
		table = append(table, radix4Row(stride))
	}
	return table
}

func dotRealRow() kernel {
	taps := PairTaps(someTaps[:])
	shape := func(n int) (int, int, int) { return 2, min(2*roundUp(n, TapMultiple), len(taps)), 0 }
	return kernel{"DotReal", shape, whole, 2e-5, nil, func(ref bool, dst, a, _ []float32) {
		samples(dst)[0] = pick(ref, DotReal, dotRealGo)(samples(a), taps[:roundUp(len(a), 2*TapMultiple)])
	}}
}

func correlateRow(taps, stride int) kernel {
	shape := func(n int) (int, int, int) { return n, n + max(taps-1, 0)*stride, 0 }
	name := fmt.Sprintf("Correlate/%d-taps-stride-%d", taps, stride)
	return kernel{name, shape, anyPlace, 1e-5, nil, func(ref bool, dst, a, _ []float32) {
		pick(ref, Correlate, correlateGo)(dst, a, someTaps[:taps], stride)
	}}
}

func dotConjBlocksRow(block int) kernel {
	name := fmt.Sprintf("DotConjBlocks/of-%d", block)
	return kernel{name, each(2, 2*block, 2*block), inPlace, 1e-5, nil, func(ref bool, dst, a, b []float32) {
		pick(ref, DotConjBlocks, dotConjBlocksGo)(samples(dst), samples(a), samples(b), block)
	}}
}

func dotRealOneByOne(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	for i, p := range places {
		dst[i] = DotReal(x[p.Sample:], bank[p.Tap:][:width])
	}
}

func dotRealEachRow(against string, taps int, tolerance float64,
	reference func(dst, x []complex64, bank PairedTaps, width int, places []Place),
) kernel {
	bank, places := PairTaps(someTaps[:]), make([]Place, longest)
	for i := range places {
		places[i] = Place{Sample: uint32(i ^ 1), Tap: uint32(2 * (i * 37 % 200))}
	}
	shape := func(n int) (int, int, int) { return 2 * n, 2 * (n + taps), 0 }
	name := fmt.Sprintf("DotRealEach/%d-taps-against-%s", taps, against)
	return kernel{name, shape, whole, tolerance, nil, func(ref bool, dst, a, _ []float32) {
		pick(ref, DotRealEach, reference)(samples(dst), samples(a), bank, 2*taps, places[:len(dst)/2])
	}}
}

// radix4Row takes the greatest power of two in n for the size, if a pass of that stride can be so small.
func radix4Row(stride int) kernel {
	shape := func(n int) (int, int, int) {
		size := max(1<<bits.Len(uint(n))/2, 4*stride)
		return 2 * size, 2 * size, 2 * 3 * size / 4 / stride
	}
	name := fmt.Sprintf("Radix4/stride-%d", stride)
	return kernel{name, shape, whole, 5e-6, nil, func(ref bool, dst, a, b []float32) {
		pick(ref, Radix4, radix4Go)(samples(dst), samples(a), samples(b), stride)
	}}
}
