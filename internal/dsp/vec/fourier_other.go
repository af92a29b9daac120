//go:build !amd64 || purego

package vec

// These exist only so that the callers compile; Accelerated guards every call.
var (
	radix4FirstAVX func(dst, src, twiddles *complex64, groups int)
	radix4AVX      func(dst, src, twiddles *complex64, groups, stride int)
	maxPowerAVX    func(x *complex64, n int) float32
)
