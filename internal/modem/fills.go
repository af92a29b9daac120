package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem/classify"
	"github.com/qomodem/qomodem/internal/modem/hsmodem"
)

const (
	// A sighting of plainStrength says what a band holds, if the band is at most skirtRatio times as wide.
	plainStrength, skirtRatio = 3, 3
	// A band waits for the next frame of one that has just decoded there, and then for frameDelaySeconds.
	frameDelaySeconds = 1.5
	// The stations' receivers cost the most, so a short frame of another mode is given time to account for a band.
	familyWaitSeconds = 2
)

// fill is a band that something filled for one block, and a listener that is to hear it. The clocks of qomodem's
// modes, HSModem's and AFSK are too faint to classify by at the levels that they decode. So their receivers hear
// every band that no frame accounts for.
type fill struct {
	classify.Band
	listener   *listener
	dueSeconds float64
	// claimed is set if it may well be a part of another signal, as when a satellite's clock showed plainly in it.
	claimed bool
}

// addFills takes the bands of the classifier's latest look.
func (a *anyReceiver) addFills(nowSeconds float64) {
	for _, b := range a.classifier.Filled() {
		if !a.config.Real && b.HighHz-b.LowHz < a.config.SampleRateHz/2 && !a.failsIn(b) {
			a.unknown.noteBand(b)
		}
		for _, l := range a.listeners {
			runsThere := l.proven && l.until > a.input.End() && l.searches(b.Place)
			if l.mode.signature != nil || l.isSlotted() || runsThere {
				continue
			}
			f := fill{Band: b, listener: l, dueSeconds: nowSeconds}
			if l.isFamily() {
				f.dueSeconds += familyWaitSeconds
			}
			f.claimed = slices.ContainsFunc(a.leads.recent, func(d lead) bool {
				return d.Strength >= plainStrength && d.Overlaps(b.Place, 0) && accountsFor(d.Place, b) && !l.mayShowAs(d)
			})
			switch last, ok := a.leads.frameOver(b, a.leads.keptSeconds); {
			case f.claimed && ok:
				f.dueSeconds += minorShare * a.leads.keptSeconds
			case f.claimed:
				f.dueSeconds += secondShare * a.leads.keptSeconds
			case ok:
				f.dueSeconds += min(last.ToSeconds-last.FromSeconds+frameDelaySeconds, minorShare*a.leads.keptSeconds)
			}
			a.fills = append(a.fills, f)
		}
	}
}

// failsIn reports whether a station's frames are heard in a band, and do not decode.
func (a *anyReceiver) failsIn(b classify.Band) bool {
	return a.failing.Mode != nil && b.LowHz < a.failing.FreqHz && a.failing.FreqHz < b.HighHz
}

// mayShowAs reports whether the listener's own signal could have given a lead.
func (l *listener) mayShowAs(d lead) bool {
	if l.mode.FM {
		return d.SymbolRateHz() <= 2*l.mode.SymbolRateHz
	}
	return l.mode == anyHS && !math.IsInf(d.HighHz, 0) && slices.ContainsFunc(hsmodem.Modes(), func(m *hsmodem.Mode) bool {
		return m.SymbolRateHz == d.SymbolRateHz()
	})
}

// accountsFor reports whether a signal in some place could be all that fills a band.
func accountsFor(p classify.Place, b classify.Band) bool {
	return p.LowHz <= b.CentreHz && b.CentreHz <= p.HighHz && b.HighHz-b.LowHz <= skirtRatio*(p.HighHz-p.LowHz)
}

// followFills calls the listeners of those that are due, unless a frame has decoded there meanwhile.
func (a *anyReceiver) followFills(nowSeconds float64) {
	a.fills = slices.DeleteFunc(a.fills, func(f fill) bool {
		if !a.ended && nowSeconds < f.dueSeconds {
			return false
		}
		apartSeconds := 0.0
		if f.claimed {
			apartSeconds = a.leads.keptSeconds
		}
		if _, explained := a.leads.frameOver(f.Band, apartSeconds); !explained {
			a.callToFill(f.listener, f.Band)
		}
		return true
	})
}

// callToFill gives a band to a listener, or to a neighbour of it if the listener is busy with another. Past the
// limit on neighbours, the listener takes in both.
func (a *anyReceiver) callToFill(l *listener, b classify.Band) {
	if l.isSlotted() {
		a.callToHump(l, b)
		return
	}
	at := b.Place
	if !l.open || !l.searches(at) {
		halfHz := l.mode.BandwidthHz / 2
		at.LowHz, at.HighHz = min(at.LowHz, b.CentreHz-halfHz), max(at.HighHz, b.CentreHz+halfHz)
	}
	busy := l.open && !l.searches(b.Place) && l.until > a.sample(b.FromSeconds)
	if busy && b.HighHz-b.LowHz <= widestShare*l.mode.BandwidthHz &&
		a.callNeighbour(l, b, (at.HighHz-at.LowHz)/2, l.reachSeconds()) {
		return
	}
	if l.picture != 0 {
		return // To start afresh would lose it.
	}
	if l.open && !busy && !l.searches(b.Place) {
		a.flush(l)
		l.receiver = nil
	}
	a.call(l, at)
}
