package apsk

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// Coherences of the pilots; see pilots.Match.
const (
	// Noise reaches sureCoherence less than once in a month of searching.
	sureCoherence = 0.7
	// It reaches likelyCoherence a few times an hour.
	likelyCoherence = 0.52
	// faintCoherence is enough to try a frame at a predicted place.
	faintCoherence = 0.3
)

// searchHopSymbols is how many starts one search covers. It sets how long the
// first frame may wait.
const searchHopSymbols = 350

// minCoherence is the least coherence at which a found frame is worth decoding.
// It allows for the scatter of 31 pilots, and for a distorting filter.
func (m *Mode) minCoherence() float64 {
	esN0 := dsp.FromDB(m.thresholdCN0dB) / m.symbolRateHz
	return max(0.55*esN0/(1+esN0), 0.42)
}

// scanner searches the input for the modes of one symbol rate.
type scanner struct {
	front *frontEnd
	modes []*Mode
	// Where the spectrum shows no signal, the pilots must be plainer.
	targets, strictTargets []pilots.Target
	searcher               pilots.Searcher
	// cursor is the input position of the earliest start not yet searched.
	cursor float64
}

func (s *scanner) add(mode *Mode) {
	// The search's coarse grids of time and frequency cost it this much.
	const gridLoss = 0.85
	s.modes = append(s.modes, mode)
	s.targets = append(s.targets, pilots.Target{Sequence: mode.pilots, MinCoherence: gridLoss * mode.minCoherence()})
	s.strictTargets = append(s.strictTargets, pilots.Target{Sequence: mode.pilots, MinCoherence: max(gridLoss*mode.minCoherence(), likelyCoherence)})
}

// needs returns how far the input must reach for the next search, and for
// demodulating what it finds.
func (s *scanner) needs() float64 {
	return s.cursor + s.front.symbols(searchHopSymbols+pilots.FrameSymbols+pilots.Margin) + s.front.reach()
}

// scan searches one hop, and returns the frames found, at most one for each
// centre frequency that it tried. If the band is known to be occupied, a faint match
// is only chance.
func (s *scanner) scan(l *locator, occupied bool) []place {
	const samples = (searchHopSymbols + pilots.FrameSymbols - pilots.Spacing) * pilots.SamplesPerSymbol
	from := s.cursor
	s.cursor += s.front.symbols(searchHopSymbols)
	var found []place
	// Every frame that starts in this hop fills the stretch given to the locator.
	centres, seen := l.centres(s.cursor, from+s.front.symbols(pilots.FrameSymbols), s.front.symbolRateHz)
	for i, centreHz := range centres {
		targets := s.targets
		if i >= seen || occupied {
			targets = s.strictTargets
		}
		match, ok := s.searcher.Search(s.front.extract(from, samples, centreHz), targets)
		if !ok {
			continue
		}
		found = append(found, place{
			front: s.front, mode: s.modes[match.Target], centreHz: centreHz,
			start: from + float64(match.Start)*s.front.step, symbolStep: s.front.symbols(1),
		})
		if match.Coherence >= sureCoherence {
			break
		}
	}
	return found
}
