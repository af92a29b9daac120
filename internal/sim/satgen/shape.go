package satgen

import "github.com/qomodem/qomodem/internal/dsp"

// pulseHalfSpan is where a pulse is cut, in symbols.
const pulseHalfSpan = 8

// Shape returns symbols as root-raised-cosine pulses, of the same mean power.
func Shape(symbols []complex64, symbolRateHz, rollOff, rateHz float64) []complex64 {
	shaper := dsp.NewKernelResampler(dsp.RootRaisedCosine(rollOff, 1, pulseHalfSpan), symbolRateHz/rateHz)
	silence := make([]complex64, pulseHalfSpan)
	return shaper.Flush(shaper.Process(shaper.Process(shaper.Process(nil, silence), symbols), silence))
}

// BPSK returns the symbol +1 for each bit 1, and -1 for each 0.
func BPSK(bits []byte) []complex64 {
	symbols := make([]complex64, len(bits))
	for i, bit := range bits {
		symbols[i] = complex(2*float32(bit)-1, 0)
	}
	return symbols
}
