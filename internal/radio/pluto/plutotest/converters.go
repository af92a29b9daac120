package plutotest

import (
	"encoding/binary"
	"math/cmplx"
	"math/rand/v2"
	"sync"
)

// The loops over samples are hidden from the race detector, which would make them most of a test's cost.
// They work only on the fake's own buffers.

const (
	transmitFullScale, receiveFullScale = 32768, 2048
	// noiseSteps is the deviation of I and of Q, in steps of the converter.
	noiseSteps = 1.5
)

// noiseTable is the receiver's noise in steps of the converter, to be read round and round.
type noiseTable [1 << 16]complex64

var (
	noNoise       noiseTable
	receiverNoise = sync.OnceValue(func() *noiseTable {
		random, table := rand.New(rand.NewPCG(1, 2)), new(noiseTable)
		for i := range table {
			table[i] = complex64(complex(random.NormFloat64(), random.NormFloat64()) * noiseSteps)
		}
		return table
	})
)

// toAnalogue is the transmitter's converter, which uses the top 12 bits of each value.
//
//go:norace
func toAnalogue(out []complex64, data []byte, scale float32) {
	for i := range out {
		pair := binary.LittleEndian.Uint32(data[i*sampleBytes:]) & 0xfff0fff0
		out[i] = complex(float32(int16(pair))*scale, float32(int16(pair>>16))*scale)
	}
}

// translate fills heard from sent, and returns the oscillator's next value. Between unequal rates it repeats or drops
// samples, which is crude beside the FPGA's filters but serves for a narrow signal.
//
//go:norace
func translate(heard, sent []complex64, oscillator, turn complex128) complex128 {
	stride := len(sent) * fpgaFactor / len(heard) // in eighths of a sample
	for i := range heard {
		heard[i] = sent[i*stride/fpgaFactor] * complex64(oscillator)
		oscillator *= turn
	}
	return oscillator / complex(cmplx.Abs(oscillator), 0)
}

// toDigital is the receiver's converter. It adds noise, and rounds to 12 bits.
//
//go:norace
func toDigital(data []byte, samples []complex64, noise *noiseTable, noiseAt uint16) {
	for i, v := range samples {
		n := noise[noiseAt+uint16(i)]
		pair := quantise(real(v)*receiveFullScale+real(n)) | quantise(imag(v)*receiveFullScale+imag(n))<<16
		binary.LittleEndian.PutUint32(data[i*sampleBytes:], pair)
	}
}

func quantise(steps float32) uint32 {
	switch {
	case steps > receiveFullScale-1:
		steps = receiveFullScale - 1
	case steps < -receiveFullScale:
		steps = -receiveFullScale
	}
	return uint32(uint16(int32(steps+receiveFullScale+0.5) - receiveFullScale))
}
