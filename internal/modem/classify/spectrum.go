package classify

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// cellsPerWidth is how finely a band is whitened, and its centre sought.
	cellsPerWidth = 16
	// floorShare of the mean power density counts as noise, in a signal that has none.
	floorShare = 1e-5
	// Up to maxCentres are tried for a signature. All but the first must stand minContrast above
	// the spectrum on both sides.
	maxCentres, minContrast = 4, 1.1
	// An input of leastWidths times a signal's width shows its floor.
	leastWidths = 3
)

// transforms holds an FFT of each size that has been used.
type transforms map[int]*dsp.FFT

func (t transforms) forward(x []complex64) {
	if t[len(x)] == nil {
		t[len(x)] = dsp.NewFFT(len(x))
	}
	t[len(x)].Forward(x)
}

// spectrum is the Fourier transform of a whole block, from which any band is cheap to take.
type spectrum struct {
	bins  []complex64
	binHz float64

	powers, logs, scores []float32 // by cell
	half                 []complex64
}

// transform replaces the samples in bins with their spectrum, at a mean power of 1.
func (s *spectrum) transform(ffts transforms, rateHz float64) {
	s.binHz = rateHz / float64(len(s.bins))
	var gain float32
	if power := dsp.MeanPower(s.bins); power > 0 {
		gain = float32(min(1/math.Sqrt(power*float64(len(s.bins))), math.MaxFloat32))
	}
	floats := vec.Floats(s.bins)
	vec.Plane(floats, floats, floats, gain, 0, 0)
	ffts.forward(s.bins)
}

// cell returns up to n bins from one on, which may be negative. It stops short at 0 Hz.
func (s *spectrum) cell(first, n int) []complex64 {
	first &= len(s.bins) - 1
	return s.bins[first:min(first+n, len(s.bins))]
}

func density(cell []complex64) float32 {
	return real(vec.DotConj(cell, cell))/float32(len(cell)) + floorShare
}

// extract returns a band as samples that run backwards in time, at a rate of at least oversampling
// times its width. If whiten is set, its spectrum is levelled, which cuts carriers down, and then tapered.
func (s *spectrum) extract(dst []complex64, ffts transforms, centreHz, widthHz, oversampling float64,
	whiten bool,
) (_ []complex64, rateHz float64) {
	width := min(max(int(widthHz/s.binHz), 1), len(s.bins))
	dst = dsp.Resize(dst, dsp.NextPowerOfTwo(int(oversampling*float64(width))))
	clear(dst)
	first, mask := int(math.Round(centreHz/s.binHz))-width/2, len(s.bins)-1
	band := dst[:width]
	copy(band[copy(band, s.bins[first&mask:]):], s.bins)
	if whiten {
		level(band)
	}
	// The band's middle goes to 0 Hz.
	s.half = append(s.half[:0], band[:width/2]...)
	clear(band[copy(band, band[width/2:]):])
	copy(dst[len(dst)-len(s.half):], s.half)
	ffts.forward(dst)
	return dst, s.binHz * float64(len(dst))
}

// level whitens a band and tapers it. The gain has no steps, which would smear a burst into the
// silence beside it, and is low all across a cell that holds a carrier.
func level(band []complex64) {
	if len(band) < cellsPerWidth {
		return
	}
	cell := func(i int) []complex64 { return band[i*len(band)/cellsPerWidth : (i+1)*len(band)/cellsPerWidth] }
	var gain float32
	here := dropLines(cell(0))
	for i := range cellsPerWidth {
		next := here
		if i+1 < cellsPerWidth {
			next = dropLines(cell(i + 1))
		}
		end := float32(math.Sin(math.Pi*float64(i+1)/cellsPerWidth) / math.Sqrt(float64(max(here, next))))
		bins := cell(i)
		slope := (end - gain) / float32(len(bins))
		for j, v := range bins {
			bins[j] = dsp.Scale(v, gain+slope*float32(j))
		}
		gain, here = end, next
	}
}

// dropLines clears the bins that stand far above the rest, and returns the density of those. Any two
// tones a symbol rate apart would pass for a clock, as would an idle pattern for several.
func dropLines(cell []complex64) float32 {
	const passes, lineRatio = 6, 7
	mean := density(cell)
	for range passes {
		for i, v := range cell {
			if dsp.Power(v) > lineRatio*mean {
				cell[i] = 0
			}
		}
		before := mean
		mean = density(cell)
		if mean > 0.9*before {
			break
		}
	}
	return mean
}

