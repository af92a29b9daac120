package downconv

import "github.com/qomodem/qomodem/internal/dsp"

// Every average in this package is over a window rather than recursive, so that
// a wild sample is forgotten after a fixed time, however large it was.

// slide appends values to a window, of which it keeps the last size.
func slide[T any](window []T, size int, values ...T) []T {
	window = append(window, values...)
	return window[max(0, len(window)-size):]
}

func mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum / float64(max(1, len(values)))
}

// dcBlocker removes an SDR's spike at 0 Hz, where the beacon may happen to fall.
type dcBlocker struct {
	re, im []float64 // the means of recent ticks
	out    []complex64
}

const dcTicks = 40

// process returns a tick less the recent mean, valid until the next call.
func (d *dcBlocker) process(samples []complex64) []complex64 {
	var sum complex64
	for _, v := range samples {
		sum += v
	}
	d.re = slide(d.re, dcTicks, float64(real(sum))/float64(len(samples)))
	d.im = slide(d.im, dcTicks, float64(imag(sum))/float64(len(samples)))
	dc := complex64(complex(mean(d.re), mean(d.im)))
	d.out = dsp.Resize(d.out, len(samples))
	for i, v := range samples {
		d.out[i] = v - dc
	}
	return d.out
}
