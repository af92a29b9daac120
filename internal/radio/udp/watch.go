package udp

import (
	"fmt"
	"math"
	"time"
)

const (
	// rateWindow is long enough to average out a sender's bursts.
	rateWindow = 3 * time.Second
	// pause is a gap that means the sender had stopped.
	pause = 500 * time.Millisecond
	// rateTolerance still tells 44.1 from 48 kS/s.
	rateTolerance = 0.05
)

// watch looks for signs that a stream is not what the options say, and notes
// each kind once.
type watch struct {
	rateHz                 float64
	start, last            time.Time
	samples                int
	wasOff                 bool // in the previous window
	notedRate, notedBroken bool
	notes                  []string
}

// add takes in a datagram, and whether it held only whole samples.
func (w *watch) add(now time.Time, samples int, whole bool) {
	if !whole && !w.notedBroken {
		w.notedBroken = true
		w.notes = append(w.notes, "a datagram ends in the middle of a sample: check the format and channels")
	}
	resumed := now.Sub(w.last) > pause
	w.last = now
	if resumed {
		w.start, w.samples = now, 0
		return
	}
	w.samples += samples
	elapsed := now.Sub(w.start)
	if elapsed < rateWindow {
		return
	}
	gotHz := float64(w.samples) / elapsed.Seconds()
	deviation := math.Abs(gotHz/w.rateHz - 1)
	// A small deviation may be one hiccup, so it has to last two windows.
	off := deviation > rateTolerance
	if !w.notedRate && (off && w.wasOff || deviation > 5*rateTolerance) {
		w.notedRate = true
		w.notes = append(w.notes, fmt.Sprintf(
			"samples arrive at about %.0f S/s, not %.10g: check the rate, format and channels", gotHz, w.rateHz))
	}
	w.start, w.samples, w.wasOff = now, 0, off
}
