package sstv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// discriminatorRateHz leaves room to interpolate the phase between samples.
	discriminatorRateHz = 2 * trackRateHz
	// limitHz from grey bounds the frequency, so that a click does little harm.
	limitHz = 700
	// The filter before the discriminator reaches between these to each side of grey.
	narrowestHz, widestHz = 560, 2600
)

// lineReader turns a line into pixels, through a filter that follows the noise.
//
// Noise moves the logarithm of a signal's amplitude just as it moves its phase, but the picture is in the phase
// alone. So the amplitude, treated in the same way, gives a sample of the noise that the pixels have.
type lineReader struct {
	mode                   *mode
	track                  *track
	fft, wideFFT           *dsp.FFT
	spectrum, narrow, wide []complex64
	steps                  []float64
	// phase and level are running sums in Hz, from startSeconds on.
	phase, level []float64
	startSeconds float64
	// cn0Hz is the line's C/N0, and halfHz its filter's reach.
	cn0Hz, halfHz float64
}

const lineMarginSeconds = 10 * ms

func newLineReader(m *mode, t *track) *lineReader {
	size := dsp.NextPowerOfTwo(int((m.periodSeconds + 2*lineMarginSeconds) * trackRateHz))
	return &lineReader{
		mode: m, track: t, fft: dsp.NewFFT(size), wideFFT: dsp.NewFFT(2 * size),
		spectrum: make([]complex64, size), narrow: make([]complex64, size), wide: make([]complex64, 2*size),
	}
}

// load demodulates a line, with a filter as wide as leaves the signal leastSNR over the noise.
func (r *lineReader) load(l line, leastSNR float64) {
	r.startSeconds = r.track.read(r.spectrum, l.seconds+r.mode.startSeconds-lineMarginSeconds)
	r.fft.Forward(r.spectrum)
	count := int((r.mode.periodSeconds + 2*lineMarginSeconds) * trackRateHz)
	r.cn0Hz = r.measure(l.offsetHz, count)
	r.halfHz = min(max(r.cn0Hz/(2*leastSNR), narrowestHz), widestHz)
	r.filter(r.wide, l.offsetHz, r.halfHz)
	r.wideFFT.Inverse(r.wide)

	const hzPerRadian = discriminatorRateHz / (2 * math.Pi)
	r.phase, r.level = append(r.phase[:0], 0), append(r.level[:0], 0)
	for i, x := range r.wide[1 : 2*count] {
		last := r.wide[i]
		hz := hzPerRadian*dsp.Angle(dsp.MulConj(x, last)) - l.offsetHz
		rise := hzPerRadian * float64((dsp.Power(x)-dsp.Power(last))/(dsp.Power(x)+dsp.Power(last)+1e-20))
		r.phase = append(r.phase, r.phase[i]+min(max(hz, -limitHz), limitHz))
		r.level = append(r.level, r.level[i]+min(max(rise, -limitHz), limitHz))
	}
}

// filter puts the spectrum within halfHz of a centre in dst, which may be longer.
func (r *lineReader) filter(dst []complex64, centreHz, halfHz float64) {
	const rollOff = 0.3
	clear(dst)
	size := len(r.spectrum)
	for bin := -size / 2; bin < size/2; bin++ {
		away := math.Abs(float64(bin)*trackRateHz/float64(size)-centreHz) / halfHz
		x := min(max((1+rollOff-away)/(2*rollOff), 0), 1)
		dst[bin&(len(dst)-1)] = dsp.Scale(r.spectrum[bin&(size-1)], float32(x*x*(3-2*x))/float32(size))
	}
}

// measure returns C/N0 from the envelope of so many samples. A strong signal's is from the median step, which the
// picture's edges do not move. A weak one's is from the second and fourth moments (D. R. Pauluzzi and
// N. C. Beaulieu, "A comparison of SNR estimation techniques for the AWGN channel", 2000).
func (r *lineReader) measure(centreHz float64, count int) float64 {
	const halfHz, noiseWidthHz, lag, strongSNR, medianSigmas = 1000, 1850, 2, 5, 0.6745
	r.filter(r.narrow, centreHz, halfHz)
	r.fft.Inverse(r.narrow)
	var second, fourth, last float64
	r.steps = r.steps[:0]
	for i := 0; i < count; i += lag {
		power := float64(dsp.Power(r.narrow[i]))
		size := math.Sqrt(power)
		second, fourth, r.steps, last = second+power, fourth+power*power, append(r.steps, math.Abs(size-last)), size
	}
	second, fourth = second/float64(len(r.steps)), fourth/float64(len(r.steps))
	noise := math.Pow(median(r.steps)/medianSigmas, 2)
	if second < (1+strongSNR)*noise {
		noise = second - math.Sqrt(max(2*second*second-fourth, 0))
	}
	return max(noiseWidthHz*(second-noise)/(noise+1e-7), 1)
}

// read fills a row with the levels of a scan, and another with a sample of their noise.
func (r *lineReader) read(levels, noise []float32, startSeconds, seconds float64) {
	first, step := (startSeconds-r.startSeconds)*discriminatorRateHz, seconds*discriminatorRateHz/float64(len(levels))
	// The filter takes from a square pixel the sidelobes that its mean would have had back.
	sharpen := float32(min(1.0/12, 0.047*discriminatorRateHz/step/min(r.halfHz, 0.45*trackRateHz)))
	means(levels, r.phase, first, step, (greyHz-blackHz)*levelsPerHz, sharpen)
	means(noise, r.level, first, step, 0, sharpen)
	// The filter smears the tones beside a scan into its ends, which would give the picture a coloured rim.
	rim, last := int(0.35/min(r.halfHz, 0.45*trackRateHz)*discriminatorRateHz/step), len(levels)-1
	for i := range rim {
		levels[i], levels[last-i] = levels[rim], levels[last-rim]
	}
}

// clickVariance returns what clicks add to each pixel of a scan at low frequencies, where the amplitude does not
// show them. Their rate is from S. O. Rice, "Noise in FM receivers", 1963.
func (r *lineReader) clickVariance(pixelRateHz float64) float64 {
	const usualSwingHz, leftByLimiter = 200, 0.3
	snr := r.cn0Hz / (2 * r.halfHz)
	rateHz := r.halfHz/math.Sqrt(3)*math.Erfc(math.Sqrt(snr)) + usualSwingHz*math.Exp(-snr)
	return leftByLimiter * rateHz * pixelRateHz * levelsPerHz * levelsPerHz
}

// means sets each pixel to the mean slope of a running sum over it, in levels.
func means(dst []float32, sums []float64, first, step float64, zero, sharpen float32) {
	last := cubic(sums, first)
	for i := range dst {
		next := cubic(sums, first+float64(i+1)*step)
		dst[i], last = zero+float32((next-last)/step*levelsPerHz), next
	}
	left := dst[0]
	for i, v := range dst {
		dst[i], left = v+sharpen*(2*v-left-dst[min(i+1, len(dst)-1)]), v
	}
}

// cubic interpolates by Lagrange's formula.
func cubic(y []float64, at float64) float64 {
	i := min(max(int(at), 1), len(y)-3)
	t := at - float64(i)
	return (y[i+2]*(t+1)-y[i-1]*(t-2))*t*(t-1)/6 + (y[i]*(t-1)-y[i+1]*t)*(t+1)*(t-2)/2
}
