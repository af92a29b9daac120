package emission

import (
	"math"
	"slices"
)

const (
	// An envelope is judged in slices of sliceSeconds, and windows of windowSlices that begin every windowStep.
	sliceSeconds, windowSlices, windowStep = 0.055, 12, 3
	// The lateWindows cover the slow survey's look.
	lateWindows = 12
	// In a steady window, the power varies by no more than steadySpread of its mean, beyond what noise explains.
	steadySpread = 0.22
	// The power rises and falls by syllableRatio in each syllable.
	syllableRatio = 2.5
)

// envelope is how the power in some bins has gone.
type envelope struct {
	// powers are those of the blocks, less the noise. The latest is last.
	powers []float32
	noise  float64
	// highest and latest are the means of the strongest window, and of the last.
	highest, latest float64
	// steadyShare of the windows with the signal in them are steady, and steadyWindows of the late ones.
	steadyShare   float64
	steadyWindows int
	// constant is set if the signal has been on through the late windows, and steady in most.
	constant  bool
	syllables int
}

// lasts reports whether the signal is still there.
func (e envelope) lasts() bool { return e.latest > 0.1*e.highest }

// line returns the envelope of a tone, unjudged.
func (w *Watch) line(bin int, fromSeconds float64) envelope {
	return w.blocks(max(bin-1, 0), min(bin+2, len(w.floors)), fromSeconds)
}

func (w *Watch) blocks(low, high int, fromSeconds float64) envelope {
	e := envelope{powers: w.bank.Envelope(low, high, fromSeconds)}
	for _, floor := range w.floors[low:high] {
		e.noise += float64(floor)
	}
	for i := range e.powers {
		e.powers[i] -= float32(e.noise)
	}
	return e
}

func (w *Watch) envelope(low, high int, fromSeconds float64) envelope {
	e := w.blocks(low, high, fromSeconds)
	perSlice := int(math.Round(sliceSeconds / w.bank.BlockSeconds()))
	levels := make([]float64, len(e.powers)/perSlice)
	for i, p := range e.powers[len(e.powers)%perSlice:] {
		levels[i/perSlice] += float64(p) / float64(perSlice)
	}
	// Through the Hann window and the overlap, about half the bins of a slice are independent.
	independent := float64((high-low)*perSlice) / 2
	e.judgeWindows(levels, independent)
	e.countSyllables(levels, e.noise/math.Sqrt(independent))
	return e
}

func (e *envelope) judgeWindows(levels []float64, independent float64) {
	var means, variances []float64 // the latest first
	for end := len(levels); end >= windowSlices; end -= windowStep {
		var mean, square float64
		for _, level := range levels[end-windowSlices : end] {
			mean, square = mean+level/windowSlices, square+level*level/windowSlices
		}
		means, variances = append(means, mean), append(variances, square-mean*mean)
	}
	if len(means) == 0 {
		return
	}
	e.highest, e.latest = slices.Max(means), means[0]
	var on, lateOn, steady int
	for age, mean := range means {
		if mean < e.highest/4 {
			continue
		}
		on++
		lateOn += count(age < lateWindows)
		chance := (2*mean + e.noise) * e.noise / independent
		if variances[age] < steadySpread*steadySpread*mean*mean+2*chance {
			steady++
			e.steadyWindows += count(age < lateWindows)
		}
	}
	e.steadyShare = float64(steady) / float64(max(on, 1))
	e.constant = lateOn == lateWindows && e.steadyWindows >= lateWindows*3/4 && e.latest > 0.7*e.highest
}

func (e *envelope) countSyllables(levels []float64, sigma float64) {
	low, high, risen := math.Inf(1), 0.0, false
	for _, level := range levels {
		level = max(level, 2*sigma, e.highest/20)
		low, high = min(low, level), max(high, level)
		switch {
		case !risen && level > syllableRatio*low:
			risen, high = true, level
		case risen && level < high/syllableRatio:
			risen, low = false, level
			e.syllables++
		}
	}
}

// isKeyed reports whether a line is switched between off and one level, at the pace of Morse.
func (e envelope) isKeyed(blockSeconds float64) bool {
	const (
		leastOverNoise, leastRuns = 3, 7
		// A dot at 35 words a minute is longer, and one of RTTY's bits is shorter.
		shortestSeconds = 0.032
		// An edge takes about edgeBlocks to pass between the levels. Beyond that, few blocks may lie there.
		edgeBlocks, mostBetweenShare = 1.2, 0.12
	)
	sorted := slices.Sorted(slices.Values(e.powers))
	on := sorted[len(sorted)*9/10]
	if float64(on) < leastOverNoise*e.noise {
		return false
	}
	var runs []int
	var between, length int
	down := false
	for _, p := range e.powers {
		between, length = between+count(p > 0.15*on && p < 0.5*on), length+1
		if down && p < 0.15*on || !down && p > 0.4*on {
			runs, length, down = append(runs, length), 0, !down
		}
	}
	if len(runs) < leastRuns {
		return false
	}
	slices.Sort(runs)
	return float64(runs[len(runs)/4])*blockSeconds >= shortestSeconds && sorted[len(sorted)-2] < 2.5*on &&
		float64(between) < edgeBlocks*float64(len(runs))+mostBetweenShare*float64(len(e.powers))
}

// correlation is Pearson's, of the ends of two envelopes, the second so many blocks earlier.
func correlation(a, b []float32, lag int) float64 {
	n := min(len(a), len(b)-lag)
	if n < 2 {
		return 0
	}
	var sa, sb, saa, sbb, sab float64
	for i := range n {
		x, y := float64(a[len(a)-n+i]), float64(b[len(b)-lag-n+i])
		sa, sb, saa, sbb, sab = sa+x, sb+y, saa+x*x, sbb+y*y, sab+x*y
	}
	size := float64(n)
	return (sab - sa*sb/size) / math.Sqrt((saa-sa*sa/size)*(sbb-sb*sb/size))
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
