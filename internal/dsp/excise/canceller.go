package excise

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Tone is a carrier that was found in a window.
type Tone struct {
	// Frequency is in cycles a sample, at the middle of the window.
	Frequency float64
	// Power is its mean power while it is on.
	Power float64
}

const (
	// maxTones allows for three carriers, a DC spike and two more outside the signal. Each
	// costs a transform and a fit.
	maxTones = 6
	// closeBins is how near two lines must lie to be taken for the sidebands of keying.
	closeBins = 48
	// pieceNats is the likelihood that each piece of a tone must gain. Less follows keying
	// at a lower level, and takes more of the signal with it.
	pieceNats = 10
)

// Canceller subtracts carriers, which may drift and come and go. It fits the strongest
// by least squares, subtracts it and looks again, and then fits each anew without the
// others (RELAX: Li and Stoica, "Efficient mixed-spectrum estimation with applications
// to target feature extraction", 1996).
//
// A fit takes about two symbols' worth of the signal with it. The weakest tone that it finds
// has 20 symbols' worth of energy. The signal should fill a quarter of the band or more.
type Canceller struct {
	spectrum spectrum
	fitter   fitter
	other    []complex64
}

// Subtract removes the carriers from x, and returns them. The gaps, which must be blank,
// take no part, and stay blank.
func (c *Canceller) Subtract(x []complex64, gaps []Gap) []Tone {
	if len(x) < fitBlocks {
		return nil
	}
	c.spectrum.measure(x)
	first, ok := c.spectrum.strongestLine()
	if !ok {
		return nil
	}
	c.fitter.prepare(len(x), gaps)
	c.other = append(c.other[:0], x...)
	models := c.relax(x, first, false)
	// One keyed tone and several steady ones explain the same lines, so try both.
	if crowded(models, closeBins/float64(len(x))) {
		keyed := c.relax(c.other, first, true)
		noise := float64(c.spectrum.typical) / float64(len(x))
		if cost(c.other, keyed, noise) < cost(x, models, noise) {
			models = keyed
			copy(x, c.other)
		}
	}
	tones := make([]Tone, len(models))
	for i, m := range models {
		tones[i] = Tone{Frequency: m.frequency, Power: m.power()}
	}
	return tones
}

// relax subtracts tones from x, the first of them near a known frequency.
func (c *Canceller) relax(x []complex64, frequency float64, keyed bool) []model {
	var models []model
	for more := true; more && len(models) < maxTones; {
		models = append(models, c.fitter.subtract(x, c.fitter.locate(x, frequency), keyed))
		if len(models) > 1 {
			for i, m := range models {
				models[i] = c.fitter.subtract(x, m, keyed)
			}
		}
		c.spectrum.measure(x)
		frequency, more = c.spectrum.strongestLine()
	}
	return models
}

func crowded(models []model, distance float64) bool {
	for i, m := range models {
		if slices.ContainsFunc(models[:i], func(o model) bool { return math.Abs(o.frequency-m.frequency) < distance }) {
			return true
		}
	}
	return false
}

// cost is the description length, in nats, of some tones and what they leave.
func cost(rest []complex64, models []model, noise float64) float64 {
	nats := dsp.MeanPower(rest) * float64(len(rest)) / noise
	for _, m := range models {
		nats += pieceNats * float64(1+len(m.pieces))
	}
	return nats
}
