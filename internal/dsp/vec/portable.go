package vec

import (
	"math"
	"unsafe"
)

// The compiler neither unrolls a loop nor reorders a sum, so the loops that matter are written four values at a time.

// quads views the whole groups of four in x. A loop over them needs no bounds checks.
func quads[T float32 | complex64](x []T) [][4]T {
	return unsafe.Slice((*[4]T)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/4)
}

func dotRealGo(x []complex64, taps PairedTaps) complex64 {
	var re0, im0, re1, im1, re2, im2, re3, im3 float32
	const group = 2 * TapMultiple
	pairs := unsafe.Slice((*[group]float32)(unsafe.Pointer(unsafe.SliceData(taps))), len(taps)/group)
	samples := quads(x)[:len(pairs)]
	for i := range pairs {
		v, t := &samples[i], &pairs[i]
		re0, im0 = re0+real(v[0])*t[0], im0+imag(v[0])*t[0]
		re1, im1 = re1+real(v[1])*t[2], im1+imag(v[1])*t[2]
		re2, im2 = re2+real(v[2])*t[4], im2+imag(v[2])*t[4]
		re3, im3 = re3+real(v[3])*t[6], im3+imag(v[3])*t[6]
	}
	return complex(re0+re1+(re2+re3), im0+im1+(im2+im3))
}

func dotRealEachGo(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	for i, p := range places {
		dst[i] = dotRealGo(x[p.Sample:], bank[p.Tap:][:width])
	}
}

func dotConjGo(a, b []complex64) complex64 {
	var rr, ii, ir, ri float32
	b = b[:len(a)]
	for i, v := range a {
		rr, ii = rr+real(v)*real(b[i]), ii+imag(v)*imag(b[i])
		ir, ri = ir+imag(v)*real(b[i]), ri+real(v)*imag(b[i])
	}
	return complex(rr+ii, ir-ri)
}

func dotConjBlocksGo(dst, a, b []complex64, block int) {
	for i := range dst {
		dst[i] = dotConjGo(a[i*block:][:block], b[i*block:])
	}
}

// correlateGo keeps six sums in registers, which is as many as fit beside their products.
func correlateGo(dst, x, taps []float32, stride int) {
	i := 0
	for ; i+6 <= len(dst); i += 6 {
		var s0, s1, s2, s3, s4, s5 float32
		at := i
		for _, tap := range taps {
			v := x[at : at+6 : at+6]
			s0, s1, s2 = s0+tap*v[0], s1+tap*v[1], s2+tap*v[2]
			s3, s4, s5 = s3+tap*v[3], s4+tap*v[4], s5+tap*v[5]
			at += stride
		}
		*(*[6]float32)(dst[i:]) = [6]float32{s0, s1, s2, s3, s4, s5}
	}
	for ; i < len(dst); i++ {
		var sum float32
		for k, tap := range taps {
			sum += tap * x[i+k*stride]
		}
		dst[i] = sum
	}
}

// mul32 multiplies in single precision; Go's own product goes through float64.
func mul32(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func mulComplexGo(dst, a, b []complex64, scale complex64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = mul32(mul32(a[i], b[i]), scale)
	}
}

func mulConjGo(dst, a, b []complex64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i, u := range a {
		v := b[i]
		dst[i] = complex(real(u)*real(v)+imag(u)*imag(v), imag(u)*real(v)-real(u)*imag(v))
	}
}

func addTurnedGo(dst, x []complex64, scale complex64) {
	for i, v := range x[:len(dst)] {
		dst[i] += mul32(v, scale)
	}
}

