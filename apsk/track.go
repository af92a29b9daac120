package apsk

import (
	"math"

	"github.com/qomodem/qomodem/pilots"
)

// state is how far the receiver trusts its prediction. It searches in all but tracking.
type state int

const (
	searching state = iota // there is no prediction
	ambiguous              // the pilots are plain, but the carrier's alias is unresolved
	degraded               // the last frame was synchronised, but did not decode
	tracking               // the last frame decoded
	coasting               // the last frame was not where it was predicted
)

const (
	// maxMisses is how many frames the receiver coasts. More bridges longer fades, and
	// spends longer on a signal that has ended.
	maxMisses = 3
	// clockFrames is how many frames the sample clock's rate is averaged over. More is
	// steadier, but slower to follow a change.
	clockFrames = 8
	// The first reacquireFrames ambiguous frames are each acquired afresh, and after that
	// one in so many. Acquiring every frame of a signal that is too weak would cost ten
	// times as much as a good one does.
	reacquireFrames = 4
)

// claim is the place of a frame that failed, though its pilots were plain from end to end. No other can lie there.
// The zero value claims nothing.
type claim struct{ until, centreHz, symbolRateHz float64 }

func claimOf(o *outcome) claim {
	const plainCoherence = 0.9 // A gap that spoils the last three pilots leaves less.
	if o.Decoded || !o.synchronised() || o.coherence < plainCoherence {
		return claim{}
	}
	return claim{o.sync.end() - overlapSymbols*o.sync.symbolStep, o.sync.centreHz, o.Mode.symbolRateHz}
}

// covers reports whether a frame that starts at an input position would lie on top of the claimed one.
func (c claim) covers(start, centreHz, symbolRateHz float64) bool {
	const apart = 0.35 // At 0.5 the two would just touch.
	return start < c.until && math.Abs(centreHz-c.centreHz) < apart*(symbolRateHz+c.symbolRateHz)
}

// track predicts the next frame of a transmission. The zero value is searching.
type track struct {
	state       state
	next        syncParams
	frames      int // heard since acquisition
	misses      int // since a frame was heard
	ambiguities int // frames heard since one was synchronised
}

// confirmedBy reports whether the predicted frame can stand without a new acquisition.
func (t *track) confirmedBy(o *outcome) bool {
	reacquire := t.ambiguities < reacquireFrames || t.ambiguities%reacquireFrames == 0
	return o.synchronised() || o.coherence >= sureCoherence && !reacquire
}

// occupied reports whether a signal that cannot be synchronised holds the band.
func (t *track) occupied() bool { return t.ambiguities > 1 && t.misses <= 1 }

// predicts reports whether a frame is the next on the track.
func (t *track) predicts(at syncParams) bool { return t.state != searching && t.next.near(at) }

// miss passes over the predicted frame.
func (t *track) miss() {
	t.state, t.next = coasting, t.next.following()
	t.misses++
	if t.misses > maxMisses {
		*t = track{}
	}
}

// smoothClock corrects the predicted frame's measured clock by the distance from frame
// to frame, which gives it better than one frame can.
func (t *track) smoothClock(at syncParams) syncParams {
	drift := (at.start + at.end() - t.next.start - t.next.end()) / 2 / float64(pilots.FrameSymbols*(1+t.misses))
	step := t.next.symbolStep + drift/float64(min(t.frames, clockFrames))
	at.start += (at.symbolStep - step) * pilots.FrameSymbols / 2
	at.symbolStep, at.tracked = step, true
	return at
}

// update predicts from a frame that was heard after so many earlier ones.
func (t *track) update(o *outcome, earlier int) {
	next := o.sync.following()
	switch {
	case o.Decoded:
		*t = track{state: tracking, next: next, frames: earlier + 1}
	case o.synchronised():
		*t = track{state: degraded, next: next, frames: earlier + 1}
	case t.state == searching:
		*t = track{state: ambiguous, next: next, frames: 1, ambiguities: 1}
	case t.predicts(o.sync) || t.predicts(next):
		// Keep to the track's alias, which is the better guess.
		rate, same := next.mode.symbolRateHz/pilots.Spacing, next
		if t.predicts(o.sync) {
			same = o.sync
		}
		next.centreHz += rate * math.Round((t.next.centreHz-same.centreHz)/rate)
		*t = track{state: ambiguous, next: next, frames: earlier + 1, ambiguities: t.ambiguities + 1}
	}
}
