package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// Coherences of the pilots; see pilots.Match.
const (
	// Noise reaches sureCoherence less than once in a month of searching.
	sureCoherence = 0.7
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
	front    *frontEnd
	modes    []*Mode
	targets  []pilots.Target
	searcher pilots.Searcher
	// cursor is the input position of the earliest start not yet searched.
	cursor float64
}

func (s *scanner) add(mode *Mode) {
	// The search's coarse grids of time and frequency cost it this much.
	const gridLoss = 0.85
	s.modes = append(s.modes, mode)
	s.targets = append(s.targets, pilots.Target{Sequence: mode.pilots, MinCoherence: gridLoss * mode.minCoherence()})
}

// needs returns how far the input must reach for the next search, and for
// demodulating what it finds.
func (s *scanner) needs() float64 {
	return s.cursor + s.front.symbols(searchHopSymbols+pilots.FrameSymbols+pilots.Margin) + s.front.reach()
}

// scan searches one hop, and returns the frames found, at most one for each
// centre frequency that it tried.
func (s *scanner) scan(l *locator) []place {
	const samples = (searchHopSymbols + pilots.FrameSymbols - pilots.Spacing) * pilots.SamplesPerSymbol
	from := s.cursor
	s.cursor += s.front.symbols(searchHopSymbols)
	var found []place
	// Every frame that starts in this hop fills the stretch given to the locator.
	for _, centreHz := range l.centres(s.cursor, from+s.front.symbols(pilots.FrameSymbols), s.front.symbolRateHz) {
		match, ok := s.searcher.Search(s.front.extract(from, samples, centreHz), s.targets)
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

// near reports whether two places are the same frame's, in time.
func (p place) near(other place) bool {
	const symbols = 3
	return math.Abs(p.start-other.start) < symbols*p.symbolStep
}
