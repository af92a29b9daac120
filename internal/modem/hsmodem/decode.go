package hsmodem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	// maxTrials of the Chase decoder take about 4 ms. Four times as many gain under 0.1 dB.
	maxTrials = 2000
	// sharpness is the power of the odds by which those trials are drawn. At 1, a trial takes so many unlikely
	// readings that they spoil more bytes than the likely ones mend. From 1.4 to 1.7 does equally well.
	sharpness = 1.5
	// leastChance leaves out the readings that too few trials would take.
	leastChance = 0.02
	// hopeless is an expected number of wrong bytes that no trial would mend.
	hopeless = 29
	// maxErasures lets a random word pass the code once in 35 times, and then the CRC once in
	// 2 million. It is used only where a click or a mute shows which bytes to erase.
	maxErasures = 24
)

// softFrame is a frame's symbols, upright, with the inverse variance of each.
type softFrame struct {
	symbols    []complex64
	precisions []float32
}

// decoder takes soft frames to bytes.
type decoder struct {
	decisions   softDecisions
	word        [wordBytes]byte
	reliability [wordBytes]float32 // the chance that each byte is right
	candidates  []fec.ChaseCandidate
	// wrongBytes is how many of word are expected to be wrong, and erased how many are blank.
	wrongBytes float64
	erased     int
}

// decode returns a frame, or nil, and how many trials it spent of those allowed.
func (d *decoder) decode(frame softFrame, a *alphabet, allowedTrials int) (_ []byte, trials int) {
	d.read(frame, a)
	if d.wrongBytes > hopeless {
		allowedTrials = 1
	}
	word := d.word
	if d.erased > 0 && d.wrongBytes < 2*hopeless {
		erasures := min(d.erased+4, maxErasures)
		if _, ok := code.DecodeSoft(word[:], d.reliability[:], erasures); ok && checksumHolds(word[:]) {
			return slices.Clone(word[:FrameBytes]), 1
		}
		word = d.word
	}
	trials, ok := code.Chase(word[:], d.candidates, allowedTrials)
	if !ok || !checksumHolds(word[:]) {
		return nil, trials
	}
	return slices.Clone(word[:FrameBytes]), trials
}

// read decides on each symbol after the sync word, and notes the other readings worth a trial.
func (d *decoder) read(frame softFrame, a *alphabet) {
	skip := a.syncSymbols()
	d.decisions.form(frame.symbols[skip:], frame.precisions[skip:], 1, a)
	d.word, d.candidates, d.wrongBytes, d.erased = [wordBytes]byte{}, d.candidates[:0], 0, 0
	for i := range d.reliability {
		d.reliability[i] = 1
	}
	leastLog, lastErased := float32(math.Log(leastChance)/sharpness), -1
	for n, total := range d.decisions.totals {
		index, shift := n*a.bits/8, 16-a.bits-n*a.bits%8
		best := 0
		for d.decisions.logs[best][n] != 0 && best < len(a.points)-1 {
			best++
		}
		last := (n*a.bits + a.bits - 1) / 8
		d.word[index] |= byte(best << shift >> 8)
		d.word[last] |= byte(best << shift)
		d.reliability[index] /= total
		if last != index {
			// A wrong symbol need not spoil both of its bytes.
			d.reliability[last] /= (1 + total) / 2
		}
		if frame.precisions[skip+n] == 0 {
			d.erased, lastErased = d.erased+last-max(lastErased, index-1), last
			continue
		}
		for label := range a.points {
			if log := d.decisions.logs[label][n]; label != best && log > leastLog {
				odds := float32(math.Exp(sharpness * float64(log)))
				d.candidates = append(d.candidates, fec.ChaseCandidate{
					Index: index, Mask: uint16((label ^ best) << shift), Chance: odds / (1 + odds),
				})
			}
		}
	}
	for _, right := range d.reliability {
		d.wrongBytes += float64(1 - right)
	}
	scramble(d.word[:])
}

// errorPower returns the variance of a soft frame about what was sent, at unit signal power.
func (f softFrame) errorPower(sent []complex64) float64 {
	var power, match, energy, count float64
	for n, y := range f.symbols {
		if f.precisions[n] > 0 {
			power, match = power+float64(dsp.Power(y)), match+float64(real(dsp.MulConj(y, sent[n])))
			energy, count = energy+float64(dsp.Power(sent[n])), count+1
		}
	}
	level := match / energy
	return max((power/(level*level)-energy)/count, 1e-9)
}
