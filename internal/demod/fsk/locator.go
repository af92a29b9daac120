package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// locator finds the bands of a window that stand over the noise.
type locator struct {
	config      format.Config
	periodogram *dsp.Periodogram
	binHz       float64
	// excess is each bin's log power over the floor, in which a lone carrier counts for little. sigma is its
	// standard deviation in noise.
	excess []float64
	sigma  float64
}

func newLocator(w Waveform, config format.Config) *locator {
	const binsPerSymbolRate = 12
	size := dsp.NextPowerOfTwo(int(binsPerSymbolRate * config.SampleRateHz / w.SymbolRateHz))
	return &locator{config: config, periodogram: dsp.NewPeriodogram(size), binHz: config.SampleRateHz / float64(size)}
}

func (l *locator) measure(input []complex64) {
	l.excess = l.periodogram.Welch(input)
	sorted := slices.Sorted(slices.Values(l.excess))
	// Far skirts would draw a strong signal's band aside.
	const mostRange = 1e3
	floor := max(sorted[len(sorted)/4], sorted[len(sorted)*49/50]/mostRange) + tiny
	l.sigma = math.Sqrt(float64(len(l.excess)) / float64(len(input)))
	for i, power := range l.excess {
		l.excess[i] = math.Log(max(power/floor, 1))
	}
}

func (l *locator) hz(bin int) float64 { return float64(bin-len(l.excess)/2) * l.binHz }

// strongest returns the centre of the strongest band of a half-width within reachHz of nearHz, and whether it
// is more than noise.
func (l *locator) strongest(halfWidthHz, nearHz, reachHz float64) (centreHz float64, ok bool) {
	n := len(l.excess)
	half := min(int(halfWidthHz/l.binHz), n/2-1)
	var best float64
	for bin := range n {
		hz := l.hz(bin)
		if math.Abs(hz-nearHz) > reachHz ||
			l.config.SearchHz > 0 && math.Abs(hz-l.config.CentreHz) > l.config.SearchHz+l.binHz {
			continue
		}
		// The taper centres a band that is wider than its signal.
		var sum, total float64
		for i := -half; i <= half; i++ {
			w := 1 - float64(i*i)/float64(2*half*half)
			sum, total = sum+w*l.excess[(bin+i+n)&(n-1)], total+w
		}
		if sum/total > best {
			best, centreHz = sum/total, hz
		}
	}
	const leastSigmas = 1.3
	return centreHz, best > leastSigmas*l.sigma
}

// isHump reports whether a band of audio lies clear of 0 Hz, and stands over the spectrum at both its edges.
func (l *locator) isHump(centreHz, halfWidthHz float64) bool {
	// leastContrast is that of a burst at the threshold which fills a sixth of the window.
	const leastContrast, clearShare = 0.5, 0.9
	mean := func(from, to float64) float64 {
		bin := func(halfWidths float64) int {
			bin := int(math.Round((centreHz + halfWidths*halfWidthHz) / l.binHz))
			return len(l.excess)/2 + min(max(bin, 0), len(l.excess)/2-1)
		}
		return dsp.Mean(l.excess[bin(from) : bin(to)+1])
	}
	return centreHz >= clearShare*halfWidthHz && mean(-0.6, 0.6) > leastContrast+max(mean(-1.4, -1), mean(1, 1.4))
}

// dismiss takes a band out of the search.
func (l *locator) dismiss(centreHz, halfWidthHz float64) {
	for bin := range l.excess {
		if math.Abs(l.hz(bin)-centreHz) <= halfWidthHz {
			l.excess[bin] = 0
		}
	}
}
