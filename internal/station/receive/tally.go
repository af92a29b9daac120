package receive

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/modem"
)

// droppedFramesLimit is the most frames that a jump in sequence numbers may
// hold beyond the time that passed, as when a sound card drops samples. A
// longer jump is taken for another transmission.
const droppedFramesLimit = 64

// Tally counts the frames that arrived, and those known to be lost: heard but
// not decoded, or missing from the sequence numbers.
type Tally struct {
	good           int
	settled        int // lost before the last good frame
	failed         int // heard since then, but not decoded
	previous       modem.Frame
	endSeconds     float64 // of the last good frame
	freqHz         float64 // of that too
	sumCN0, sumMER float64
}

// Add counts the next reception.
func (t *Tally) Add(r modem.Reception) {
	if !r.Decoded {
		t.failed++
		return
	}
	t.settled += max(t.failed, t.missingBefore(r))
	t.good, t.failed = t.good+1, 0
	t.previous, t.endSeconds, t.freqHz = r.Frame, r.StartSeconds+r.Seconds(), r.FreqHz
	t.sumCN0, t.sumMER = t.sumCN0+r.CN0dB, t.sumMER+r.MERdB
}

func (t Tally) missingBefore(r modem.Reception) int {
	if r.Sequence == 0 && !t.Unfinished() || r.Mode.FrameSeconds == 0 {
		return 0
	}
	// A tenth of a frame allows for clock error.
	room := max(0, int((r.StartSeconds-t.endSeconds)/r.Mode.FrameSeconds+0.1))
	// On another frequency it is another station, whose frames may come between these.
	if t.Unfinished() && math.Abs(r.FreqHz-t.freqHz) <= r.Mode.BandwidthHz {
		jump := (r.Sequence - t.previous.Sequence - 1 + modem.SequenceModulus) % modem.SequenceModulus
		if jump <= room+droppedFramesLimit {
			return jump
		}
	}
	// A transmission counts from 0, but may have begun before the input did.
	return min(r.Sequence, room)
}

// Good returns the number of frames that decoded.
func (t Tally) Good() int { return t.good }

// Lost returns the number known to be lost.
func (t Tally) Lost() int { return t.settled + t.failed }

// Unfinished reports whether the last good frame promised another.
func (t Tally) Unfinished() bool { return t.good > 0 && !t.previous.Last }

// Quality describes the mean signal of the good frames, of which there are some.
func (t Tally) Quality() string {
	if math.IsNaN(t.sumMER) {
		return fmt.Sprintf("C/N0 %.1f dB-Hz", t.sumCN0/float64(t.good))
	}
	return fmt.Sprintf("C/N0 %.1f dB-Hz, MER %.1f dB", t.sumCN0/float64(t.good), t.sumMER/float64(t.good))
}
