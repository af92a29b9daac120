package rtltcp

// dcSeconds is the blocker's time constant, for a notch about 3 Hz wide.
const dcSeconds = 0.1

// dcBlocker subtracts a running mean: a one-pole high-pass filter.
type dcBlocker struct {
	rateHz float64
	i, q   float64
}

func (d *dcBlocker) remove(samples []complex64) {
	weight := 1 / (dcSeconds * d.rateHz)
	meanI, meanQ := d.i, d.q
	for n, v := range samples {
		i, q := float64(real(v))-meanI, float64(imag(v))-meanQ
		meanI, meanQ = meanI+weight*i, meanQ+weight*q
		samples[n] = complex(float32(i), float32(q))
	}
	d.i, d.q = meanI, meanQ
}
