package apsk

import (
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/pilots"
)

// Coherences of the pilots; see pilots.Match.
const (
	// Noise reaches sureCoherence less than once in a month of searching.
	sureCoherence = 0.7
	// It reaches likelyCoherence a few times an hour.
	likelyCoherence = 0.52
	// faintCoherence is enough to try a frame where one is predicted.
	faintCoherence = 0.3
)

// searchHopSymbols is how many starts one search covers. It sets how long the
// first frame may wait.
const searchHopSymbols = 350

const (
	// pilotSpanSamples reach from a frame's first pilot to its last.
	pilotSpanSamples = (pilots.FrameSymbols - pilots.Spacing) * pilots.SamplesPerSymbol
	// searchSamples hold the pilots of every frame that starts in one hop.
	searchSamples = searchHopSymbols*pilots.SamplesPerSymbol + pilotSpanSamples
)

// gridLoss is the share of a frame's coherence that the search's coarse grids of time and frequency leave it.
const gridLoss = 0.85

// sievedCoherence is that under which a match must pass the clockSieve.
const sievedCoherence = gridLoss * likelyCoherence

// minCoherence is the least coherence at which a found frame is worth decoding.
func (m *Mode) minCoherence() float64 {
	const (
		// share of the coherence at the mode's threshold, S/(S+N), allows for the scatter
		// of 31 pilots and for ISI. More misses first frames; less tries more noise.
		share = 0.55
		// floor bounds the false alarms of the weakest modes, each of which costs time.
		floor = 0.42
	)
	return max(share/(1+m.thresholdNoise()), floor)
}

// thresholdNoise is the variance of the noise on symbols of unit power, at the mode's threshold.
func (m *Mode) thresholdNoise() float64 { return m.symbolRateHz / dsp.FromDB(m.thresholdCN0dB) }

// scanner searches the input for the modes of one symbol rate.
type scanner struct {
	front   *frontEnd
	locator *locator
	modes   []*Mode
	// Where the samples look like noise the pilots must be plainer, and more so where the spectrum shows no signal.
	targets, sievedTargets, strictTargets []pilots.Target
	*searchScratch
	// cursor is the input position of the earliest start not yet searched.
	cursor float64
}

func (s *scanner) add(mode *Mode) {
	s.modes = append(s.modes, mode)
	target := pilots.Target{Sequence: mode.pilots, MinCoherence: gridLoss * mode.minCoherence()}
	s.targets = append(s.targets, target)
	target.MinCoherence = max(target.MinCoherence, sievedCoherence)
	s.sievedTargets = append(s.sievedTargets, target)
	target.MinCoherence = max(target.MinCoherence, likelyCoherence)
	s.strictTargets = append(s.strictTargets, target)
}

// needs returns how far the input must reach for the next search, and for
// demodulating what it finds.
func (s *scanner) needs() float64 {
	return s.cursor + s.front.symbols(searchHopSymbols+pilots.FrameSymbols+pilots.Margin) + s.front.reach()
}

// scan searches one hop, and returns the frames found, at most one for each
// centre frequency that it tried. If the band is known to be occupied, a faint match
// is only chance. If effort is short, only a sure one is worth it.
func (s *scanner) scan(occupied, short bool, claimed claim) []syncParams {
	from := s.cursor
	s.cursor += s.front.symbols(searchHopSymbols)
	var found []syncParams
	// Every frame that starts in this hop fills the stretch given to the locator.
	centres, seen := s.locator.locate(s.cursor, from+s.front.symbols(pilots.FrameSymbols), s.front.pulse)
	for i, centreHz := range centres {
		if claimed.covers(s.cursor, centreHz, s.front.symbolRateHz) {
			continue
		}
		skimmed, notched := s.front.skim(from, searchSamples, centreHz)
		if unlikeOurs(skimmed) {
			continue
		}
		targets := s.strictTargets
		if i < seen && !occupied && !short {
			targets = s.targetsFor(skimmed, notched)
		}
		match, ok := s.match(skimmed, targets)
		if !ok || short && match.Coherence < sureCoherence {
			continue
		}
		if match.Coherence < sievedCoherence && !s.sieve.passes(skimmed[match.Start:][:pilotSpanSamples], notched) {
			continue
		}
		found = append(found, syncParams{
			front: s.front, mode: s.modes[match.Target], centreHz: centreHz,
			start: from + float64(match.Start)*s.front.step, symbolStep: s.front.symbols(1),
			driftHzPerS: match.Drift * s.front.symbolRateHz * s.front.symbolRateHz,
		})
		if match.Coherence >= sureCoherence {
			break
		}
	}
	return found
}

// targetsFor asks the more of the pilots, the more the samples look like noise. It goes by those that
// every frame of the hop covers.
func (s *scanner) targetsFor(skimmed []complex64, notched bool) []pilots.Target {
	if notched {
		return s.targets
	}
	_, least := s.sieve.measure(skimmed[searchSamples-pilotSpanSamples : pilots.FrameSymbols*pilots.SamplesPerSymbol])
	switch {
	case least > noiseKurtosis:
		return s.strictTargets
	case least > faintKurtosis:
		return s.sievedTargets
	}
	return s.targets
}

// narrowDrift is a guess at the drift in the narrow mode, in cycles a square symbol, and the phasors that undo it.
type narrowDrift struct {
	drift float64
	undo  [searchSamples]complex64
}

var narrowDrifts = sync.OnceValue(func() []narrowDrift {
	const guesses, stepHzPerS = 8, 0.5
	drifts := make([]narrowDrift, guesses)
	for guess := range drifts {
		d := &drifts[guess]
		d.drift = float64(dsp.Zigzag(guess+1)) * stepHzPerS / (narrowPulse.symbolRateHz * narrowPulse.symbolRateHz)
		for i := range d.undo {
			symbols := float64(i-searchSamples/2) / pilots.SamplesPerSymbol
			d.undo[i] = dsp.Phasor(-math.Pi * d.drift * symbols * symbols)
		}
	}
	return drifts
})

// match searches skimmed samples. The searcher finds a weak frame only if drift bends its phase by little.
// In the narrow mode, whose frames are long, 0.3 Hz/s is already too much, so it is given several guesses.
func (s *scanner) match(samples []complex64, targets []pilots.Target) (best pilots.Match, found bool) {
	best, found = s.searcher.Search(samples, targets)
	if !s.front.narrow() {
		return best, found
	}
	s.dechirped = dsp.Resize(s.dechirped, len(samples))
	for i := 0; i < len(narrowDrifts()) && best.Coherence < sureCoherence; i++ {
		guess := &narrowDrifts()[i]
		vec.MulComplex(s.dechirped, samples, guess.undo[:], 1)
		if match, ok := s.searcher.Search(s.dechirped, targets); ok && match.Coherence > best.Coherence {
			match.Drift += guess.drift
			best, found = match, true
		}
	}
	return best, found
}
