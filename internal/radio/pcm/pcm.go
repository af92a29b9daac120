// Package pcm converts between complex64 samples and the byte encodings that
// files and network streams use. Full scale is 1.
package pcm

import (
	"fmt"
	"unsafe"
)

// Encoding is the way one real value is stored. An I/Q sample is two values,
// I first.
type Encoding uint8

// The encodings: unsigned, signed or floating point, then the width in bits,
// then little- or big-endian.
const (
	// U8 has its zero at 128, as in a WAV file.
	U8 Encoding = iota
	// U8Mid has its zero midway between 127 and 128, as from an RTL-SDR.
	U8Mid
	S8
	S16LE
	S16BE
	S24LE
	S24BE
	S32LE
	S32BE
	F32LE
	F32BE
	F64LE
	F64BE
)

var encodings = [...]struct {
	name      string
	size      int
	bigEndian bool
}{
	U8:    {"u8", 1, false},
	U8Mid: {"u8mid", 1, false},
	S8:    {"s8", 1, false},
	S16LE: {"s16le", 2, false},
	S16BE: {"s16be", 2, true},
	S24LE: {"s24le", 3, false},
	S24BE: {"s24be", 3, true},
	S32LE: {"s32le", 4, false},
	S32BE: {"s32be", 4, true},
	F32LE: {"f32le", 4, false},
	F32BE: {"f32be", 4, true},
	F64LE: {"f64le", 8, false},
	F64BE: {"f64be", 8, true},
}

// Size returns the number of bytes in one value.
func (e Encoding) Size() int { return encodings[e].size }

// String returns a short name such as "s16le".
func (e Encoding) String() string {
	if int(e) >= len(encodings) {
		return fmt.Sprintf("Encoding(%d)", uint8(e))
	}
	return encodings[e].name
}

// DecodeIQ converts as many whole I/Q pairs from src as fit in dst, and returns
// their number. Floating-point values pass unchanged, NaNs included.
func (e Encoding) DecodeIQ(dst []complex64, src []byte) int {
	n := min(len(dst), len(src)/(2*e.Size()))
	e.decode(parts(dst[:n]), src)
	return n
}

// DecodeReal converts as many whole values from src as fit in dst, each to a
// sample with no imaginary part, and returns their number.
func (e Encoding) DecodeReal(dst []complex64, src []byte) int {
	n := min(len(dst), len(src)/e.Size())
	// The upper half of dst serves as scratch space: sample i ends at part
	// 2i+1, which is never beyond part n+i that it is made from.
	values := parts(dst[:n])[n:]
	e.decode(values, src)
	for i, v := range values {
		dst[i] = complex(v, 0)
	}
	return n
}

// AppendIQ appends the samples to dst as I/Q pairs. Integer encodings round to
// the nearest step, saturate, and store a NaN as zero.
func (e Encoding) AppendIQ(dst []byte, samples []complex64) []byte {
	return e.appendValues(dst, parts(samples), 1)
}

// AppendReal is like AppendIQ, but stores only the real parts.
func (e Encoding) AppendReal(dst []byte, samples []complex64) []byte {
	return e.appendValues(dst, parts(samples), 2)
}

// parts views samples as their real and imaginary parts in turn, which lets
// one loop for each encoding serve both real and I/Q streams.
func parts(samples []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(samples))), 2*len(samples))
}
