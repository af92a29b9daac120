package hsmodem

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	maxBinHz = 32
	// The locator reports after each look, on the last few together. More of them find a
	// weaker signal, but bear less error in its clock.
	lookSeconds, looksKept = 0.25, 3
	// edgeHalfWidth is about that of the roll-off, in symbol rates.
	edgeHalfWidth = 0.09
	// minStrength is passed by noise at one place in 20,000, and by the weakest mode at its
	// threshold nearly always.
	minStrength = 10
	// overlapGain is how far the window and the overlap raise the variance of a sum of products.
	overlapGain = 1.6
	// maxSightings bounds the signals that are followed up after one look.
	maxSightings = 3
)

// sighting is a signal with one of the symbol rates.
type sighting struct {
	symbolRateHz, centreHz float64
	// strength is exponential with a mean of 1 in noise.
	strength float64
}

// overlaps reports whether two signals would lie on top of each other.
func overlaps(centreHz, symbolRateHz, otherHz, otherRateHz float64) bool {
	return math.Abs(centreHz-otherHz) < 0.45*(symbolRateHz+otherRateHz)
}

// locator finds signals and their symbol rates by spectral correlation: the two edges of a
// band, a symbol rate apart, carry the same data (Gardner, "Exploitation of spectral
// redundancy in cyclostationary signals", 1991). That holds between neighbours and behind a
// filter, where the band's shape says nothing, and it has no false peak at a seventh of the
// rate. Only the phase of each bin counts, so a carrier or a click weighs no more than noise.
type locator struct {
	config      format.Config
	fft         *dsp.FFT
	window      []float32 // each value twice, for both parts of a sample
	block       []complex64
	firstBin    int         // of those that a wanted signal may reach; negative below 0 Hz
	units       []complex64 // those bins at unit magnitude
	scratch     []complex64
	cycles      []cycle
	hopsPerLook int
	looks       int64 // done so far
}

// cycle is the correlation at one symbol rate, by the bin of the lower edge.
type cycle struct {
	symbolRateHz float64
	lagBins      int
	sums         [looksKept][]complex64
}

func newLocator(config format.Config, symbolRatesHz []float64) *locator {
	size := dsp.NextPowerOfTwo(int(config.SampleRateHz / maxBinHz))
	l := &locator{config: config, fft: dsp.NewFFT(size), block: make([]complex64, size)}
	l.hopsPerLook = int(math.Round(lookSeconds * config.SampleRateHz / float64(size/2)))
	for i := range size {
		hann := float32(1-math.Cos(2*math.Pi*float64(i)/float64(size))) / 2
		l.window = append(l.window, hann, hann)
	}
	lowHz, highHz := -config.SampleRateHz/2, config.SampleRateHz/2
	if config.Real {
		lowHz = 0
	}
	if config.SearchHz > 0 {
		reachHz := config.SearchHz + (0.5+edgeHalfWidth)*slices.Max(symbolRatesHz)
		lowHz, highHz = max(lowHz, config.CentreHz-reachHz), min(highHz, config.CentreHz+reachHz)
	}
	l.firstBin = int(lowHz / l.binHz())
	bins := int(highHz/l.binHz()) - l.firstBin
	l.units, l.scratch = make([]complex64, bins), make([]complex64, bins)
	for _, rateHz := range symbolRatesHz {
		c := cycle{symbolRateHz: rateHz, lagBins: int(math.Round(rateHz / l.binHz()))}
		if c.lagBins >= bins {
			continue
		}
		for i := range c.sums {
			c.sums[i] = make([]complex64, bins-c.lagBins)
		}
		l.cycles = append(l.cycles, c)
	}
	return l
}

func (l *locator) binHz() float64 { return l.config.SampleRateHz / float64(len(l.block)) }

// lookSamples is the length of a look. Look n ends at n+1 times that.
func (l *locator) lookSamples() int64 { return int64(l.hopsPerLook * len(l.block) / 2) }

