package uplink

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// productLag is about a symbol of the narrowest mode, so that every mode's lag product is as random as its data.
	productLag = 24
	// A peak counts at so many times the variance of a chance correlation, or the median of the bins around it.
	delayPeakRatio, offsetPeakRatio = 25, 30
	// aroundHz is how far those bins reach.
	aroundHz = 100
	// phaseSamples is 40 ms: short against an LNB's phase noise, and 14 dB over the noise at the weakest usable echo.
	phaseSamples = 320
	// transferBins makes a segment of 16 ms, which is long against the delays within a rig's filter.
	transferBins = 128
)

// correlator compares a stretch of what was sent with what was heard, both at meterRateHz.
type correlator struct {
	transforms map[int]*dsp.FFT
	a, b       []complex64
}

func (c *correlator) fft(size int) *dsp.FFT {
	if c.transforms == nil {
		c.transforms = map[int]*dsp.FFT{}
	}
	if c.transforms[size] == nil {
		c.transforms[size] = dsp.NewFFT(size)
	}
	return c.transforms[size]
}

// lagProduct returns x[n] conj(x[n-productLag]) at unit power, padded with zeros to size.
func lagProduct(dst, x []complex64, size int) []complex64 {
	dst = dsp.Resize(dst, size)
	clear(dst)
	for n := productLag; n < len(x); n++ {
		dst[n] = dsp.MulConj(x[n], x[n-productLag])
	}
	dsp.Normalise(dst)
	return dst
}

// delay returns where sent begins in heard, if it stands out. An offset of frequency only turns a signal's lag
// product by a constant phase, so one correlation of those serves for every offset (differential correlation, as in
// M. Zarrabizadeh and E. Sousa, "A differentially coherent PN code acquisition receiver for CDMA systems", 1997).
// A steady tone has no delay to find.
func (c *correlator) delay(sent, heard []complex64) (samples int, found bool) {
	size := dsp.NextPowerOfTwo(len(heard))
	c.a, c.b = lagProduct(c.a, sent, size), lagProduct(c.b, heard, size)
	var mean complex64
	products := c.a[productLag:len(sent)]
	for _, v := range products {
		mean += dsp.Scale(v, 1/float32(len(products)))
	}
	for n := range products {
		products[n] -= mean
	}
	if dsp.MeanPower(products) < 0.01*float64(dsp.Power(mean)) {
		return 0, false
	}
	fft := c.fft(size)
	fft.Forward(c.a)
	fft.Forward(c.b)
	for k := range c.a {
		c.a[k] = dsp.MulConj(c.b[k], c.a[k])
	}
	fft.Inverse(c.a)
	for lag := range len(heard) - len(sent) + 1 {
		if dsp.Power(c.a[lag]) > dsp.Power(c.a[samples]) {
			samples = lag
		}
	}
	// Chance correlation grows with the energy that lies under the stretch at that delay.
	c.b = lagProduct(c.b, heard, size)
	chance := dsp.MeanPower(c.a) * dsp.MeanPower(c.b[samples:][:len(sent)])
	return samples, float64(dsp.Power(c.a[samples])) > delayPeakRatio*chance
}

// offsetHz returns by how much heard lies above sent, which is as long, within reachHz of nearHz.
func (c *correlator) offsetHz(sent, heard []complex64, nearHz, reachHz float64) (hz float64, found bool) {
	size := 2 * dsp.NextPowerOfTwo(len(sent))
	c.a = dsp.Resize(c.a, size)
	clear(c.a)
	for n, v := range sent {
		c.a[n] = dsp.MulConj(heard[n], v)
	}
	dsp.Normalise(c.a)
	c.fft(size).Forward(c.a)
	binHz := meterRateHz / float64(size)
	power := func(bin int) float64 { return float64(dsp.Power(c.a[(bin%size+size)%size])) }
	peak := int(nearHz / binHz)
	for bin := int((nearHz - reachHz) / binHz); bin <= int((nearHz+reachHz)/binHz); bin++ {
		if power(bin) > power(peak) {
			peak = bin
		}
	}
	var around []float64
	for bin := peak - int(aroundHz/binHz); bin <= peak+int(aroundHz/binHz); bin++ {
		around = append(around, power(bin))
	}
	slices.Sort(around)
	hz = (float64(peak) + dsp.PeakOffset(power(peak-1), power(peak), power(peak+1))) * binHz
	return hz, power(peak) > offsetPeakRatio*around[len(around)/2]
}

// gain returns the power of the part of heard that sent explains, over the power of sent. That is the coherent
// output power of J. Bendat and A. Piersol ("Random Data", section 6.1): it leaves out noise and other stations,
// and counts all that has passed through any filter. It spoils heard.
func (c *correlator) gain(sent, heard []complex64, offsetHz float64) float64 {
	dsp.NewMixer(meterRateHz, -offsetHz).Mix(heard, heard)
	removePhase(sent, heard)
	var (
		sentPower, heardPower [transferBins]float64
		cross                 [transferBins]complex128
		segments              float64
	)
	for start := 0; start+transferBins <= len(sent); start += transferBins / 2 {
		c.a, c.b = c.spectrum(c.a, sent[start:]), c.spectrum(c.b, heard[start:])
		for k := range cross {
			sentPower[k] += float64(dsp.Power(c.a[k]))
			heardPower[k] += float64(dsp.Power(c.b[k]))
			cross[k] += complex128(dsp.MulConj(c.b[k], c.a[k]))
		}
		segments++
	}
	var explained, total float64
	least := 1e-3 * slices.Max(sentPower[:])
	for k, v := range cross {
		if sentPower[k] > least {
			power := (real(v)*real(v) + imag(v)*imag(v)) / sentPower[k]
			// One segment's worth of all else correlates by chance.
			explained += power - (heardPower[k]-power)/(segments-1)
			total += sentPower[k]
		}
	}
	return explained / total
}

// spectrum returns that of the start of x, through a Hann window.
func (c *correlator) spectrum(dst, x []complex64) []complex64 {
	dst = dsp.Resize(dst, transferBins)
	for n := range dst {
		dst[n] = dsp.Scale(x[n], transferWindow[n])
	}
	c.fft(transferBins).Forward(dst)
	return dst
}

var transferWindow = func() (window [transferBins]float32) {
	for n := range window {
		window[n] = float32(1 - math.Cos(2*math.Pi*float64(n)/transferBins))
	}
	return window
}()

// removePhase turns heard back by the phase that it has wandered from sent.
func removePhase(sent, heard []complex64) {
	sums := make([]complex128, len(sent)+1)
	for n, v := range sent {
		sums[n+1] = sums[n] + complex128(dsp.MulConj(heard[n], v))
	}
	for n := range heard {
		sum := sums[min(n+phaseSamples/2, len(sent))] - sums[max(n-phaseSamples/2, 0)]
		if size := math.Hypot(real(sum), imag(sum)); size > 0 {
			heard[n] = dsp.MulConj(heard[n], complex64(sum/complex(size, 0)))
		}
	}
}
