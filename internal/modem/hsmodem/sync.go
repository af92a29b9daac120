package hsmodem

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// syncMatch is a place where the sync word may be.
type syncMatch struct {
	symbol int
	orientation
	// evidence is the log-likelihood ratio against random data: at most 16.6, for 24 bits.
	evidence float32
}

func sortMatches(matches []syncMatch) {
	slices.SortStableFunc(matches, func(a, b syncMatch) int { return cmp.Compare(b.evidence, a.evidence) })
}

// syncFinder correlates by Massey's rule ("Optimum frame synchronization", 1972).
type syncFinder struct {
	evidence  [8][]float32 // by label and symbol
	sums      []float32
	logTotals []float32
}

// find returns up to most of the matches that begin within the first few symbols, the best first.
func (f *syncFinder) find(b *softDecisions, a *alphabet, within, most int) (matches []syncMatch) {
	// worst bounds the harm of one symbol, as clicks are likelier than Gaussian noise would make them.
	const worst = -6
	word := a.appendSymbols(nil, syncWord[:])
	n := within + len(word) - 1
	f.sums, f.logTotals = dsp.Resize(f.sums, within), dsp.Resize(f.logTotals, n)
	vec.Log(f.logTotals, b.totals)
	prior := float32(math.Ln2) * float32(a.bits)
	for label := range a.points {
		f.evidence[label] = dsp.Resize(f.evidence[label], n)
		for i, logTotal := range f.logTotals {
			f.evidence[label][i] = max(b.logs[label][i]-logTotal+prior, worst)
		}
	}
	upright := make([]complex64, len(a.points))
	for _, o := range a.orientations() {
		a.setUpright(upright, a.points, o)
		var arrivesAs [8]int
		for label, p := range upright {
			arrivesAs[a.nearest(p)] = label
		}
		clear(f.sums)
		for i, p := range word {
			vec.AddScaled(f.sums, f.sums, f.evidence[arrivesAs[a.nearest(p)]][i:], 1)
		}
		for symbol, evidence := range f.sums {
			if len(matches) < most || evidence > matches[most-1].evidence {
				matches = append(matches[:min(len(matches), most-1)], syncMatch{symbol, o, evidence})
				sortMatches(matches)
			}
		}
	}
	return matches
}
