package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// maxWhitenings bounds the rounds of cancelling coloured noise. Strong splatter needs them all.
const maxWhitenings = 8

// colourScales are the widths at which the residual's spectrum is judged, from coarse to fine:
// so many bins on each side, and the ratio to the coarser estimate that white noise reaches
// about once in a thousand frames. Lower ratios cancel weaker colour, and some of the signal.
var colourScales = [...]struct {
	reach int
	ratio float64
}{{96, 1.42}, {32, 1.8}, {8, 2.9}, {1, 8}}

// cleanResidual sees to interference that shows only once the signal is taken away, and reports whether
// there was any.
func (d *demodulator) cleanResidual() bool {
	d.observe(false)
	variance := d.expect(nil, false)
	bursts := d.downweightBursts()
	if bursts {
		d.converge()
		d.observe(false)
		variance = d.expect(nil, false)
	}
	return d.whiten(variance) || bursts
}

// downweightBursts lowers the weight of the symbols about any run that lies too far from the soft
// decisions in d.means: a click or a mute that was too slight to blank. It reports whether
// it found a new one.
func (d *demodulator) downweightBursts() (found bool) {
	const (
		// Three symbols of white noise reach burstRatio times its variance once in 250 frames.
		burstRatio = 18
		// The distance to the nearest point understates a burst by about this factor.
		understated = 2
		reach       = 12 // symbols of its ISI, which falls with the square of the distance
	)
	e := &d.estimator
	sent, noise := d.at.mode.pilots.Insert(d.means), float32(e.Noise())
	var misses [pilots.FrameSymbols]float32
	trust := e.Trust()
	for n, y := range e.Symbols() {
		misses[n] = dsp.Power(y-sent[n]) / noise
		if trust != nil {
			misses[n] *= trust[n]
		}
	}
	for n := 1; n < len(misses)-1; n++ {
		ratio := misses[n-1] + misses[n] + misses[n+1]
		if !(ratio > burstRatio) {
			continue
		}
		found = true
		for k := max(n-reach, 0); k <= min(n+reach, len(misses)-1); k++ {
			e.Doubt(k, 1/(1+understated*ratio/float32(3+(k-n)*(k-n))))
		}
	}
	return found
}

// whiten cancels noise that is not white: splatter, a weak carrier, or the want of what a
// notch took. Each symbol's share of it is predicted from the residuals of all the others.
// The soft decisions in d.means, of the given variance, then improve, and so the residuals:
// expectation propagation (Rangan, Schniter and Fletcher, "Vector approximate message
// passing", 2019), with the spectrum of the noise estimated on the way. It reports whether it cancelled any.
func (d *demodulator) whiten(variance float64) bool {
	// maxVariance, against the noise, is where decisions say nothing and the next step would divide by 0.
	const maxVariance = 0.85
	e := &d.estimator
	var cancelled, residual, change [pilots.FrameSymbols]complex64
	for round := range maxWhitenings {
		noise := e.Noise()
		// What the decisions say beyond the symbols themselves lies this much further off.
		lever := noise / (noise - min(variance, maxVariance*noise))
		sent, trust := d.at.mode.pilots.Insert(d.means), e.Trust()
		for n, y := range e.Symbols() {
			change[n] = dsp.Scale(y-sent[n], float32(lever))
			residual[n] = change[n] + cancelled[n]
			if trust != nil {
				residual[n] = dsp.Scale(residual[n], trust[n])
			}
		}
		white, coloured := d.spectrum.whiten(residual[:])
		if !coloured {
			return round > 0
		}
		before := dsp.MeanPower(change[:])
		for n := range change {
			change[n] = residual[n] - white[n] - cancelled[n]
			cancelled[n] += change[n]
		}
		if trust != nil {
			before = noise * lever
		}
		const mostGain = 2 // in one round, as the difference of two powers is a noisy estimate
		e.Cancel(change[:], min(max(noise-before+dsp.MeanPower(white), noise/mostGain), noise))
		d.observe(false)
		e.Refine(d.means, d.expect(nil, false))
		d.observe(false)
		variance = d.expect(nil, false)
		const settled = 0.99
		if e.Noise() > settled*noise {
			break
		}
	}
	return true
}

// whiten returns the error of interpolating each sample from all the others, unless x is white.
func (s *spectrum) whiten(x []complex64) (white []complex64, coloured bool) {
	s.measure(x)
	const bands = 16
	size := len(s.bins)
	var levels [bands]float64
	for i := range levels {
		levels[i] = s.mean(i*size/bands, size/bands/2)
	}
	slices.Sort(levels[:])
	floor := levels[bands/2]
	var gains float64
	for bin, v := range s.bins {
		level := floor
		for _, scale := range colourScales {
			if mean := s.mean(bin, scale.reach); mean > scale.ratio*level || mean*scale.ratio < level {
				level = max(mean, floor)
			}
		}
		gain := 1.0
		if level > floor {
			gain, coloured = floor/level, true
			s.bins[bin] = dsp.Scale(v, float32(gain))
		}
		gains += gain
	}
	if !coloured {
		return nil, false
	}
	white = s.invert()[:len(x)]
	for n, v := range white {
		white[n] = dsp.Scale(v, float32(1/gains))
	}
	return white, true
}
