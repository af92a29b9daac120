package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A receiver of FT8 or FT4 hears dialReachHz on each side of the hump that called it.
	dialReachHz = 1400
	// Humps that give no message may keep one going for doubtShare of the time, once they have had humpCreditSeconds.
	humpCreditSeconds = 45
	// A signal of either has under slotSymbols, with the time that its receiver needs after it.
	slotSymbols = 110
)

// isSlotted reports whether a listener is of FT8 or FT4. Its receiver takes all the signals above one dial, so
// only neighbours of it run, one for each such channel.
func (l *listener) isSlotted() bool { return slices.Contains(slottedModes, l.mode) }

// addHumps takes the narrow signals of the classifier's latest look. Data of any kind has a hump now and then, so
// unless the mode is being decoded they wait, and any frame in their place explains them.
func (a *anyReceiver) addHumps(nowSeconds float64) {
	for _, l := range a.listeners {
		if !l.isSlotted() {
			continue
		}
		f := fill{listener: l, dueSeconds: nowSeconds}
		if !slices.ContainsFunc(a.neighbours, func(n *neighbour) bool { return n.open && n.proven && n.mode == l.mode }) {
			f.claimed, f.dueSeconds = true, nowSeconds+secondShare*a.leads.keptSeconds
		}
		for _, f.Band = range a.classifier.Humps(l.mode.BandwidthHz) {
			a.fills = append(a.fills, f)
		}
	}
}

// callToHump has the channel of a hump heard, from before its slot to after it.
func (a *anyReceiver) callToHump(l *listener, b classify.Band) {
	searchHz, reachSeconds := float64(dialReachHz), slotSymbols/l.mode.SymbolRateHz
	if a.ended && a.seconds() < reachSeconds/2 {
		return // Too little of a signal would fit.
	}
	if a.config.Real {
		b.CentreHz, searchHz = AudioCentreHz, 2*AudioCentreHz
	}
	fresh := 2 * reachSeconds
	for _, n := range a.neighbours {
		if n.open && n.mode == l.mode && math.Abs(n.centreHz-b.CentreHz) <= n.searchHz {
			fresh = max(b.ToSeconds+reachSeconds-float64(n.until)/a.config.SampleRateHz, 0)
			if n.proven {
				fresh = 0
			}
		}
	}
	now := a.seconds()
	if fresh > 0 && l.restSeconds > now+humpCreditSeconds/doubtShare {
		return
	}
	l.restSeconds = max(l.restSeconds, now) + min(fresh, b.ToSeconds+reachSeconds)/doubtShare
	a.callNeighbour(l, b, searchHz, reachSeconds)
}
