package dsp

import "math"

// Kernel is an even impulse response in continuous time, measured in samples.
type Kernel struct {
	// At gives the response, for |t| up to HalfSpan.
	At func(t float64) float64
	// HalfSpan is the time past which the response is zero.
	HalfSpan float64
	// Bandwidth is the highest frequency that it must pass faithfully, in
	// cycles a sample.
	Bandwidth float64

	// lowPass is what LowPass made it of, by which its tables are shared. Such a kernel must not be changed.
	lowPass lowPassDesign
}

type lowPassDesign struct{ rateHz, passHz, stopHz float64 }

// Taps samples the kernel at whole times. Their number is odd.
func (k Kernel) Taps() []float32 {
	half := int(k.HalfSpan)
	taps := make([]float32, 2*half+1)
	for i := range taps {
		taps[i] = float32(k.At(float64(i - half)))
	}
	return taps
}

// StopbandDB is the attenuation of every LowPass.
const StopbandDB = 70

// LowPass designs a filter of unit gain, flat up to passHz and StopbandDB down
// from stopHz, by the window method (J. Kaiser, "Nonrecursive digital filter
// design using the I0-sinh window function", 1974). It needs passHz < stopHz.
func LowPass(rateHz, passHz, stopHz float64) Kernel {
	const beta = 0.1102 * (StopbandDB - 8.7)
	transition := (stopHz - passHz) / rateHz
	half := math.Ceil((StopbandDB - 7.95) / (2.285 * 2 * math.Pi * transition) / 2)
	width := (passHz + stopHz) / rateHz
	peak := besselI0(beta)
	return Kernel{
		At: func(t float64) float64 {
			window := besselI0(beta*math.Sqrt(max(0, 1-t*t/(half*half)))) / peak
			return width * Sinc(width*t) * window
		},
		HalfSpan:  half,
		Bandwidth: passHz / rateHz,
		lowPass:   lowPassDesign{rateHz, passHz, stopHz},
	}
}

// RootRaisedCosine returns the pulse cut to halfSpanSymbols on each side. At
// one sample a symbol it has unit energy; in general, energy samplesPerSymbol.
func RootRaisedCosine(rollOff, samplesPerSymbol, halfSpanSymbols float64) Kernel {
	return Kernel{
		At: func(t float64) float64 {
			// This sum of sincs equals the usual quotient, without its 0/0 points.
			t /= samplesPerSymbol
			return (1-rollOff)*Sinc((1-rollOff)*t) + rollOff*(Sinc(rollOff*t+0.25)*math.Cos(math.Pi*(t+0.25))+
				Sinc(rollOff*t-0.25)*math.Cos(math.Pi*(t-0.25)))
		},
		HalfSpan:  halfSpanSymbols * samplesPerSymbol,
		Bandwidth: (1 + rollOff) / (2 * samplesPerSymbol),
	}
}

// Sinc returns sin(πx)/(πx).
func Sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// besselI0 sums the power series of the modified Bessel function of order 0.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-10*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
