package channel

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Filter is a passband that the signal goes through. It is a pflag.Value.
type Filter string

// The filters.
const (
	NoFilter Filter = ""
	// RigFilter is an SSB rig's crystal filter: a 6-pole Chebyshev with 1 dB of
	// ripple, 2400 Hz wide, whose ripple lies evenly about a gain of 1.
	RigFilter Filter = "rig"
	// SDRFilter is an SDR program's usual one: linear in phase, and 6 dB down at
	// 100 and 2800 Hz of audio that is centred on 1500 Hz, with skirts 50 Hz wide.
	SDRFilter Filter = "sdr"
)

func (f *Filter) String() string { return string(*f) }

// Type names the kind of value.
func (f *Filter) Type() string { return "string" }

// Set takes a filter's name.
func (f *Filter) Set(name string) error {
	*f = Filter(name)
	if *f != RigFilter && *f != SDRFilter {
		return fmt.Errorf("%q is neither %s nor %s", name, RigFilter, SDRFilter)
	}
	return nil
}

// shaper is a low-pass filter about some centre.
type shaper struct {
	lowPass  *dsp.FIR
	down, up *dsp.Mixer
	length   int
	in, out  []complex64
}

func newShaper(filter Filter, rateHz float64) *shaper {
	var taps []float32
	var centreHz float64
	switch filter {
	case RigFilter:
		taps = chebyshev(6, 1, 1200/rateHz)
	case SDRFilter:
		taps, centreHz = dsp.LowPass(rateHz, 1325, 1375).Taps(), -50
	default:
		return nil
	}
	return &shaper{
		lowPass: dsp.NewFIR(taps), down: dsp.NewMixer(rateHz, -centreHz), up: dsp.NewMixer(rateHz, centreHz),
		length: len(taps),
	}
}

// process returns the filtered samples, until the next call.
func (s *shaper) process(in []complex64) []complex64 {
	s.in = dsp.Resize(s.in, len(in))
	s.down.Mix(s.in, in)
	s.out = s.lowPass.Process(s.out[:0], s.in)
	s.up.Mix(s.out, s.out)
	return s.out
}

// chebyshev samples the impulse response of the analogue low-pass of an even order,
// which keeps its group delay. edge is in cycles a sample.
func chebyshev(order int, rippleDB, edge float64) []float32 {
	spread := math.Asinh(1/math.Sqrt(dsp.FromDB(rippleDB)-1)) / float64(order)
	poles := make([]complex128, order)
	// At 0 Hz such a filter is at the bottom of its ripple.
	gain := complex(math.Sqrt(dsp.FromDB(-rippleDB/2)), 0)
	for k := range poles {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / float64(order))
		poles[k] = complex(-math.Sinh(spread)*sin, math.Cosh(spread)*cos) * complex(2*math.Pi*edge, 0)
		gain *= -poles[k]
	}
	const timeConstants = 12 // of the slowest pole
	taps := make([]float32, int(timeConstants/-real(poles[0])))
	for k, pole := range poles {
		residue := gain
		for j, other := range poles {
			if j != k {
				residue /= pole - other
			}
		}
		for n := range taps {
			taps[n] += float32(real(residue * cmplx.Exp(pole*complex(float64(n), 0))))
		}
	}
	return taps
}
