package receive

import (
	"math"
	"os"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// A block comes late by whatever it spent in queues, but never early. So the timeline is put right at once
	// if it is ahead by aheadSeconds, or behind by gapSeconds, and otherwise by the least delay in
	// windowSeconds, if that is more than behindSeconds.
	aheadSeconds, behindSeconds, gapSeconds, windowSeconds = 0.05, 0.1, 1, 5
	// leadSeconds is how far before its first sample a receiver may put a frame's start.
	leadSeconds = 0.01
	// maxStamps reach back further than any event waits.
	maxStamps = 4096
	// pipeSeconds of input show whether a pipe is live.
	pipeSeconds = 2
	// ownSlack is how far the timeline may part from a source's own clock.
	ownSlack = 10 * time.Millisecond
)

// clock dates a live input by the computer's clock. Counting samples would not do: an overrun or a pause
// loses some, and a sample clock that is 100 ppm off gains 9 s in a day.
type clock struct {
	// own, unless nil, is the source's clock, which stands in for the computer's.
	own radio.Clocked
	// live is set if the input is known to be, and pipe if it may yet prove to be.
	live, pipe bool
	// dated is set once the first block has a stamp.
	dated bool
	// leastSeconds is the least delay since the place fromSeconds.
	fromSeconds, leastSeconds float64
	// A pipe's first block came at began, and its reader has waited for the others.
	began  time.Time
	waited time.Duration
}

// arrival is a block that begins at a place in the input, with when it was asked for and when it came.
type arrival struct {
	startSeconds, lengthSeconds float64
	asked, came                 time.Time
}

func newClock(config Config, known radio.Timeline) clock {
	switch {
	case !config.StartTime.IsZero():
		return clock{}
	case !config.IsRecording():
		return clock{live: true}
	}
	info, err := os.Stat(config.Receive.Name)
	isPipe := config.Receive.Name == radio.Stdio || err == nil && info.Mode()&os.ModeNamedPipe != 0
	return clock{pipe: isPipe && len(known) == 0}
}

// date returns the timeline with any stamp that a block calls for. It never changes those already there.
func (c *clock) date(timeline radio.Timeline, a arrival) radio.Timeline {
	if c.own != nil {
		a.came = c.own.Now()
		// No queue lies between the samples and this clock.
		if len(timeline) > 0 && a.came.Sub(timeline.At(a.startSeconds+a.lengthSeconds)).Abs() < ownSlack {
			return timeline
		}
		return stamped(timeline, a, 0)
	}
	c.live = c.live || c.pipe && c.keepsTime(a)
	if !c.live {
		return timeline
	}
	endSeconds := a.startSeconds + a.lengthSeconds
	delay := a.came.Sub(timeline.At(endSeconds)).Seconds()
	c.leastSeconds = min(c.leastSeconds, delay)
	var queuedSeconds float64
	switch {
	case !c.dated, delay < -aheadSeconds, delay > gapSeconds:
	case endSeconds < c.fromSeconds+windowSeconds:
		return timeline
	case c.leastSeconds > behindSeconds:
		queuedSeconds = delay - c.leastSeconds
	default:
		c.fromSeconds, c.leastSeconds = endSeconds, math.Inf(1)
		return timeline
	}
	c.dated, c.fromSeconds, c.leastSeconds = true, endSeconds, math.Inf(1)
	return stamped(timeline, a, queuedSeconds)
}

// stamped adds the time of a block that has spent so long in queues.
func stamped(timeline radio.Timeline, a arrival, queuedSeconds float64) radio.Timeline {
	stamp, endSeconds := radio.Stamp{Seconds: a.startSeconds - leadSeconds}, a.startSeconds+a.lengthSeconds
	if len(timeline) == 0 {
		stamp.Seconds = 0
	}
	stamp.Time = a.came.Add(time.Duration((stamp.Seconds - endSeconds - queuedSeconds) * float64(time.Second))).UTC()
	return append(timeline[max(len(timeline)+1-maxStamps, 0):], stamp)
}

// keepsTime reports whether a pipe has come at its sample rate, and has kept its reader waiting. A
// recording that is poured into one does neither.
func (c *clock) keepsTime(a arrival) bool {
	if c.began.IsZero() {
		c.began = a.came
		return false
	}
	c.waited += a.came.Sub(a.asked)
	// Its start may have been held back, to tell audio from I/Q.
	const heldSeconds = 0.75
	seconds, elapsed := a.startSeconds+a.lengthSeconds, a.came.Sub(c.began).Seconds()
	return seconds >= pipeSeconds && math.Abs(seconds-elapsed) < heldSeconds+seconds/20 &&
		c.waited.Seconds() > seconds/5
}
