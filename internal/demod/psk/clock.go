package psk

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	clockSamples = 4 // a symbol
	blockSymbols = 8
	blocks       = windowSymbols / blockSymbols
	// The rates that are tried lie rateStep apart, to 2.3 % on each side.
	rateStep  = 0.5 / windowSymbols
	rateSteps = 47

	// Power of the clock line over the noise beside it: enough to look further,
	// at any rate and at the known one; and enough for a timing error of 1 %.
	newLineSNR, knownLineSNR, cleanLineSNR = 7, 2, 100
	minClockBlocks                         = 12
)

// rateTone returns how the clock line turns from block to block, for a symbol rate
// that is off by some fraction.
func rateTone(offset float64) (tone [blocks]complex64) {
	for b := range tone {
		tone[b] = dsp.Phasor(2 * math.Pi * offset * blockCentre(b))
	}
	return tone
}

func blockCentre(b int) float64 { return (float64(b) + 0.5) * blockSymbols }

var rateTones = sync.OnceValue(func() (tones [][blocks]complex64) {
	for step := -rateSteps; step <= rateSteps; step++ {
		tones = append(tones, rateTone(float64(step)*rateStep))
	}
	return tones
})

// clock recovers symbol timing from the line at the symbol rate in the signal's
// power (Oerder and Meyr, "Digital filter and square timing recovery", 1988). It
// needs no carrier.
type clock struct {
	smoother
	line [blocks]complex64
}

// recover returns the times of the symbols in a window's filtered samples, or nil if
// there is no clock. knownStep, unless 0, is the expected time between symbols.
func (c *clock) recover(samples []complex64, knownStep float64, image imageSide) []float64 {
	if knownStep == 0 && unmodulated(samples) {
		return nil
	}
	if image == noImage {
		c.measureLine(samples)
	} else {
		c.measureLineBesideImage(samples, image)
	}
	offset, snr, ok := c.findRate(knownStep)
	if !ok {
		return nil
	}
	tone := rateTone(offset)
	var mean complex64
	for b, v := range c.line {
		c.line[b] = dsp.MulConj(v, tone[b])
		mean += dsp.Scale(c.line[b], 1.0/blocks)
	}
	// A clean line can be followed more closely, through jitter and from one
	// burst to the next. Some of the mean steadies it where there is no signal.
	const steadying = 0.1
	c.smooth(c.line[:], int(min(max(blocks*cleanLineSNR/snr, minClockBlocks), 4*blocks)))
	var cycles [blocks]float64
	var phase unwrapper
	for b, v := range c.line {
		cycles[b] = (1+offset)*blockCentre(b) + phase.next(v+dsp.Scale(mean, steadying))/(2*math.Pi)
	}

	// A symbol lies wherever the count of cycles is whole.
	times := make([]float64, 0, windowSymbols+windowSymbols/16)
	for n, b := math.Ceil(cycles[0]-blockCentre(0)), 0; ; n++ {
		for b < blocks-2 && cycles[b+1] < n {
			b++
		}
		time := blockCentre(b) + blockSymbols*(n-cycles[b])/(cycles[b+1]-cycles[b])
		if time >= windowSymbols {
			return times
		} else if time >= 0 {
			times = append(times, time)
		}
	}
}

func (c *clock) measureLine(samples []complex64) {
	clear(c.line[:])
	for n := range windowSymbols {
		s := samples[clockSamples*n:][:clockSamples]
		c.line[n/blockSymbols] += complex(dsp.Power(s[0])-dsp.Power(s[2]), dsp.Power(s[3])-dsp.Power(s[1]))
	}
}

// imageSide says where BPSK has its own image a symbol rate away, as it has in audio when it is centred half
// that rate from either end.
type imageSide int

const (
	noImage imageSide = iota
	imageBelow
	imageAbove
)

// measureLineBesideImage stands in where the image gives the power a false line as strong as the clock's.
// The square of BPSK has the clock's line on each side of twice the carrier, and the far one is clean. It is
// noisier, and needs the carrier within a few per cent of the symbol rate.
func (c *clock) measureLineBesideImage(samples []complex64, image imageSide) {
	for b := range c.line {
		var squares [clockSamples]complex64
		for i, v := range samples[b*blockSymbols*clockSamples:][:blockSymbols*clockSamples] {
			if image == imageAbove {
				v = dsp.Conj(v)
			}
			squares[i%clockSamples] += dsp.Mul(v, v)
		}
		upper := squares[0] - squares[2] + (squares[3]-squares[1])*1i
		carrier := squares[0] + squares[1] + squares[2] + squares[3]
		c.line[b] = dsp.MulConj(upper, dsp.Phasor(dsp.Angle(carrier)))
	}
}

// unmodulated reports whether each symbol predicts the next, as with a carrier or
// a preamble of tones. Noise beating with a strong carrier can pass for a clock.
func unmodulated(samples []complex64) bool {
	const minCorrelation = 0.85
	lagged := vec.DotConj(samples[clockSamples:], samples)
	energy := real(vec.DotConj(samples, samples))
	return dsp.Power(lagged) > minCorrelation*minCorrelation*energy*energy
}

// findRate returns by what fraction the symbol rate is above nominal.
func (c *clock) findRate(knownStep float64) (offset, snr float64, ok bool) {
	var powers [2*rateSteps + 1]float64
	for i := range rateTones() {
		powers[i] = float64(dsp.Power(vec.DotConj(c.line[:], rateTones()[i][:])))
	}
	sorted := powers
	slices.Sort(sorted[:])
	noise := sorted[rateSteps]/math.Ln2 + 1e-9
	peak := 1 + floats.MaxIdx(powers[1:2*rateSteps])
	if knownStep != 0 {
		// The rate from many windows is better than this one's, unless the signal
		// has changed.
		offset = 1/knownStep - 1
		tone := rateTone(offset)
		known := float64(dsp.Power(vec.DotConj(c.line[:], tone[:])))
		const keepShare = 0.7 // of the peak; less is steadier, but slower to see a new rate
		if known > keepShare*powers[peak] || powers[peak] < 2*newLineSNR*noise && known > knownLineSNR*noise {
			return offset, known / noise, known > knownLineSNR*noise
		}
	}
	fraction := dsp.PeakOffset(math.Sqrt(powers[peak-1]), math.Sqrt(powers[peak]), math.Sqrt(powers[peak+1]))
	return (float64(peak-rateSteps) + fraction) * rateStep, powers[peak] / noise, powers[peak] > newLineSNR*noise
}
