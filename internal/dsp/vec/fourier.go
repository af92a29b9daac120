package vec

// Radix4 is one pass of a Stockham FFT, from src to dst, which must not overlap.
// It splits stride interleaved transforms of n = len(src)/stride points into four
// times as many. twiddles holds exp(-2πi·k·p/n) for p below n/4, in three runs:
// k = 1, 2 and 3. len(src) is a power of two, and stride a power of four.
func Radix4(dst, src, twiddles []complex64, stride int) { radix4(dst, src, twiddles, stride) }

// MaxPower returns the greatest squared magnitude in x, or 0 if x is empty.
func MaxPower(x []complex64) float32 { return maxPower(x) }
