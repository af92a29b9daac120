package dsp

import (
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// Resampler changes the sample rate of a stream by any ratio. It adds no delay:
// output n is the filtered input at time n/outHz, with silence before the start.
type Resampler struct {
	filter   *Interpolator
	step     float64     // input samples an output sample
	pending  []complex64 // input that outputs to come still need
	first    int64       // index in the stream of pending[0]
	produced int64
}

// NewResampler returns a resampler that keeps ±passHz flat and free of aliases.
// What lies between passHz and half the lower rate is not kept clean.
func NewResampler(inHz, outHz, passHz float64) (*Resampler, error) {
	lowerHz := min(inHz, outHz)
	if !(lowerHz > 0) || math.IsInf(inHz+outHz, 0) {
		return nil, fmt.Errorf("cannot resample from %g to %g S/s: rates must be positive and finite", inHz, outHz)
	}
	if !(passHz > 0 && passHz <= 0.49*lowerHz) {
		return nil, fmt.Errorf("%g S/s cannot hold a band of ±%g Hz", lowerHz, passHz)
	}
	return NewKernelResampler(LowPass(inHz, passHz, lowerHz-passHz), inHz/outHz), nil
}

// NewKernelResampler returns a resampler with a filter of the caller's, such as
// a pulse shape, that advances by step input samples for each output.
func NewKernelResampler(kernel Kernel, step float64) *Resampler {
	return NewInterpolator(kernel).Resampler(step)
}

// Resampler is like NewKernelResampler, for a kernel that is tabulated already.
func (p *Interpolator) Resampler(step float64) *Resampler {
	r := &Resampler{filter: p, step: step}
	r.Reset()
	return r
}

// Reset starts a new stream.
func (r *Resampler) Reset() {
	r.pending = Resize(r.pending, r.filter.reach)
	clear(r.pending)
	r.first, r.produced = -int64(r.filter.reach), 0
}

// Process appends to dst every output that the input so far determines.
func (r *Resampler) Process(dst, in []complex64) []complex64 {
	r.pending = append(r.pending, in...)
	filter := r.filter
	var places [placesAtOnce]vec.Place
	for count := len(places); count == len(places); {
		for count = 0; count < len(places); count++ {
			// The fraction comes from the absolute time, so block cuts cannot change it.
			position := float64(r.produced) * r.step
			whole := int64(position)
			if int(whole-r.first)+filter.reach >= len(r.pending) {
				break
			}
			places[count] = filter.place(int(whole-r.first), position-float64(whole))
			r.produced++
		}
		dst = slices.Grow(dst, count)[:len(dst)+count]
		vec.DotRealEach(dst[len(dst)-count:], r.pending, filter.bank, filter.width, places[:])
	}
	used := min(int(int64(float64(r.produced)*r.step)-r.first)-filter.reach, len(r.pending))
	r.pending = r.pending[:copy(r.pending, r.pending[used:])]
	r.first += int64(used)
	return dst
}

// Flush appends the outputs up to the end of the input, and starts a new stream.
func (r *Resampler) Flush(dst []complex64) []complex64 {
	dst = r.Process(dst, make([]complex64, r.filter.reach))
	r.Reset()
	return dst
}
