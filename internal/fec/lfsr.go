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

// Randomiser returns the first n bits of the CCSDS pseudo-random sequence, of
// x⁸+x⁷+x⁵+x³+1 (CCSDS 131.0-B).
func Randomiser(n int) []byte { return Sequence(n, []byte{1, 1, 1, 1, 1, 1, 1, 1}, 1, 3, 5, 8) }
