package fec

// Sequence returns n bits of a linear recurrence. They begin with seed, and each
// later one is the sum of those that stand each of the lags before it. No lag
// may exceed the length of seed.
func Sequence(n int, seed []byte, lags ...int) []byte {
	bits := make([]byte, n)
	for i := copy(bits, seed); i < n; i++ {
		for _, lag := range lags {
			bits[i] ^= bits[i-lag]
		}
	}
	return bits
}
