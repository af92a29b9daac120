package station

import (
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// The level follows a fall quickly, and a rise slowly: these are the shares of
	// the difference taken with each frame.
	fallShare, riseShare = 0.7, 0.3
	// climbDB is the extra margin for a step up, which keeps the mode from flapping.
	climbDB = 0.3
	// deafFrames may go out without any echo before the level counts as unknown.
	deafFrames = 8
	// staleAfter is how long what was heard of a signal holds.
	staleAfter = 10 * time.Minute
)

// levels holds how this station hears itself and others. Station.mu guards it.
type levels struct {
	echoCN0dB  float64
	echoAt     time.Time // zero while the level is unknown
	unanswered int       // frames sent since the last echo
	mode       *modem.Mode

	other   link.Report
	otherAt time.Time
}

func (l *levels) unknown() bool { return time.Since(l.echoAt) > staleAfter }

// carries reports whether the echo is strong enough for a mode, with nothing to spare.
func (l *levels) carries(mode *modem.Mode) bool {
	return !l.unknown() && l.echoCN0dB >= mode.ThresholdCN0dB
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

// send notes that a frame goes out.
func (l *levels) send(mode *modem.Mode) {
	l.mode = mode
	if l.unanswered++; l.unanswered > deafFrames {
		l.echoAt = time.Time{}
	}
}

// choose returns the fastest rung that has the margin, or the slowest while the
// level is unknown.
func (l *levels) choose(rungs modem.Ladder, marginDB float64) *modem.Mode {
	if l.unknown() {
		return rungs[0]
	}
	keep, climb := rungs.Fastest(l.echoCN0dB-marginDB), rungs.Fastest(l.echoCN0dB-marginDB-climbDB)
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