// look takes the next look, and returns what the last few show, the strongest first.
func (l *locator) look(input *dsp.History) []sighting {
	slot, hop := l.looks%looksKept, int64(len(l.block)/2)
	for _, c := range l.cycles {
		clear(c.sums[slot])
	}
	for n := range int64(l.hopsPerLook) {
		start := l.looks*l.lookSamples() + (n-1)*hop
		l.transform(input, start)
		for _, c := range l.cycles {
			_, turns := math.Modf(c.symbolRateHz * float64(start) / l.config.SampleRateHz)
			sums := c.sums[slot]
			products := l.scratch[:len(sums)]
			vec.MulConj(products, l.units[c.lagBins:], l.units)
			vec.AddTurned(sums, products, dsp.Phasor(-2*math.Pi*turns))
		}
	}
	l.looks++
	var seen []sighting
	for _, c := range l.cycles {
		seen = l.appendPeaks(seen, c)
	}
	return strongest(seen)
}

func (l *locator) transform(input *dsp.History, start int64) {
	input.Read(l.block, start)
	vec.Mul(vec.Floats(l.block), vec.Floats(l.block), l.window)
	l.fft.Forward(l.block)
	var total float64
	for i := range l.units {
		l.units[i] = l.block[(l.firstBin+i)&(len(l.block)-1)]
		re, im := float64(real(l.units[i])), float64(imag(l.units[i]))
		total += re*re + im*im
	}
	// The side lobes of a signal without noise would show its symbol rate all over the band.
	floor := 3e-7*total + 1e-300
	for i, bin := range l.units {
		re, im := float64(real(bin)), float64(imag(bin))
		scale := 1 / math.Sqrt(re*re+im*im+floor)
		l.units[i] = complex(float32(re*scale), float32(im*scale))
	}
}

// appendPeaks sums the correlation over the width of an edge, at every centre.
func (l *locator) appendPeaks(seen []sighting, c cycle) []sighting {
	running := l.scratch[:len(c.sums[0])+1]
	clear(running)
	for _, sums := range c.sums {
		vec.AddTurned(running[1:], sums, 1)
	}
	var total complex64
	for i, sum := range running {
		total += sum
		running[i] = total
	}
	reach := int(math.Round(edgeHalfWidth * c.symbolRateHz / l.binHz()))
	variance := overlapGain * float64((2*reach+1)*l.hopsPerLook*looksKept)
	first, least := len(seen), float32(minStrength*variance)
	for i := range c.sums[0] {
		sum := running[min(i+reach+1, len(running)-1)] - running[max(i-reach, 0)]
		if dsp.Power(sum) < least {
			continue
		}
		strength := float64(dsp.Power(sum)) / variance
		s := sighting{c.symbolRateHz, (float64(l.firstBin+i) + float64(c.lagBins)/2) * l.binHz(), strength}
		if l.config.SearchHz > 0 && math.Abs(s.centreHz-l.config.CentreHz) > l.config.SearchHz+l.binHz() {
			continue
		}
		if last := len(seen) - 1; last < first || s.centreHz-seen[last].centreHz > 3*edgeHalfWidth*c.symbolRateHz {
			seen = append(seen, s)
		} else if strength > seen[last].strength {
			seen[last] = s
		}
	}
	return seen
}

// strongest drops what is probably the echo of a far stronger sighting.
func strongest(seen []sighting) (kept []sighting) {
	slices.SortStableFunc(seen, func(a, b sighting) int { return cmp.Compare(b.strength, a.strength) })
	for _, s := range seen {
		hidden := slices.ContainsFunc(kept, func(k sighting) bool {
			return k.strength > 3*s.strength && overlaps(k.centreHz, k.symbolRateHz, s.centreHz, s.symbolRateHz)
		})
		if !hidden && len(kept) < maxSightings {
			kept = append(kept, s)
		}
	}
	return kept
}
