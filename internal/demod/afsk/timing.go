package afsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// slowestHz and fastestHz bound the symbol rate. Flags put lines at 7/8 and 9/8 of it too, which from
	// any satellite's rate fall outside.
	slowestHz, fastestHz = 1110, 1255
	// The tones are compared every stride samples, and the symbol rate's line is summed over each cell.
	stride, cell = perSymbol / 4, 2 * perSymbol
	cells        = window / cell
	lineBins     = 4 * cells
	// levelRun is how many comparisons share the levels of the tones.
	levelRun = 16
)

// timing finds the symbols of a window by the line that squaring puts at their rate (M. Oerder and H. Meyr,
// "Digital filter and square timing recovery", 1988).
type timing struct {
	fft   *dsp.FFT
	sizes [window / stride]byTone
	// moments[i] sums each tone's second and fourth powers over the first i runs of sizes.
	moments [window/stride/levelRun + 1][2]byTone
	// contrast is positive under the high tone and negative under the low one.
	contrast, limited [window / stride]float64
	line, smooth      [cells]complex128
	spectrum          [lineBins]complex64
	times             []float64
}

// find returns the middles of the symbols and their length, in samples. lines carries the spectrum on from
// window to window, for the sake of a burst's last few symbols.
func (t *timing) find(c *correlator, lines *[]float64) (times []float64, step float64) {
	t.compare(c)
	t.square()
	offsetHz := t.offsetHz(lines)
	turn, phasor := cmplx.Rect(1, -2*math.Pi*offsetHz*cell/rateHz), cmplx.Rect(1, -math.Pi*offsetHz*cell/rateHz)
	for i := range t.line {
		t.line[i] *= phasor
		phasor *= turn
	}
	const halfCells = 32
	boxcar(t.smooth[:], t.line[:], halfCells)
	boxcar(t.line[:], t.smooth[:], halfCells)

	// count is the number of symbols at the middle of a cell, and is whole in the middle of a symbol.
	step, t.times = rateHz/(SymbolRateHz+offsetHz), t.times[:0]
	var count, phase float64
	for i, z := range t.line {
		middle := (float64(i) + 0.5) * cell
		measured := cmplx.Phase(z) / (2 * math.Pi)
		phase = measured - math.RoundToEven(measured-phase)
		next := middle/step + phase
		for k := math.Floor(count) + 1; i > 1 && i < cells-1 && k <= next; k++ {
			t.times = append(t.times, middle-cell*(next-k)/(next-count))
		}
		count = next
	}
	return t.times, step
}

// compare fills contrast, allowing for each tone's own level. That comes from the ratio of two moments,
// which hardly depends on how much of the time the tone is on.
func (t *timing) compare(c *correlator) {
	const half, reach = perSymbol / 2, 64 * perSymbol / stride / levelRun
	var low2, low4, high2, high4 float64
	for i := range t.sizes {
		from, to := &c.sums[max(i*stride-half, 0)], &c.sums[min(i*stride+half, window)]
		low, high := power(to[0]-from[0]), power(to[1]-from[1])
		t.sizes[i].low, t.sizes[i].high = math.Sqrt(low), math.Sqrt(high)
		low2, low4, high2, high4 = low2+low, low4+low*low, high2+high, high4+high*high
		if (i+1)%levelRun == 0 {
			t.moments[(i+1)/levelRun] = [2]byTone{{low2, high2}, {low4, high4}}
		}
	}
	for run := range len(t.moments) - 1 {
		from, to := &t.moments[max(run-reach, 0)], &t.moments[min(run+reach, len(t.moments)-1)]
		levels := byTone{
			math.Sqrt((to[1].low - from[1].low) / (to[0].low - from[0].low + tiny)),
			math.Sqrt((to[1].high - from[1].high) / (to[0].high - from[0].high + tiny)),
		}
		// No symbol counts for more than a clean one, and the noise beside a burst for no more than the burst.
		perClean := 1 / (levels.low*levels.low + levels.high*levels.high + tiny)
		for i := run * levelRun; i < (run+1)*levelRun; i++ {
			t.contrast[i] = contrast(t.sizes[i], levels)
			share := t.contrast[i] * perClean
			t.limited[i] = math.Abs(share+0.5) - math.Abs(share-0.5) // twice the share, held to ±1
		}
	}
}

// byTone is a real measure of each tone. Unlike an array, it is kept in registers.
type byTone struct{ low, high float64 }

// tiny keeps silence from dividing by zero.
const tiny = 1e-9

// contrast is the log-likelihood ratio of two tones of some levels and unknown phase, but for a factor.
func contrast(sizes, levels byTone) float64 {
	return levels.high*(sizes.high-levels.high/2) - levels.low*(sizes.low-levels.low/2)
}

// square fills line with how the contrast's change over a symbol, squared, beats at the nominal rate. That is
// least in the middle of a symbol.
func (t *timing) square() {
	const perCell, across = cell / stride, perSymbol / stride / 2
	// A running sum's ends lie half a sample early.
	early := cmplx.Rect(1, math.Pi/perSymbol)
	quarters := [4]complex128{early, -1i * early, -early, 1i * early}
	for n := range t.line {
		var sum complex128
		for i := max(n*perCell, across); i < min((n+1)*perCell, len(t.limited)-across); i++ {
			change := t.limited[i+across] - t.limited[i-across]
			sum -= scale(quarters[i%len(quarters)], change*change)
		}
		t.line[n] = sum
	}
}

// offsetHz returns how far the symbol rate is from nominal.
func (t *timing) offsetHz(lines *[]float64) float64 {
	const (
		binHz  = float64(rateHz) / cell / lineBins
		memory = 0.4
	)
	lowest, highest := int(math.Floor((slowestHz-SymbolRateHz)/binHz)), int(math.Ceil((fastestHz-SymbolRateHz)/binHz))
	if t.fft == nil {
		t.fft = dsp.NewFFT(lineBins)
	}
	if *lines == nil {
		*lines = make([]float64, highest-lowest+1)
	}
	clear(t.spectrum[:])
	for i, z := range t.line {
		t.spectrum[i] = complex64(z)
	}
	t.fft.Forward(t.spectrum[:])
	power, best := *lines, 0
	for i := range power {
		power[i] = memory*power[i] + float64(dsp.Power(t.spectrum[(lowest+i+lineBins)%lineBins]))
		if power[i] > power[best] {
			best = i
		}
	}
	return float64(lowest+best) * binHz
}

// boxcar sets each of dst to the sum of x within half of its place.
func boxcar(dst, x []complex128, half int) {
	var sum complex128
	for i := -half; i < len(x); i++ {
		if i+half < len(x) {
			sum += x[i+half]
		}
		if i > half {
			sum -= x[i-half-1]
		}
		if i >= 0 {
			dst[i] = sum
		}
	}
}
