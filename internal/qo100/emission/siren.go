package emission

import (
	"math"

	"github.com/qomodem/qomodem/internal/qo100/channeliser"
	"github.com/qomodem/qomodem/internal/qo100/leila"
)

// sirens votes for LEILA wherever it sounds, even over a signal that is being decoded. It returns the places that
// seem to hold it, which are then nothing else.
func (w *Watch) sirens(patches []*patch) (places []channeliser.Span) {
	const leastShiftHz, mostShiftHz = 160, 260
	var lines []int
	for _, p := range patches {
		for bin := p.low; bin < p.high; bin++ {
			if w.standsOut(bin) {
				lines = append(lines, bin)
			}
		}
	}
	now := w.bank.Seconds()
	for i := 1; i < len(lines); i++ {
		low, high := lines[i-1], lines[i]
		shiftHz, hz := float64(high-low)*w.bank.BinHz(), w.hz(float64(low+high)/2)
		if shiftHz < leastShiftHz || shiftHz > mostShiftHz || !w.takeTurns(low, high) {
			continue
		}
		places = append(places, channeliser.Span{LowHz: hz - sirenWidthHz, HighHz: hz + sirenWidthHz})
		if w.cuts >= maxCuts {
			continue
		}
		x, centreHz := w.cut(hz, now-leila.Seconds-1.2)
		if offsetHz, heard := leila.NewDetector(w.bank.ChannelRateHz()).Process(x, 0); heard {
			w.vote(w.patch(low-1, high+2), Signal{Kind: LEILA, CentreHz: centreHz + offsetHz, WidthHz: sirenWidthHz})
		}
	}
	return places
}

// standsOut reports whether a bin is the peak of a line.
func (w *Watch) standsOut(bin int) bool {
	const besideHz, leastRatio = 100, 2
	beside, p := int(math.Round(besideHz/w.bank.BinHz())), w.powers[bin]
	return bin >= beside && bin+beside < len(w.powers) && p > w.powers[bin-1] && p >= w.powers[bin+1] &&
		p > leastRatio*max(w.powers[bin-beside], w.powers[bin+beside])
}

// takeTurns reports whether each of two lines is on while the other is off, and as the other was a turn before.
func (w *Watch) takeTurns(low, high int) bool {
	const turnSeconds, least = 0.2, 0.3
	from := w.bank.Seconds() - leila.Seconds
	a, b := w.line(low, from).powers, w.line(high, from).powers
	lag := int(math.Round(turnSeconds / w.bank.BlockSeconds()))
	return correlation(a, b, 0) < -least/2 && min(correlation(a, b, lag), correlation(b, a, lag)) > least
}
