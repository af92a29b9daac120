package vec

import "math"

func dotRealGo(x []complex64, taps PairedTaps) complex64 {
	var re, im float32
	for i, v := range x[:len(taps)/2] {
		re += real(v) * taps[2*i]
		im += imag(v) * taps[2*i]
	}
	return complex(re, im)
}

func dotConjGo(a, b []complex64) complex64 {
	var re, im float32
	b = b[:len(a)]
	for i, v := range a {
		re += real(v)*real(b[i]) + imag(v)*imag(b[i])
		im += imag(v)*real(b[i]) - real(v)*imag(b[i])
	}
	return complex(re, im)
}

func correlateGo(dst, x, taps []float32, stride int) {
	clear(dst)
	for k, tap := range taps {
		for i, v := range x[k*stride:][:len(dst)] {
			dst[i] += tap * v
		}
	}
}

// mul32 multiplies in single precision; Go's own product goes through float64.
func mul32(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func mulComplexGo(dst, a, b []complex64, scale complex64) {
	for i := range dst {
		dst[i] = mul32(mul32(a[i], b[i]), scale)
	}
}

func mulGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func addScaledGo(dst, a, b []float32, scale float32) {
	for i := range dst {
		dst[i] = a[i] + scale*b[i]
	}
}

func maxGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

func planeGo(dst, x, y []float32, a, b, c float32) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i] + c
	}
}

func expGo(dst, x []float32, floor float32) {
	for i := range dst {
		dst[i] = float32(math.Exp(float64(min(max(x[i], floor), expMax))))
	}
}

func logGo(dst, x []float32) {
	for i := range dst {
		dst[i] = float32(math.Log(float64(x[i])))
	}
}
