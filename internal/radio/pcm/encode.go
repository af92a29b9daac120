package pcm

import (
	"encoding/binary"
	"math"
	"slices"
)

// appendValues encodes every stride-th value.
func (e Encoding) appendValues(dst []byte, values []float32, stride int) []byte {
	start, size := len(dst), e.Size()
	dst = slices.Grow(dst, len(values)/stride*size)
	for i := 0; i < len(values); i += stride {
		v := float64(values[i])
		switch e {
		case U8:
			dst = append(dst, byte(quantise(v, 1<<7)+128))
		case U8Mid:
			dst = append(dst, byte(quantise(v-0.5/(1<<7), 1<<7)+128))
		case S8:
			dst = append(dst, byte(quantise(v, 1<<7)))
		case S16LE, S16BE:
			dst = binary.LittleEndian.AppendUint16(dst, uint16(quantise(v, 1<<15)))
		case S24LE, S24BE:
			q := quantise(v, 1<<23)
			dst = append(dst, byte(q), byte(q>>8), byte(q>>16))
		case S32LE, S32BE:
			dst = binary.LittleEndian.AppendUint32(dst, uint32(quantise(v, 1<<31)))
		case F32LE, F32BE:
			dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(values[i]))
		case F64LE, F64BE:
			dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(v))
		}
	}
	if encodings[e].bigEndian {
		for i := start; i < len(dst); i += size {
			slices.Reverse(dst[i : i+size])
		}
	}
	return dst
}

// quantise scales v to an integer from -fullScale to fullScale-1.
func quantise(v, fullScale float64) int32 {
	v *= fullScale
	switch {
	case v >= fullScale-1:
		return int32(fullScale - 1)
	case v <= -fullScale:
		return int32(-fullScale)
	case math.IsNaN(v):
		return 0
	}
	return int32(math.RoundToEven(v))
}
