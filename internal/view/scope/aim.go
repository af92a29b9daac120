package scope

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// aimLines of the history span a few words.
	aimLines = 75
	// A column counts as signal from signalDB over the noise, and for no more than strongDB.
	signalDB, strongDB = 3, 15
	// Speech in SSB lies between these audio frequencies.
	speechLowHz, speechHighHz = 250, 2750
	// voiceGridHz is what people round the frequency of a contact to.
	voiceGridHz = 500
)

// Aim finds the signal that a click was meant for, in what a waterfall has shown lately.
type Aim struct {
	lowHz, columnHz float64
	// excessDB is how far each column's mean power is over signalDB.
	excessDB [Columns]float64
}

// Aim takes the frequencies of the waterfall's two edges.
func (w *Waterfall) Aim(lowHz, highHz float64) *Aim {
	a := &Aim{lowHz: lowHz, columnHz: (highHz - lowHz) / Columns}
	lines := w.lines[:min(len(w.lines), aimLines)]
	for x := range a.excessDB {
		var power, seen float64
		for _, line := range lines {
			if line[x] != unseen {
				power, seen = power+dsp.FromDB(float64(line[x]-w.noise.viewDB)), seen+1
			}
		}
		if seen > 0 {
			a.excessDB[x] = max(dsp.DB(power/seen)-signalDB, 0)
		}
	}
	return a
}

func (a *Aim) hz(column int) float64 { return a.lowHz + (float64(column)+0.5)*a.columnHz }

// Carrier returns the strongest frequency within a few pixels of a click, if there is a signal.
func (a *Aim) Carrier(clickHz float64) (hz float64, found bool) {
	const reachColumns = 6
	var best float64
	for x, dB := range a.excessDB {
		if math.Abs(a.hz(x)-clickHz) <= reachColumns*a.columnHz && dB > best {
			hz, best = a.hz(x), dB
		}
	}
	return hz, best > 0
}

// Voice returns the suppressed carrier of a voice at a click, to the nearest voiceGridHz, if there is one. It is
// the carrier's side that it matches, since the other end of a weak voice is lost in the noise.
func (a *Aim) Voice(clickHz float64, lower bool) (dialHz float64, found bool) {
	side := 1.0
	if lower {
		side = -1
	}
	var best float64
	// The click may have missed by a pixel or two.
	slackHz := voiceGridHz + 2*a.columnHz
	fromHz := min(clickHz, clickHz-side*speechHighHz) - slackHz
	for n := math.Ceil(fromHz / voiceGridHz); n*voiceGridHz <= fromHz+speechHighHz+2*slackHz; n++ {
		var score float64
		for x, dB := range a.excessDB {
			score += min(dB, strongDB) * speechWeight(side*(a.hz(x)-n*voiceGridHz))
		}
		if score > best {
			dialHz, best = n*voiceGridHz, score
		}
	}
	return dialHz, best > 0
}

// speechWeight is greatest at the lowest tones of a voice, and counts against what lies on the carrier's other side.
func speechWeight(audioHz float64) float64 {
	switch {
	case audioHz < -voiceGridHz || audioHz > speechHighHz:
		return 0
	case audioHz < 0:
		return -1
	case audioHz < speechLowHz:
		return 2*audioHz/speechLowHz - 1
	}
	return 1 - 0.7*audioHz/speechHighHz
}
