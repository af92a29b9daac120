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

func dotRealEachGo(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	for i, p := range places {
		dst[i] = dotRealGo(x[p.Sample:], bank[p.Tap:][:width])
	}
}

func dotConjBlocksGo(dst, a, b []complex64, block int) {
	for i := range dst {
		dst[i] = dotConjGo(a[i*block:][:block], b[i*block:])
	}
}

func mulConjGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = mul32(a[i], complex(real(b[i]), -imag(b[i])))
	}
}

func addTurnedGo(dst, x []complex64, scale complex64) {
	for i := range dst {
		dst[i] += mul32(x[i], scale)
	}
}

func squaredSizesGo(dst []float32, x []complex64) {
	for i, v := range x {
		// The conversions forbid a fused multiply-add, which would round otherwise than the fast loop.
		dst[i] = float32(real(v)*real(v)) + float32(imag(v)*imag(v))
	}
}

func totalGo(x []float32) (sum float32) {
	for _, v := range x {
		sum += v
	}
	return sum
}

func energyGo(x []float32) (sum float64) {
	for _, v := range x {
		sum += float64(v) * float64(v)
	}
	return sum
}

func bestGainGo(r *Runs, to int) float32 {
	return r.Gain(r.BestStart(to), to)
}

func radix4Go(dst, src, twiddles []complex64, stride int) {
	mul := func(a, b complex64) complex64 {
		return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
	}
	quarter := len(src) / 4
	groups := quarter / stride
	for p := range groups {
		w1, w2, w3 := twiddles[p], twiddles[groups+p], twiddles[2*groups+p]
		in, out := src[p*stride:], dst[4*p*stride:]
		for q := range stride {
			a, b, c, d := in[q], in[q+quarter], in[q+2*quarter], in[q+3*quarter]
			turned := complex(imag(d)-imag(b), real(b)-real(d))
			out[q] = (a + c) + (b + d)
			out[q+stride] = mul(a-c-turned, w1)
			out[q+2*stride] = mul((a+c)-(b+d), w2)
			out[q+3*stride] = mul(a-c+turned, w3)
		}
	}
}

func maxPowerGo(x []complex64) (greatest float32) {
	for _, v := range x {
		greatest = max(greatest, real(v)*real(v)+imag(v)*imag(v))
	}
	return greatest
}
