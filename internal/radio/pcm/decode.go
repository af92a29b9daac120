package pcm

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// decode fills dst from the start of src. Byte order is a flag rather than a
// binary.ByteOrder so that the loops make no indirect calls.
func (e Encoding) decode(dst []float32, src []byte) {
	big := encodings[e].bigEndian
	switch e {
	case U8:
		decodeUnsigned(dst, src, 128)
	case U8Mid:
		decodeUnsigned(dst, src, 127.5)
	case S8:
		for i, b := range src[:len(dst)] {
			dst[i] = float32(int8(b)) / (1 << 7)
		}
	case S16LE, S16BE:
		for i := range dst {
			dst[i] = float32(int16(load16(src[2*i:], big))) / (1 << 15)
		}
	case S24LE, S24BE:
		for i := range dst {
			dst[i] = float32(int32(load24(src[3*i:], big)<<8)) / (1 << 31)
		}
	case S32LE, S32BE:
		for i := range dst {
			dst[i] = float32(int32(load32(src[4*i:], big))) / (1 << 31)
		}
	case F32LE, F32BE:
		for i := range dst {
			dst[i] = math.Float32frombits(load32(src[4*i:], big))
		}
	case F64LE, F64BE:
		for i := range dst {
			dst[i] = float32(math.Float64frombits(load64(src[8*i:], big)))
		}
	}
}

func decodeUnsigned(dst []float32, src []byte, zero float32) {
	for i, b := range src[:len(dst)] {
		dst[i] = (float32(b) - zero) / (1 << 7)
	}
}

func load16(b []byte, big bool) uint16 {
	v := binary.LittleEndian.Uint16(b)
	if big {
		return bits.ReverseBytes16(v)
	}
	return v
}

func load24(b []byte, big bool) uint32 {
	v := uint32(b[2])<<16 | uint32(b[1])<<8 | uint32(b[0])
	if big {
		return bits.ReverseBytes32(v) >> 8
	}
	return v
}

func load32(b []byte, big bool) uint32 {
	v := binary.LittleEndian.Uint32(b)
	if big {
		return bits.ReverseBytes32(v)
	}
	return v
}

func load64(b []byte, big bool) uint64 {
	v := binary.LittleEndian.Uint64(b)
	if big {
		return bits.ReverseBytes64(v)
	}
	return v
}
