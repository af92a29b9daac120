package gmsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// block is the spectrum of a stretch of input, without its carriers.
type block struct {
	// bins are scaled to suit float32. A bin's power times scale is in the input's units.
	bins  []complex64
	scale float64
	// power is the mean of each cell's bins, in the input's units.
	power []float64
	// fill is the energy of the window over the input, as a share of the block.
	fill float64
	// samples is how far into the block the input reaches.
	samples int
}

func newBlock(g *grid) *block {
	return &block{bins: make([]complex64, g.size), power: make([]float64, g.cells)}
}

// analyser makes blocks.
type analyser struct {
	*grid
	fft           *dsp.FFT
	edge          []float32 // the rising end of a Tukey window
	power, sample []float32
}

func newAnalyser(g *grid) *analyser {
	a := &analyser{grid: g, fft: dsp.NewFFT(g.size), edge: make([]float32, g.taper), power: make([]float32, g.size)}
	for i := range a.edge {
		a.edge[i] = float32(0.5 - 0.5*math.Cos(math.Pi*(float64(i)+0.5)/float64(g.taper)))
	}
	return a
}

// analyse fills b from samples, of which the first lead are padding.
func (a *analyser) analyse(b *block, samples []complex64, lead int) {
	x := b.bins[:copy(b.bins, samples)]
	clear(b.bins[len(x):])
	b.samples, b.scale = len(x), dsp.Normalise(x)
	x = x[min(lead, len(x)):]
	b.fill = float64(len(x))
	edge := a.edge[:min(len(a.edge), len(x)/2)]
	for i, gain := range edge {
		if last := len(x) - 1 - i; b.samples == a.size {
			x[last] = dsp.Scale(x[last], gain)
			b.fill -= float64(1 - gain*gain)
		}
		if lead == 0 {
			x[i] = dsp.Scale(x[i], gain)
			b.fill -= float64(1 - gain*gain)
		}
	}
	b.fill /= float64(a.size)
	if b.scale == 0 {
		b.fill = 0
	}
	a.fft.Forward(b.bins)
	for k, v := range b.bins {
		a.power[k] = dsp.Power(v)
	}
	a.removeCarriers(b.bins)
	gain := b.scale / float64(a.cellBins)
	for cell := range b.power {
		var sum float32
		for _, p := range a.power[cell*a.cellBins:][:a.cellBins] {
			sum += p
		}
		b.power[cell] = gain * float64(sum)
	}
}

const (
	// floorBins is the width of the stretches whose median stands for the noise.
	floorBins = 64
	// A bin over carrierRatio medians is a carrier, which noise is once in 2^28
	// times. Its skirts end where skirtGap bins running are under skirtRatio medians.
	carrierRatio, skirtRatio, skirtGap = 28, 5, 3
)

// removeCarriers clears the bins that stand far over those on both sides.
func (a *analyser) removeCarriers(bins []complex64) {
	stretches := len(bins) / floorBins
	for i := range stretches {
		power := a.power[i*floorBins:][:floorBins]
		if greatest := vec.MaxPower(bins[i*floorBins:][:floorBins]); !a.mayHoldCarrier(power, greatest) {
			continue
		}
		floor := max(a.median(i-1), a.median(i+1))
		for k, p := range power {
			if p > carrierRatio*floor {
				a.clearSkirt(bins, i*floorBins+k, 1, skirtRatio*floor)
				a.clearSkirt(bins, i*floorBins+k-1, -1, skirtRatio*floor)
			}
		}
	}
}

// mayHoldCarrier spares most stretches of plain noise the cost of medians.
func (a *analyser) mayHoldCarrier(power []float32, greatest float32) bool {
	var sum float32
	for _, p := range power {
		sum += p
	}
	return greatest > 8*sum/floorBins
}

func (a *analyser) median(stretch int) float32 {
	a.sample = append(a.sample[:0], a.power[stretch*floorBins&(a.size-1):][:floorBins]...)
	slices.Sort(a.sample)
	return a.sample[floorBins/2]
}

func (a *analyser) clearSkirt(bins []complex64, from, step int, limit float32) {
	for n, quiet := 0, 0; n < floorBins && quiet < skirtGap; n++ {
		k := (from + n*step) & (a.size - 1)
		quiet++
		if a.power[k] > limit {
			bins[k], a.power[k], quiet = 0, 0, 0
		}
	}
}