func mulGo(dst, a, b []float32) {
	out := quads(dst)
	a4, b4 := quads(a)[:len(out)], quads(b)[:len(out)]
	for i := range out {
		d, u, v := &out[i], &a4[i], &b4[i]
		d[0], d[1], d[2], d[3] = u[0]*v[0], u[1]*v[1], u[2]*v[2], u[3]*v[3]
	}
	for i := 4 * len(out); i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

func addScaledGo(dst, a, b []float32, scale float32) {
	out := quads(dst)
	a4, b4 := quads(a)[:len(out)], quads(b)[:len(out)]
	for i := range out {
		d, u, v := &out[i], &a4[i], &b4[i]
		d[0], d[1], d[2], d[3] = u[0]+scale*v[0], u[1]+scale*v[1], u[2]+scale*v[2], u[3]+scale*v[3]
	}
	for i := 4 * len(out); i < len(dst); i++ {
		dst[i] = a[i] + scale*b[i]
	}
}

func maxGo(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

func planeGo(dst, x, y []float32, a, b, c float32) {
	out := quads(dst)
	x4, y4 := quads(x)[:len(out)], quads(y)[:len(out)]
	for i := range out {
		d, u, v := &out[i], &x4[i], &y4[i]
		d[0], d[1], d[2], d[3] = a*u[0]+c+b*v[0], a*u[1]+c+b*v[1], a*u[2]+c+b*v[2], a*u[3]+c+b*v[3]
	}
	for i := 4 * len(out); i < len(dst); i++ {
		dst[i] = a*x[i] + c + b*y[i]
	}
}

// expStepBits sets the steps of expTable in an octave. A straight line between them is good to 1e-6.
const (
	expStepBits  = 8
	expSteps     = 1 << expStepBits
	mantissaBits = 23
)

// expTable holds the bits of 2^(i/expSteps), less those that i adds when it is shifted into the exponent.
var expTable = func() (table [expSteps]uint32) {
	for i := range table {
		table[i] = math.Float32bits(float32(math.Exp2(float64(i)/expSteps))) - uint32(i)<<(mantissaBits-expStepBits)
	}
	return table
}()

// expGo is Tang's method ("Table-driven implementation of the exponential function in IEEE floating-point
// arithmetic", 1989).
func expGo(dst, x []float32, floor float32) {
	// Adding this rounds a number to a whole one, and leaves that in the low bits.
	const rounder = 3 << (mantissaBits - 1)
	// Flipping the low bits of a negative number makes floats sort as integers, which are clamped with no branch.
	flip := func(bits int32) int32 { return bits ^ int32(uint32(bits>>31)>>1) }
	low, high := flip(int32(math.Float32bits(floor))), int32(math.Float32bits(expMax))
	for i, v := range x[:len(dst)] {
		v = math.Float32frombits(uint32(flip(min(max(flip(int32(math.Float32bits(v))), low), high))))
		steps := float32(v * (expSteps * math.Log2E))
		rounded := steps + rounder
		whole := math.Float32bits(rounded)
		power := math.Float32frombits(expTable[whole%expSteps] + whole<<(mantissaBits-expStepBits))
		dst[i] = power + power*((steps-(rounded-rounder))*(math.Ln2/expSteps))
	}
}

// logGo takes x as 2^k times m, with m within a factor √2 of 1. Then log(m) is 2·atanh(s) for s = (m-1)/(m+1), and
// three terms of that series are good to 2e-6.
func logGo(dst, x []float32) {
	rootHalf := int32(math.Float32bits(math.Sqrt2 / 2))
	for i, v := range x[:len(dst)] {
		bits := int32(math.Float32bits(v))
		k := (bits - rootHalf) >> mantissaBits
		m := math.Float32frombits(uint32(bits - k<<mantissaBits))
		s := (m - 1) / (m + 1)
		dst[i] = s*(2+s*s*(2.0/3+s*s*(2.0/5))) + float32(k)*math.Ln2
	}
}

func squaredSizesGo(dst []float32, x []complex64) {
	dst = dst[:len(x)]
	for i, v := range x {
		// The conversions forbid a fused multiply-add, which would round otherwise than the fast loop.
		dst[i] = float32(real(v)*real(v)) + float32(imag(v)*imag(v))
	}
}

func totalGo(x []float32) float32 {
	var s0, s1, s2, s3 float32
	x4 := quads(x)
	for i := range x4 {
		v := &x4[i]
		s0, s1, s2, s3 = s0+v[0], s1+v[1], s2+v[2], s3+v[3]
	}
	for _, v := range x[4*len(x4):] {
		s0 += v
	}
	return s0 + s1 + (s2 + s3)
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
	quarter := len(src) / 4
	groups := quarter / stride
	in0, in1, in2, in3 := src[:quarter], src[quarter:][:quarter], src[2*quarter:][:quarter], src[3*quarter:][:quarter]
	for p := range groups {
		w1, w2, w3 := twiddles[p], twiddles[groups+p], twiddles[2*groups+p]
		out := dst[4*p*stride:][:4*stride]
		for q := range stride {
			i := p*stride + q
			a, b, c, d := in0[i], in1[i], in2[i], in3[i]
			turned := complex(imag(d)-imag(b), real(b)-real(d))
			out[q] = (a + c) + (b + d)
			out[q+stride] = mul32(a-c-turned, w1)
			out[q+2*stride] = mul32((a+c)-(b+d), w2)
			out[q+3*stride] = mul32(a-c+turned, w3)
		}
	}
}

func maxPowerGo(x []complex64) (greatest float32) {
	for _, v := range x {
		// A new greatest is rare, so a branch is cheaper than max.
		if power := real(v)*real(v) + imag(v)*imag(v); power > greatest {
			greatest = power
		}
	}
	return greatest
}
