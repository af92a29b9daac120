package fm

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// leastBins is how many bins span a channel.
	leastBins = 48
	// leastSNR is the ratio of signal to noise within the channel from which a signal is present.
	leastSNR = 0.2
	// loyalty is how much better another place must score to draw the tuner away.
	loyalty = 1.25
)

// locator finds the centre of a signal in the spectrum of the latest hops.
type locator struct {
	periodogram *dsp.Periodogram
	binHz       float64
	// A channel reaches half bins to each side of its centre, which lies from bin low to high.
	half, low, high int
	hops            [2*lookHops + 1][]float64
	added           int
	// power is the sum of hops, and evidence the running sum of each bin's score.
	power, sorted, evidence []float64
	carrier                 Carrier
}

func newLocator(widthHz float64, config format.Config) *locator {
	size := dsp.NextPowerOfTwo(int(leastBins * max(config.SampleRateHz/widthHz, 1)))
	l := &locator{
		periodogram: dsp.NewPeriodogram(size), binHz: config.SampleRateHz / float64(size), high: size - 1,
		power: make([]float64, size), evidence: make([]float64, size+1),
	}
	l.half = min(int(widthHz/2/l.binHz), size/2-1)
	if config.SearchHz > 0 {
		l.low, l.high = l.bin(config.CentreHz-config.SearchHz), l.bin(config.CentreHz+config.SearchHz)
		l.carrier.FreqHz = config.CentreHz
	}
	for i := range l.hops {
		l.hops[i] = make([]float64, size)
	}
	return l
}

func (l *locator) bin(hz float64) int {
	return int(min(max(math.Round(hz/l.binHz)+float64(len(l.power)/2), 0), float64(len(l.power)-1)))
}

// band returns the ends of the channel about a bin.
func (l *locator) band(centre int) (from, to int) {
	return max(centre-l.half, 0), min(centre+l.half+1, len(l.power))
}

// add takes a hop, which is a whole number of the periodogram's blocks.
func (l *locator) add(hop []complex64) {
	sum := l.hops[l.added%len(l.hops)]
	l.added++
	clear(sum)
	for block := range slices.Chunk(hop, len(sum)) {
		l.periodogram.Add(sum, block)
	}
}

func (l *locator) locate() Carrier {
	clear(l.power)
	for _, hop := range l.hops {
		for i, p := range hop {
			l.power[i] += p
		}
	}
	l.carrier.Present = false
	floor := l.floor()
	if !(floor > 0) || math.IsInf(floor, 0) {
		return l.carrier
	}
	centre, excess := float64(l.best(floor)), 0.0
	// The mean frequency of an FM signal is the centroid of its spectrum.
	const rounds = 3
	for range rounds {
		var moment float64
		from, to := l.band(int(math.Round(centre)))
		excess = 0
		for i := from; i < to; i++ {
			excess, moment = excess+l.power[i]-floor, moment+float64(i)*(l.power[i]-floor)
		}
		if !(excess > leastSNR*floor*float64(to-from)) {
			return l.carrier
		}
		centre = min(max(moment/excess, float64(l.low)), float64(l.high))
	}
	l.carrier = Carrier{
		Present: true, FreqHz: (centre - float64(len(l.power)/2)) * l.binHz, CN0dB: dsp.DB(excess / floor * l.binHz),
	}
	return l.carrier
}

// floor returns the noise in a bin: the median of those that a signal leaves free.
func (l *locator) floor() float64 {
	const dynamicRange = 1e-9
	l.sorted = append(l.sorted[:0], l.power...)
	slices.Sort(l.sorted)
	n := len(l.sorted)
	return max(l.sorted[max(n-2*l.half, n/8)/2], dynamicRange*l.sorted[n-1])
}

// best returns the centre of the likeliest channel. Scoring the logarithm of power lets a modulated signal
// win over a stronger spur, such as an SDR has at 0 Hz.
func (l *locator) best(floor float64) int {
	for i, p := range l.power {
		l.evidence[i+1] = l.evidence[i] + math.Log(max(p/floor, 1))
	}
	score := func(centre int) float64 {
		from, to := l.band(centre)
		return l.evidence[to] - l.evidence[from]
	}
	best := l.bin(l.carrier.FreqHz)
	most := loyalty * score(best)
	for centre := l.low; centre <= l.high; centre++ {
		if s := score(centre); s > most {
			best, most = centre, s
		}
	}
	return best
}
