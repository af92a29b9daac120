package echo

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/world"
)

const (
	// The level follows a fall quickly, and a rise slowly: these are the shares of
	// the difference taken with each frame.
	fallShare, riseShare = 0.7, 0.3
	// climbDB is the extra margin for a step up, which keeps the mode from flapping.
	climbDB = 0.3
	// deafFrames may go out without any echo before the level counts as unknown.
	deafFrames = 8
	// An echo that is lost within fadedDB of the slowest rung's threshold has probably sunk below it.
	fadedDB = 2
	// A mode with less than steepRollOff fills the channel to its very edges.
	steepRollOff = 0.02
	// staleSeconds is how long what was heard of a signal holds.
	staleSeconds = 600
)

// Ladder chooses among modes by the echo's C/N0.
type Ladder struct {
	view  *world.View
	level *level
	// cn0dB is that of a signal at full level, and without low peaks.
	cn0dB float64
	// Until these times the echo is known, counts as lately lost, and has lately failed in the steepest mode.
	knownUntil, lostUntil, steepUntil float64
	unanswered                        int // frames sent since the last echo
	mode                              *modem.Mode
}

// Unknown reports whether no echo has been heard lately.
func (l *Ladder) Unknown() bool { return l.view.Seconds >= l.knownUntil }

// Carries reports whether the echo is strong enough for a mode, with nothing to spare.
func (l *Ladder) Carries(mode *modem.Mode) bool { return !l.Unknown() && l.cn0dB >= l.needsCN0dB(mode) }

func (l *Ladder) lowPeak(mode *modem.Mode) bool {
	return l.view.Transmit.LowPeak && mode.LowPeak != nil
}

// needsCN0dB returns the least cn0dB that carries a mode, at the level that it would be sent at.
func (l *Ladder) needsCN0dB(mode *modem.Mode) float64 {
	thresholdDB, riseDB := mode.ThresholdCN0dB, l.view.RiseDB(mode)
	switch {
	case mode.RollOff < steepRollOff && l.view.Seconds < l.steepUntil:
		return math.Inf(1)
	case l.lowPeak(mode):
		thresholdDB = mode.LowPeak.ThresholdCN0dB
	}
	return thresholdDB - riseDB - l.level.settledDB(riseDB)
}

// plainCN0dB takes out of an echo's level what low peaks add to it: mean power, and distortion, which a
// receiver counts as noise. Both differ from mode to mode.
func (l *Ladder) plainCN0dB(mode *modem.Mode, measuredDB float64) float64 {
	if !l.lowPeak(mode) {
		return measuredDB
	}
	const unsureShare = 0.15 // of the distortion, which differs from frame to frame
	distortion := dsp.FromDB(-mode.LowPeak.MERdB)
	noise := max(mode.SymbolRateHz/dsp.FromDB(measuredDB)-distortion, unsureShare*distortion)
	return dsp.DB(mode.SymbolRateHz*(1+distortion)/noise) - mode.LowPeakRiseDB()
}

// fastest returns the fastest rung that the echo carries with a margin, or else the slowest.
func (l *Ladder) fastest(rungs modem.Ladder, marginDB float64) *modem.Mode {
	for _, mode := range slices.Backward(rungs) {
		if l.needsCN0dB(mode)+marginDB <= l.cn0dB {
			return mode
		}
	}
	return rungs[0]
}

// hear takes the level of one of our own frames.
func (l *Ladder) hear(cn0dB float64) {
	switch {
	case l.Unknown():
		l.cn0dB = cn0dB
	case cn0dB < l.cn0dB:
		l.cn0dB += fallShare * (cn0dB - l.cn0dB)
	default:
		l.cn0dB += riseShare * (cn0dB - l.cn0dB)
	}
	l.knownUntil, l.unanswered = l.view.Seconds+staleSeconds, 0
}

// miss notes that the echo of a frame failed, or never came. The steepest mode fails behind a filter that the
// others pass, whatever the level, and would be tried again and again.
func (l *Ladder) miss(mode *modem.Mode) {
	if mode.Ladder != "" && mode.RollOff < steepRollOff { // A mode in FSK has no roll-off at all.
		l.steepUntil = l.view.Seconds + staleSeconds
	}
}

// Send notes that a frame goes out.
func (l *Ladder) Send(mode *modem.Mode) {
	l.mode = mode
	l.unanswered++
	if l.unanswered > deafFrames && !l.Unknown() {
		l.knownUntil, l.lostUntil = 0, l.view.Seconds+staleSeconds
		l.miss(mode)
	}
}

// Choose returns the fastest rung that has the margin, or the slowest while the
// level is unknown. The narrow mode is five times slower still, and so only for an echo that the
// slowest rung cannot carry at all, or that has faded away from near there.
func (l *Ladder) Choose(rungs modem.Ladder, marginDB float64) *modem.Mode {
	spareDB := l.cn0dB - l.needsCN0dB(rungs[0])
	switch {
	case l.Unknown() && l.view.Seconds < l.lostUntil && spareDB < fadedDB:
		return modem.Narrow()
	case l.Unknown():
		return rungs[0]
	case spareDB < 0 || l.mode == modem.Narrow() && spareDB < marginDB+climbDB:
		return modem.Narrow()
	}
	keep, climb := l.fastest(rungs, marginDB), l.fastest(rungs, marginDB+climbDB)
	if l.mode != nil && keep.BitRate > l.mode.BitRate && l.mode.Ladder == keep.Ladder && climb.BitRate <= l.mode.BitRate {
		return l.mode
	}
	return keep
}
