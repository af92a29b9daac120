package modem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/modem/classify"
)

// Sighting is a signal that was seen, but gave no frame.
type Sighting struct {
	// Modulation is FSK, AFSK, BPSK and so on. It is empty if nothing is known but WidthHz and the place.
	Modulation            string
	SymbolRateHz, WidthHz float64
	// FreqHz is its centre within the input, unless InAudio is set: an FM radio's audio has no centre.
	FreqHz  float64
	InAudio bool
	// Seconds is when it was plainest, and CN0dB its level then.
	Seconds, CN0dB float64
	// Weak is set if a known framing might have failed at that level too.
	Weak bool
}

// Moved returns the sighting as it lies in an input of which the receiver's is a part, about some frequency.
func (s Sighting) Moved(hz float64) Sighting {
	if !s.InAudio {
		s.FreqHz += hz
	}
	return s
}

// String describes it for an operator.
func (s Sighting) String() string {
	place := fmt.Sprintf("at %+.1f kHz", float64(int(math.Round(s.FreqHz/100)))/10)
	if s.InAudio {
		place = "in an FM radio's audio"
	}
	if s.Modulation == "" {
		return fmt.Sprintf("a signal %.1f kHz wide %s, of a kind that is not known", s.WidthHz/1e3, place)
	}
	why := "in a framing that is not known"
	if s.Weak {
		why = "too weak to decode, or " + why
	}
	return fmt.Sprintf("%g baud %s %s, %s", s.SymbolRateHz, s.Modulation, place, why)
}

const (
	// maxSightings are kept.
	maxSightings = 8
	// Under sureEsN0dB a framing with no code may fail.
	sureEsN0dB = 11
)

// sightings remembers the signals to which a trial locked, where the classifier saw nothing plainer.
type sightings []sighting

type sighting struct {
	Sighting
	place classify.Place
	// weight sums its strength over the time for which it was seen.
	weight float64
}

// note takes what a trial's receiver sees at some time.
func (s *sightings) note(l *listener, signal Signal, seconds float64) {
	if signal.State == Searching || l.strength < faintStrength || repeats(signal.Symbols) ||
		seconds < l.calledTo.FromSeconds || seconds > l.calledTo.ToSeconds+l.reachSeconds()/4 {
		return
	}
	inAudio := math.IsInf(l.calledTo.HighHz, 0)
	s.add(sighting{Sighting{
		Modulation: l.modulation, SymbolRateHz: l.mode.SymbolRateHz, FreqHz: signal.OffsetHz, InAudio: inAudio,
		Seconds: seconds, CN0dB: signal.CN0dB, Weak: signal.CN0dB-dsp.DB(l.mode.SymbolRateHz) < sureEsN0dB,
	}, l.calledTo, l.strength})
}

// repeats reports whether symbols follow a short pattern. A demodulator locks to a steady tone as to one of those.
func repeats(symbols []complex64) bool {
	const longestLag, mostAlike = 16, 0.5
	for lag := 1; lag <= longestLag && lag < len(symbols); lag++ {
		alike := float64(dsp.Power(vec.DotConj(symbols[lag:], symbols[:len(symbols)-lag])))
		if math.Sqrt(alike) > mostAlike*dsp.MeanPower(symbols)*float64(len(symbols)) {
			return true
		}
	}
	return false
}

// noteBand takes a band of I/Q that something fills. It ranks below any signal with a clock.
func (s *sightings) noteBand(b classify.Band) {
	const weight = 1e-6
	seen := Sighting{WidthHz: b.HighHz - b.LowHz, FreqHz: b.CentreHz, Seconds: b.FromSeconds}
	s.add(sighting{seen, b.Place, weight * seen.WidthHz / voiceHz})
}

func (s *sightings) add(seen sighting) {
	i := slices.IndexFunc(*s, func(old sighting) bool {
		return old.Modulation == seen.Modulation && old.SymbolRateHz == seen.SymbolRateHz &&
			old.place.Overlaps(seen.place, math.Inf(1))
	})
	if i < 0 {
		*s = append((*s)[:min(len(*s), maxSightings-1)], seen)
	} else {
		old := &(*s)[i]
		old.place, old.weight = seen.place, old.weight+seen.weight
		if seen.CN0dB > old.CN0dB || seen.WidthHz > old.WidthHz {
			old.Sighting = seen.Sighting
		}
	}
	slices.SortStableFunc(*s, func(a, b sighting) int { return cmp.Compare(b.weight, a.weight) })
}

// explain drops those that lie where frames have lately decoded.
func (s *sightings) explain(l *leads) {
	*s = slices.DeleteFunc(*s, func(seen sighting) bool { return l.frameNear(seen.place, l.keptSeconds) })
}

// forget drops those at a frequency where a mode has been recognised, though its frame failed.
func (s *sightings) forget(freqHz float64) {
	*s = slices.DeleteFunc(*s, func(seen sighting) bool { return seen.place.LowHz < freqHz && freqHz < seen.place.HighHz })
}

// distinct leaves out each that shares its frequency with a plainer one, since one signal shows as several.
func (s sightings) distinct() (distinct []Sighting) {
	for i, seen := range s {
		if !slices.ContainsFunc(s[:i], func(o sighting) bool { return o.place.Overlaps(seen.place, math.Inf(1)) }) {
			distinct = append(distinct, seen.Sighting)
		}
	}
	return distinct
}
