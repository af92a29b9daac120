//go:build !amd64 || purego

package vec

// Accelerated reports whether the AVX2 loops are in use.
const Accelerated = false

// These exist only so that the callers compile; Accelerated guards every call.
var (
	dotRealAVX    func(x *complex64, taps *float32, n int) complex64
	dotConjAVX    func(a, b *complex64, n int) complex64
	correlateAVX  func(dst, x, taps *float32, n, tapCount, stride int)
	mulComplexAVX func(dst, a, b *complex64, n int, scaleRe, scaleIm float32)
	mulAVX        func(dst, a, b *float32, n int)
	addScaledAVX  func(dst, a, b *float32, n int, scale float32)
	maxAVX        func(dst, a, b *float32, n int)
	planeAVX      func(dst, x, y *float32, n int, a, b, c float32)
	expAVX        func(dst, x *float32, n int, floor float32)
	logAVX        func(dst, x *float32, n int)

	dotRealEachAVX   func(dst, x *complex64, bank *float32, places *Place, count, n int)
	mulConjAVX       func(dst, a, b *complex64, n int)
	addTurnedAVX     func(dst, x *complex64, n int, scaleRe, scaleIm float32)
	squaredSizesAVX  func(dst *float32, x *complex64, count int)
	totalAVX         func(x *float32, n int) float32
	energyAVX        func(x *float32, n int) float64
	dotConjBlocksAVX func(dst, a, b *complex64, count, n int)
	bestRunAVX       func(gains, re, im, counts *float32, n int) float32
)
