package vec

// Radix4 is one pass of a Stockham FFT, from src to dst, which must not overlap.
// It splits stride interleaved transforms of n = len(src)/stride points into four
// times as many. twiddles holds exp(-2πi·k·p/n) for p below n/4, in three runs:
// k = 1, 2 and 3. len(src) is a power of two, and stride a power of four.
func Radix4(dst, src, twiddles []complex64, stride int) {
	quarter := len(src) / 4
	if !Accelerated || quarter < 4 {
		radix4Go(dst, src, twiddles, stride)
		return
	}
	_, _ = dst[len(src)-1], twiddles[3*(quarter/stride)-1]
	if stride == 1 {
		radix4FirstAVX(&dst[0], &src[0], &twiddles[0], quarter)
	} else {
		radix4AVX(&dst[0], &src[0], &twiddles[0], quarter/stride, stride)
	}
}

// MaxPower returns the greatest squared magnitude in x, or 0 if x is empty.
func MaxPower(x []complex64) (greatest float32) {
	if n := len(x) &^ 7; Accelerated && n > 0 {
		greatest, x = maxPowerAVX(&x[0], n), x[n:]
	}
	return max(greatest, maxPowerGo(x))
}
