package station

import (
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/echo"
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
	// staleAfter is how long what was heard of a signal holds.
	staleAfter = 10 * time.Minute
)

// levels holds how this station hears itself and others. Station.mu guards it.
type levels struct {
	// lowPeak is set if the station sends so. echoCN0dB is always that of a signal without, at full level.
	lowPeak       bool
	echoCN0dB     float64
	echoAt        time.Time // zero while the level is unknown
	lostAt        time.Time // when the echo last stopped coming
	steepFailedAt time.Time
	unanswered    int // frames sent since the last echo
	mode          *modem.Mode
	drive         echo.Level

	other   link.Report
	otherAt time.Time
}

func (l *levels) unknown() bool { return time.Since(l.echoAt) > staleAfter }

// carries reports whether the echo is strong enough for a mode, with nothing to spare.
func (l *levels) carries(mode *modem.Mode) bool {
	return !l.unknown() && l.echoCN0dB >= l.needsCN0dB(mode)
}

// needsCN0dB returns the least echoCN0dB that carries a mode.
func (l *levels) needsCN0dB(mode *modem.Mode) float64 {
	if mode.RollOff < steepRollOff && time.Since(l.steepFailedAt) < staleAfter {
		return math.Inf(1)
	}
	if riseDB := mode.LowPeakRiseDB(); l.lowPeak && mode.LowPeak != nil {
		return mode.LowPeak.ThresholdCN0dB - riseDB - l.drive.SettledDB(riseDB)
	}
	return mode.ThresholdCN0dB - l.drive.SettledDB(0)
}

// plainCN0dB takes out of an echo's level what low peaks add to it: mean power, and distortion, which a
// receiver counts as noise. Both differ from mode to mode.
func (l *levels) plainCN0dB(mode *modem.Mode, measuredDB float64) float64 {
	if !l.lowPeak || mode.LowPeak == nil {
		return measuredDB
	}
	const unsureShare = 0.15 // of the distortion, which differs from frame to frame
	distortion := dsp.FromDB(-mode.LowPeak.MERdB)
	noise := max(mode.SymbolRateHz/dsp.FromDB(measuredDB)-distortion, unsureShare*distortion)
	return dsp.DB(mode.SymbolRateHz*(1+distortion)/noise) - mode.LowPeakRiseDB()
}

// fastest returns the fastest rung that the echo carries with a margin, or else the slowest.
func (l *levels) fastest(rungs modem.Ladder, marginDB float64) *modem.Mode {
	for _, mode := range slices.Backward(rungs) {
		if l.needsCN0dB(mode)+marginDB <= l.echoCN0dB {
			return mode
		}
	}
	return rungs[0]
}

// hearOther takes the level of another station.
func (l *levels) hearOther(call string, cn0dB float64) {
	l.other, l.otherAt = link.Report{Call: call, CN0dB: cn0dB}, time.Now()
}

// hearEcho takes the level of one of our own frames.
func (l *levels) hearEcho(cn0dB float64) {
	switch {
	case l.unknown():
		l.echoCN0dB = cn0dB
	case cn0dB < l.echoCN0dB:
		l.echoCN0dB += fallShare * (cn0dB - l.echoCN0dB)
	default:
		l.echoCN0dB += riseShare * (cn0dB - l.echoCN0dB)
	}
	l.echoAt, l.unanswered = time.Now(), 0
}

// miss notes that the echo of a frame failed, or never came. The steepest mode fails behind a filter that the
// others pass, whatever the level, and would be tried again and again.
func (l *levels) miss(mode *modem.Mode) {
	if mode.RollOff < steepRollOff {
		l.steepFailedAt = time.Now()
	}
}

// send notes that a frame goes out.
func (l *levels) send(mode *modem.Mode) {
	l.mode = mode
	if l.unanswered++; l.unanswered > deafFrames && !l.unknown() {
		l.echoAt, l.lostAt = time.Time{}, time.Now()
		l.miss(mode)
	}
}

// choose returns the fastest rung that has the margin, or the slowest while the
// level is unknown. The narrow mode is five times slower still, and so only for an echo that the
// slowest rung cannot carry at all, or that has faded away from near there.
func (l *levels) choose(rungs modem.Ladder, marginDB float64) *modem.Mode {
	spareDB := l.echoCN0dB - l.needsCN0dB(rungs[0])
	switch {
	case l.unknown() && time.Since(l.lostAt) < staleAfter && spareDB < fadedDB:
		return modem.Narrow()
	case l.unknown():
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

// report returns how the last other station was heard, or nil.
func (l *levels) report() *link.Report {
	if time.Since(l.otherAt) > staleAfter {
		return nil
	}
	return new(l.other)
}
