//go:build !purego

package vec

//go:noescape
func radix4FirstAVX(dst, src, twiddles *complex64, groups int)

//go:noescape
func radix4AVX(dst, src, twiddles *complex64, groups, stride int)

//go:noescape
func maxPowerAVX(x *complex64, n int) float32
