//go:build !purego

package vec

// These are written in the .neon files. n counts the elements of the first slice, and may be 0.

// dotRealNEON has n count the taps, in multiples of 8.
//
//go:noescape
func dotRealNEON(x *complex64, taps *float32, n int) complex64

// dotRealEachNEON needs a positive count.
//
//go:noescape
func dotRealEachNEON(dst, x *complex64, bank *float32, places *Place, count, n int)

//go:noescape
func dotConjNEON(n int, a, b *complex64) complex64

//go:noescape
func dotConjBlocksNEON(dst, a, b *complex64, count, block int)

// correlateNEON needs a positive tapCount.
//
//go:noescape
func correlateNEON(dst, x, taps *float32, n, tapCount, stride int)

//go:noescape
func mulComplexNEON(dst, a, b *complex64, n int, scale complex64)

//go:noescape
func mulConjNEON(dst, a, b *complex64, n int)

//go:noescape
func addTurnedNEON(dst, x *complex64, n int, scale complex64)

//go:noescape
func squaredSizesNEON(dst *float32, x *complex64, n int)

//go:noescape
func mulNEON(dst, a, b *float32, n int)

//go:noescape
func addScaledNEON(dst, a, b *float32, n int, scale float32)

//go:noescape
func maxNEON(dst, a, b *float32, n int)

//go:noescape
func planeNEON(dst, x, y *float32, n int, a, b, c float32)

//go:noescape
func expNEON(dst, x *float32, n int, constants *float32, floor float32)

//go:noescape
func logNEON(dst, x *float32, n int, constants *float32)

//go:noescape
func totalNEON(x *float32, n int) float32

//go:noescape
func energyNEON(x *float32, n int) float64

//go:noescape
func maxPowerNEON(x *complex64, n int) float32

//go:noescape
func bestGainNEON(gains, re, im, counts *float32, to int) float32

// radix4FirstNEON needs groups to be a positive multiple of 4.
//
//go:noescape
func radix4FirstNEON(dst, src, twiddles *complex64, groups int)

// radix4NEON needs a group, and stride to be a positive multiple of 4.
//
//go:noescape
func radix4NEON(dst, src, twiddles *complex64, groups, stride int)
