package station

import (
	"time"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/event"
	"github.com/qomodem/qomodem/internal/ladder"
	"github.com/qomodem/qomodem/internal/link"
)

const (
	// The level follows a fall quickly, and a rise slowly: these are the shares of
	// the difference taken with each frame.
	fallShare, riseShare = 0.7, 0.3
	// climbDB is the extra margin for a step up, which keeps the mode from flapping.
	climbDB = 0.3
	// deafFrames may go out without any echo before the level counts as unknown.
	deafFrames = 8
	// echoSeconds is how long after our last frame a garbled one may be its echo.
	echoSeconds = 3
	// staleAfter is how long what was heard of a signal holds.
	staleAfter = 10 * time.Minute
)

// levels holds how this station hears itself and others. Station.mu guards it.
type levels struct {
	echoCN0dB   float64
	echoAt      time.Time // zero while the level is unknown
	unanswered  int       // frames sent since the last echo
	sentSeconds float64   // the time in the input when the last of them was
	mode        *apsk.Mode

	other   link.Report
	otherAt time.Time
}

func (l *levels) unknown() bool { return time.Since(l.echoAt) > staleAfter }

// hear takes a received frame, at a time in the input.
func (l *levels) hear(frame event.Frame, call string, seconds float64) {
	// On a cable with no call signs, only the time tells our echo from others.
	sending := l.sentSeconds > 0 && seconds-l.sentSeconds < echoSeconds
	if !sending || frame.Decoded && frame.From != call {
		if frame.From != "" && frame.From != call {
			l.other, l.otherAt = link.Report{Call: frame.From, CN0dB: frame.CN0dB}, time.Now()
		}
		return
	}
	switch {
	case l.unknown():
		l.echoCN0dB = frame.CN0dB
	case frame.CN0dB < l.echoCN0dB:
		l.echoCN0dB += fallShare * (frame.CN0dB - l.echoCN0dB)
	default:
		l.echoCN0dB += riseShare * (frame.CN0dB - l.echoCN0dB)
	}
	l.echoAt, l.unanswered = time.Now(), 0
}

// send notes that a frame goes out, at a time in the input.
func (l *levels) send(mode *apsk.Mode, seconds float64) {
	l.mode, l.sentSeconds = mode, max(seconds, 1e-9)
	if l.unanswered++; l.unanswered > deafFrames {
		l.echoAt = time.Time{}
	}
}

// choose returns the fastest rung that has the margin, or the slowest while the
// level is unknown.
func (l *levels) choose(rungs ladder.Ladder, marginDB float64) *apsk.Mode {
	if l.unknown() {
		return rungs[0]
	}
	keep, climb := rungs.Fastest(l.echoCN0dB-marginDB), rungs.Fastest(l.echoCN0dB-marginDB-climbDB)
	if l.mode != nil && keep.BitRate() > l.mode.BitRate() && l.mode.SymbolRateHz() == keep.SymbolRateHz() && climb.BitRate() <= l.mode.BitRate() {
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
