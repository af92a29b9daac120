//go:build !purego

package vec

// In all of these, n counts float32 values.

//go:noescape
func dotRealAVX(x *complex64, taps *float32, n int) complex64

//go:noescape
func dotConjAVX(a, b *complex64, n int) complex64

//go:noescape
func correlateAVX(dst, x, taps *float32, n, tapCount, stride int)

//go:noescape
func mulComplexAVX(dst, a, b *complex64, n int, scaleRe, scaleIm float32)

//go:noescape
func mulAVX(dst, a, b *float32, n int)

//go:noescape
func addScaledAVX(dst, a, b *float32, n int, scale float32)

//go:noescape
func maxAVX(dst, a, b *float32, n int)

//go:noescape
func planeAVX(dst, x, y *float32, n int, a, b, c float32)

//go:noescape
func expAVX(dst, x *float32, n int, floor float32)

//go:noescape
func logAVX(dst, x *float32, n int)

//go:noescape
func dotRealEachAVX(dst, x *complex64, bank *float32, places *Place, count, n int)

//go:noescape
func mulConjAVX(dst, a, b *complex64, n int)

//go:noescape
func addTurnedAVX(dst, x *complex64, n int, scaleRe, scaleIm float32)

//go:noescape
func squaredSizesAVX(dst *float32, x *complex64, count int)

//go:noescape
func totalAVX(x *float32, n int) float32

//go:noescape
func energyAVX(x *float32, n int) float64

//go:noescape
func dotConjBlocksAVX(dst, a, b *complex64, count, n int)

//go:noescape
func bestRunAVX(gains, re, im, counts *float32, n int) float32
