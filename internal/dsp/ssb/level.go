package ssb

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// SyllableSeconds is the time over which the power is held to 1.
	SyllableSeconds = syllableCells * cellSeconds
	// PeakDB is how far over that the envelope may go: no further than in any data mode.
	PeakDB = 6

	// The gain is set for each cell, and glides between them.
	cellSeconds   = 0.005
	cellSamples   = int(cellSeconds * workHz)
	syllableCells = 16
	// The control looks half a syllable ahead, and spreads each change over smoothCells.
	aheadCells, smoothCells = syllableCells / 2, 4
	// The gain holds through the pause between two words, and then recovers.
	hangCells, recoveryDBPerS = 200, 4
	// It does not recover on what would be under pausePower at the most gain, or it would raise the room
	// between sentences.
	pausePower = 0.1
	// In speech the gain that is held falls no faster than this. A knock on the microphone then costs only a dip,
	// from which the gain returns as fast.
	speechDBPerS = 50
	// A program's audio is left linear up to PeakDB under its full scale. A microphone has speechDB more gain.
	speechDB = 20
)

// levelControl is a look-ahead limiter on both the power of a syllable and the envelope's peak.
type levelControl struct {
	// The held gain falls, and a dip ends, by no more than a factor of slew in a cell.
	mostGain, slew float64
	// waiting holds the cells that have been measured and not given out, and then a part of the next.
	waiting []complex64
	// powers and peaks describe the latest cells, and asked is the gain that each of the last few has asked for.
	powers, peaks [syllableCells]float64
	asked         [smoothCells]float64
	held          float64
	hang          int
	gain          float32
}

func newLevelControl(c Config) *levelControl {
	l := &levelControl{
		mostGain: amplitude(PeakDB), slew: math.Inf(1), waiting: make([]complex64, (aheadCells-1)*cellSamples),
	}
	if c.Speech {
		l.mostGain, l.slew = amplitude(PeakDB+speechDB+c.GainDB), amplitude(speechDBPerS*cellSeconds)
	}
	for i := range l.asked {
		l.asked[i] = l.mostGain
	}
	l.held, l.gain = l.mostGain, float32(l.mostGain)
	return l
}

func amplitude(dB float64) float64 { return math.Sqrt(dsp.FromDB(dB)) }

func (l *levelControl) process(dst, in []complex64) []complex64 {
	l.waiting = append(l.waiting, in...)
	rest := l.waiting
	for ; len(rest) >= aheadCells*cellSamples; rest = rest[cellSamples:] {
		from, to := l.gain, l.next(rest[(aheadCells-1)*cellSamples:][:cellSamples])
		for i, v := range rest[:cellSamples] {
			dst = append(dst, dsp.Scale(v, from+(to-from)*float32(i+1)/float32(cellSamples)))
		}
		l.gain = to
	}
	l.waiting = l.waiting[:copy(l.waiting, rest)]
	return dst
}

// next takes the newest cell, and returns the gain at the end of the oldest that waits.
func (l *levelControl) next(cell []complex64) float32 {
	var peak float32
	for _, v := range cell {
		peak = max(peak, dsp.Power(v))
	}
	push(l.powers[:], dsp.MeanPower(cell))
	push(l.peaks[:], float64(peak))
	power := dsp.Mean(l.powers[:])
	allowed := 1 / math.Sqrt(max(power, slices.Max(l.peaks[aheadCells:])/dsp.FromDB(PeakDB)))
	l.hang--
	if l.hang < 0 && power*l.mostGain*l.mostGain > pausePower {
		l.held = min(l.held*amplitude(recoveryDBPerS*cellSeconds), l.mostGain)
	}
	if allowed <= l.held {
		l.held, l.hang = max(allowed, l.held/l.slew), hangCells
	}
	push(l.asked[:], min(allowed, l.held, l.asked[smoothCells-1]*l.slew))
	return float32(dsp.Mean(l.asked[:]))
}

func push(latest []float64, v float64) { latest[copy(latest, latest[1:])] = v }

// compressor evens out the syllables, and clips the envelope of what is left. Clipping a sideband makes no
// harmonics of the voice, and the filter behind it takes out the products that fall outside the passband.
type compressor struct{ envelope, loudest float64 }

func (c *compressor) apply(signal []complex64) {
	const (
		attackSamples, releaseSamples, forgetSamples = 0.003 * workHz, 0.05 * workHz, 5 * workHz
		// Syllables down to rangeRatio under the loudest are raised to it.
		rangeRatio, clipRatio = 4, 1.1
	)
	for i, v := range signal {
		size, samples := math.Sqrt(float64(dsp.Power(v))), releaseSamples
		if size > c.envelope {
			samples = attackSamples
		}
		c.envelope += (size - c.envelope) / samples
		c.loudest = max(c.loudest*(1-1.0/forgetSamples), c.envelope)
		if size > 0 {
			gain := min(c.loudest/c.envelope, rangeRatio, clipRatio*c.loudest/size)
			signal[i] = dsp.Scale(v, float32(gain))
		}
	}
}
