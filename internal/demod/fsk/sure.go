package fsk

import (
	"math"
	"slices"
)

const (
	// sureRatio is the log-likelihood ratio from which no other detector is asked about a symbol.
	sureRatio = 10
	// leastRun is more sure symbols in a row than noise gives.
	leastRun = 48
	// signalOpening is one that noise seldom reaches. A narrow radio's phase steps are spread evenly, which is an
	// opening of 3, with peaks near 5.
	signalOpening = 5.5
)

// run is the symbols from one up to, but not including, another.
type run struct{ from, to int }

// sureRuns returns the stretches in which a detector has no doubt, if they are all of the signal: that is, if
// only noise lies between them. Otherwise it returns nil.
func (e *eye) sureRuns(doubts []bool) (runs []run) {
	from := 0
	for k := 0; k <= len(doubts); k++ {
		if k == len(doubts) || doubts[k] {
			if k-from >= leastRun {
				runs = append(runs, run{from, k})
			}
			from = k + 1
		}
	}
	from = 0
	for _, r := range runs {
		if !e.isNoise(doubts, run{from, r.from}) {
			return nil
		}
		from = r.to
	}
	if !e.isNoise(doubts, run{from, len(doubts)}) {
		return nil
	}
	return runs
}

// ample reports whether sure runs are so long that an error at the very end of one, where it cannot be told from
// noise, is unlikely.
func ample(runs []run) bool {
	const leastSymbols = 400
	return slices.ContainsFunc(runs, func(r run) bool { return r.to-r.from >= leastSymbols })
}

// isNoise reports whether what lies between two sure runs is a pause, and not a weak or damaged part of the signal.
func (e *eye) isNoise(doubts []bool, gap run) bool {
	// The windows on either side read the margins. Noise is in doubt a third of the time or more.
	const overlap, leastGap, span, leastDoubts = 32, 64, 32, 5
	if gap.to < marginSymbols-overlap || gap.from > len(doubts)-marginSymbols+overlap {
		return true
	}
	if length := gap.to - gap.from; length < leastGap {
		// Only silence is so plainly a pause in so short a time.
		return length >= span/4 && 4*count(doubts[gap.from:gap.to]) >= 3*length
	}
	for k := gap.from; k+span <= gap.to; k += span / 4 {
		if count(doubts[k:k+span]) < leastDoubts {
			return false
		}
	}
	if count(doubts[gap.to-span:gap.to]) < leastDoubts {
		return false
	}
	least := weightOf(signalOpening)
	for _, w := range e.weights[gap.from+openingSymbols : gap.to-openingSymbols] {
		if w >= least {
			return false
		}
	}
	return true
}

func count(flags []bool) (n int) {
	for _, flag := range flags {
		if flag {
			n++
		}
	}
	return n
}

// signalWeight returns the least weight of the symbols that show what the signal is like.
func (e *eye) signalWeight() float64 { return min(weightOf(signalOpening), 0.6*slices.Max(e.weights)) }

// clicked reports whether any click lies where the weight is at least so much.
func (e *eye) clicked(clicks []bool, least float64) bool {
	for k := openingSymbols; k < len(clicks)-openingSymbols; k++ {
		if clicks[k] && e.weights[k] >= least {
			return true
		}
	}
	return false
}

// level returns the mean and the variance of the size of values, where the signal is plain.
func (e *eye) level(values []float64) (size, variance float64) {
	least, n := e.signalWeight(), tiny
	for k, v := range values {
		if e.weights[k] >= least {
			size, variance, n = size+math.Abs(v), variance+v*v, n+1
		}
	}
	size /= n
	return size, max(variance/n-size*size, 0) + tiny
}

// findClicks marks the symbols in which a discriminator may have slipped a turn. Once filtered, that can look
// just like a sound symbol of the other sign. It shows as a dip in the envelope, or failing that as a spike.
func (e *eye) findClicks() []bool {
	const dipShare, spikeSigmas = 0.1, 5
	worst := e.mem.values.take(len(e.times))
	least, total, usual := e.signalWeight(), tiny, 0.0
	for k, t := range e.times {
		first := min(max(int((t-0.5)*float64(e.perSymbol)+0.5), 0), len(e.frequency)-e.perSymbol)
		var sum, most float32
		if e.envelope != nil {
			// Negative, so that the most is the deepest dip.
			most = -math.MaxFloat32
			for _, power := range e.envelope[first:][:e.perSymbol] {
				sum, most = sum+power, max(most, -power)
			}
		} else {
			for i, f := range e.frequency[first:][:e.perSymbol] {
				spike := f - e.tone[first+i]
				sum, most = sum+spike*spike, max(most, spike*spike)
			}
		}
		worst[k] = float64(most)
		if e.weights[k] >= least {
			usual, total = usual+float64(sum), total+float64(e.perSymbol)
		}
	}
	limit := -dipShare * usual / total
	if e.envelope == nil {
		size, _ := e.level(e.values)
		limit = max(size*size, spikeSigmas*spikeSigmas*usual/total)
	}
	clicks := e.mem.flags.take(len(worst))
	for k, w := range worst {
		clicks[k] = w > limit
	}
	return clicks
}