// hump weighs the cells about a centre: a raised cosine of roll-off 0.5, with a sum of 1.
var hump = func() (weights []float32) {
	for i := -3 * cellsPerWidth / 4; i <= 3*cellsPerWidth/4; i++ {
		edge := max(math.Abs(float64(i))/cellsPerWidth-0.25, 0)
		weights = append(weights, float32(1+math.Cos(2*math.Pi*edge))/2/cellsPerWidth)
	}
	return weights
}()

// centres returns the likeliest places of a signal of some width at half power, best first. They
// are the peaks of the mean logarithm of the spectrum, which carriers hardly raise, and the one peak
// of its power. If spread is set, a place in wide I/Q must have power on both its sides.
func (s *spectrum) centres(config format.Config, widthHz float64, spread bool) (centres []float64) {
	cellBins := max(int(widthHz/cellsPerWidth/s.binHz), 1)
	cellHz := float64(cellBins) * s.binHz
	lowHz, highHz := -config.SampleRateHz/2, config.SampleRateHz/2
	if config.Real {
		lowHz, highHz = 0.45*widthHz, highHz-0.45*widthHz // At either end a signal and its image make one hump.
	}
	if config.SearchHz > 0 {
		lowHz, highHz = max(lowHz, config.CentreHz-config.SearchHz), min(highHz, config.CentreHz+config.SearchHz)
	}
	first := int(math.Round(lowHz / cellHz))
	places := int(math.Round(highHz/cellHz)) - first + 1
	if places < 1 {
		return nil
	}
	s.powers, s.scores = dsp.Resize(s.powers, places+len(hump)-1), dsp.Resize(s.scores, places)
	for i := range s.powers {
		s.powers[i] = density(s.cell((first+i-len(hump)/2)*cellBins-cellBins/2, cellBins))
	}
	s.logs = dsp.Resize(s.logs, len(s.powers))
	vec.Log(s.logs, s.powers)
	vec.Correlate(s.scores, s.logs, hump, 1)
	peaks := peaksOf(s.scores)
	vec.Correlate(s.scores, s.powers, hump, 1)
	loudest := slices.Index(s.scores, slices.Max(s.scores))
	if !slices.ContainsFunc(peaks, func(i int) bool { return max(i-loudest, loudest-i) <= 1 }) {
		peaks = append(peaks, loudest)
	}
	if spread && !config.Real && places >= leastWidths*cellsPerWidth {
		floor := lowerQuartile(s.scores)
		peaks = slices.DeleteFunc(peaks, func(i int) bool { return !s.hasFlanks(i+len(hump)/2, floor, cellBins) })
	}
	for _, i := range peaks {
		centres = append(centres, float64(first+i)*cellHz)
	}
	return centres
}

// lowerQuartile looks at only some of the scores, which are smooth.
func lowerQuartile(scores []float32) float32 {
	const most = 64
	var some []float32
	for i := 0; i < len(scores); i += len(scores)/most + 1 {
		some = append(some, scores[i])
	}
	slices.Sort(some)
	return some[len(some)/4]
}

// hasFlanks reports whether the cells on both sides of a centre stand over the floor. Power shows in a far weaker
// signal than a clock does, so this spares the search of noise, and of signals that are much narrower.
func (s *spectrum) hasFlanks(centre int, floor float32, cellBins int) bool {
	const near, far, sigmas = 2, 7, 3
	least := floor * (far - near) * float32(1+sigmas/math.Sqrt(float64((far-near)*cellBins)))
	var lower, upper float32
	for i := near; i < far; i++ {
		lower, upper = lower+s.powers[centre-i], upper+s.powers[centre+i]
	}
	return min(lower, upper) > least
}

// peaksOf returns the highest local peaks of some logarithms of power.
func peaksOf(scores []float32) (peaks []int) {
	const near = cellsPerWidth / 3
	at := func(i int) float32 { return scores[min(max(i, 0), len(scores)-1)] }
	best, contrast := slices.Max(scores), float32(math.Log(minContrast))
	for i := 0; i < len(scores); i++ {
		score := scores[i]
		standsOut := score == best || score > contrast+max(at(i-cellsPerWidth), at(i+cellsPerWidth))
		if standsOut && score == slices.Max(scores[max(i-near, 0):min(i+near+1, len(scores))]) {
			peaks = append(peaks, i)
			i += near
		}
	}
	slices.SortStableFunc(peaks, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return peaks[:min(len(peaks), maxCentres)]
}
