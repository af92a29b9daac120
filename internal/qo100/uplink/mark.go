package uplink

import (
	"math"
	"math/rand/v2"
)

const (
	// MarkDB is how deep a mark dips.
	MarkDB = 2
	// chipSeconds keeps its sidebands within about 10 Hz, and so clear of the next FT8 signal.
	chipSeconds = 0.06
	// An echo bears the mark if it has at least leastMarkShare of the depth, which allows for an amplifier that
	// compresses, and if that is markSigmas more than none.
	leastMarkShare, mostMarkShare, markSigmas = 0.4, 1.5, 6
	// gainsPerSecond of a fit's gains are independent.
	gainsPerSecond = 15
)

// mark dips the level at random. What a program sends need not tell it from others: a tone is any carrier, and
// two stations that call CQ in FT8 send the same for 2.5 s. Only our own echo dips when we did.
type mark struct {
	random *rand.Rand
	// The level glides from one chip to the next, and has done so for seconds. A chip is 0 or 1.
	from, to, seconds float64
}

// nextDB returns the dip after so many seconds more. No three chips are alike, so that even a short mark has dips.
func (m *mark) nextDB(seconds float64) float64 {
	for m.seconds += seconds; m.seconds >= chipSeconds; m.seconds -= chipSeconds {
		next := float64(m.random.IntN(2))
		if m.from == m.to {
			next = 1 - m.to
		}
		m.from, m.to = m.to, next
	}
	return -MarkDB * (m.from + (m.to-m.from)*m.seconds/chipSeconds)
}

// bearsMark reports whether an echo dipped as the signal did. Its gain is then steady, whereas that of a signal
// without the mark rises in each dip. The slope of a regression of the one on the other tells them apart.
func (f *fit) bearsMark(marksDB []float32) bool {
	const nepersPerDB = math.Ln10 / 20
	var x, y, xx, xy, yy float64
	for _, g := range f.gains {
		dip, rise := -nepersPerDB*f.meanAround(g.cell, marksDB), g.size/f.amplitude
		x, y, xx, xy, yy = x+dip, y+rise, xx+dip*dip, xy+dip*rise, yy+rise*rise
	}
	n := float64(len(f.gains))
	xx, xy, yy = xx-x*x/n, xy-x*y/n, yy-y*y/n
	slope := xy / xx
	sigma := math.Sqrt(max(yy-slope*xy, 0) / xx / (f.seconds()*gainsPerSecond - 2))
	share := 1 - slope
	return share > leastMarkShare && share < mostMarkShare && share > markSigmas*sigma
}