// sureLevels returns the log-likelihood ratios of a linear detector's values, and its sure runs, if it has them.
func (e *eye) sureLevels(values []float64, clicks []bool) (ratios []float64, runs []run) {
	const leastShare, mostShare, wideOpening = 0.35, 2, 40
	size, variance := e.level(values)
	gain := 2 * size / variance
	least, most := max(leastShare*size, sureRatio/gain), mostShare*size
	doubts := e.mem.flags.take(len(values))
	for k, v := range values {
		v = math.Abs(v)
		doubts[k] = clicks[k] || v < least || v > most
	}
	if runs = e.sureRuns(doubts); runs == nil || !ample(runs) && size*size < wideOpening*variance {
		return nil, nil
	}
	// The noise beside a burst would make its ends look worse than they are.
	ratios = e.likelihoods(values)
	for _, r := range runs {
		for k := r.from; k < r.to; k++ {
			ratios[k] = bound(gain * values[k])
		}
	}
	return ratios, runs
}

// sureOf reports whether log-likelihood ratios leave no doubt about the signal.
func (e *eye) sureOf(ratios []float64) bool {
	doubts := e.mem.flags.take(len(ratios))
	for k, ratio := range ratios {
		doubts[k] = math.Abs(ratio) < sureRatio
	}
	return ample(e.sureRuns(doubts))
}

// tooSlow reports whether hardly any symbol differs from both its neighbours, as in a signal of a lower rate. One
// in four of random symbols does, and one in eight of the idlest pattern in use.
func (e *eye) tooSlow() bool {
	const leastShare = 0.03
	var lone, total float64
	for k := 1; k+1 < len(e.values); k++ {
		own := sign(e.values[k])
		lone += e.weights[k] * (1 - own*sign(e.values[k-1])) * (1 - own*sign(e.values[k+1])) / 4
		total += e.weights[k]
	}
	return lone < leastShare*total
}

// unreliability ranks detectors: it grows with the errors that log-likelihood ratios foretell in the signal.
func (e *eye) unreliability(ratios []float64) (sum float64) {
	for k, ratio := range ratios {
		// This falls much as the chance of an error does, and needs no exponential.
		root := 1 + math.Abs(ratio)/4
		sum += e.weights[k] / (root * root * root * root)
	}
	return sum
}

// linear is what the slicer and the equaliser make of an eye.
type linear struct {
	clicks []bool
	// equalised is nil if the slicer is sure.
	equalised []float64
	// ratios is nil unless one of them is sure, or the signal is of another rate. sample is then a part of it.
	ratios []float64
	sample run
	sure   bool
}

// readLinear tries the cheap detectors. If wary is set, they are never sure.
func (e *eye) readLinear(wary bool) linear {
	// So many symbols give Es/N0 to half a decibel.
	const sampleSymbols = 160
	l := linear{clicks: e.findClicks()}
	if e.tooSlow() {
		l.ratios, l.sample = e.likelihoods(e.values), run{marginSymbols, marginSymbols + sampleSymbols}
		return l
	}
	if wary {
		l.equalised = e.equalise()
		return l
	}
	ratios, runs := e.sureLevels(e.values, l.clicks)
	if runs == nil {
		l.equalised = e.equalise()
		ratios, runs = e.sureLevels(l.equalised, l.clicks)
	}
	for _, r := range runs {
		if r.to-r.from > l.sample.to-l.sample.from {
			l.sample = r
		}
	}
	spare := max(l.sample.to-l.sample.from-sampleSymbols, 0) / 2
	l.ratios, l.sample, l.sure = ratios, run{l.sample.from + spare, l.sample.to - spare}, runs != nil
	return l
}

// part returns some of an eye's symbols, with their values as a detector has them.
func (e *eye) part(r run, values []float64) *eye {
	p := *e
	p.times, p.middle, p.weights = e.times[r.from:r.to], e.middle[r.from:r.to], e.weights[r.from:r.to]
	p.values = e.mem.values.take(r.to - r.from)
	for k := range p.values {
		p.values[k] = math.Copysign(e.values[r.from+k], values[r.from+k])
	}
	return &p
}
