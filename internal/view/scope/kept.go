package scope

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// wholeBins is the most that a line keeps of the whole input.
const wholeBins = 2048

// keptLine is what a line can be drawn from in another view: the bins that were in view, and all the input coarsely.
type keptLine struct{ inView, whole stretch }

// stretch is a run of bins of a power density.
type stretch struct {
	power []float32
	// low and high are its edges, as shares of the present view's width.
	low, high float64
}

// keep takes the spectrum of a line whose view runs between two bins, counted from the middle of the first.
func (k *keptLine) keep(spectrum []float64, fromBin, toBin float64, real bool) {
	share := func(edge int) float64 { return (float64(edge) - 0.5 - fromBin) / (toBin - fromBin) }
	bins := len(spectrum)
	pool := func(s *stretch, first, end, each int) {
		s.power, s.low, s.high = dsp.Resize(s.power, (end-first)/each), share(first), share(end)
		gain := float64(bins) / float64(each)
		for i := range s.power {
			var sum float64
			for _, power := range spectrum[first+i*each:][:each] {
				sum += power
			}
			s.power[i] = float32(sum * gain)
		}
	}
	first := min(max(int(fromBin), 0), bins)
	pool(&k.inView, first, min(max(int(toBin)+2, first), bins), 1)
	if first = 0; real {
		first = bins / 2
	}
	pool(&k.whole, first, bins, max((bins-first)/wholeBins, 1))
}

// move follows a change of view. low and high are the new view's edges, as shares of the old.
func (k *keptLine) move(low, high float64) {
	for _, s := range []*stretch{&k.inView, &k.whole} {
		s.low, s.high = (s.low-low)/(high-low), (s.high-low)/(high-low)
	}
}

// draw fills a line with levels in dB.
func (k *keptLine) draw(line []float32) {
	for x := range line {
		line[x] = unseen
	}
	from, to := k.inView.columns()
	k.whole.draw(line, 0, from)
	k.inView.draw(line, from, to)
	k.whole.draw(line, to, Columns)
}

// columns returns the run of those whose middles it covers.
func (s *stretch) columns() (from, to int) {
	column := func(share float64) int { return int(math.Round(min(max(share, 0), 1) * Columns)) }
	return column(s.low), column(s.high)
}

func (s *stretch) draw(line []float32, from, to int) {
	if len(s.power) < 2 {
		return
	}
	first, end := s.columns()
	width := float64(len(s.power)) / ((s.high - s.low) * Columns)
	for x := max(from, first); x < min(to, end); x++ {
		line[x] = densityDB(columnPower(s.power, (float64(x)-s.low*Columns)*width-0.5, width))
	}
}

func densityDB(density float64) float32 { return float32(dsp.DB(density + 1e-30)) }
