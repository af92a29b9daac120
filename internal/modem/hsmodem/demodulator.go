package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// leastNoise bounds the trust in a clean signal, whose few errors are not Gaussian.
const leastNoise = 1e-4

// demodulator takes a capture to soft symbols. It has no loops: timing, phase, gain and
// noise are fitted to the whole capture, first blindly and then by expectation-maximisation
// over soft decisions (Noels et al., "A theoretical framework for soft-information-based
// synchronization in iterative (turbo) receivers", 2005).
type demodulator struct {
	capture
	finder    carrierFinder
	phase     carrierPhase
	equaliser equaliser
	trainer   trainer
	alphabet  *alphabet

	// raw comes from the equaliser. symbols is that times gain, with the carrier's phase taken out, and
	// noise the variance of its errors.
	raw, symbols []complex64
	gain, noise  float64
	decisions    softDecisions
	errors       []complex64
}

// lock fits a constellation to the capture, and reports whether it has one.
func (d *demodulator) lock(a *alphabet, phaseNoise bool) bool {
	d.equalise()
	d.alphabet = a
	if !d.finder.find(&d.phase, d.raw, d.weights, a, phaseNoise) {
		return false
	}
	// This is about the noise at the threshold, which the first decisions must allow for.
	d.noise = 0.3 / float64(a.bits)
	d.gain = math.Sqrt((1 + d.noise) / dsp.MeanPower(d.raw))
	d.refit(2)
	d.retime()
	d.refit(2)
	return true
}

func (d *demodulator) equalise() {
	d.raw, d.symbols = dsp.Resize(d.raw, len(d.weights)), dsp.Resize(d.symbols, len(d.weights))
	d.errors = dsp.Resize(d.errors, len(d.weights))
	d.equaliser.apply(d.raw, d.halves)
}

func (d *demodulator) decide() {
	d.phase.turn(d.symbols, d.raw, -1)
	for n, y := range d.symbols {
		d.symbols[n] = dsp.Scale(y, float32(d.gain))
	}
	d.decisions.form(d.symbols, d.weights, d.noise, d.alphabet)
}

// refit improves phase, gain and noise, and leaves the decisions up to date.
func (d *demodulator) refit(rounds int) {
	measured, precisions := make([]float64, len(d.phase.radians)), make([]float64, len(d.phase.radians))
	for range rounds {
		d.decide()
		var power, match, energy, count float64
		for b := range measured {
			var sum complex64
			var blockPower, blockEnergy, sureEnergy, blockCount float32
			means, energies, weights := block(d.decisions.means, b), block(d.decisions.energies, b), block(d.weights, b)
			for i, y := range block(d.symbols, b) {
				if weights[i] != 0 {
					sum, sureEnergy = sum+dsp.MulConj(y, means[i]), sureEnergy+dsp.Power(means[i])
					blockPower, blockEnergy, blockCount = blockPower+dsp.Power(y), blockEnergy+energies[i], blockCount+1
				}
			}
			measured[b] = d.phase.radians[b] + dsp.Angle(sum)
			precisions[b] = 2*float64(sureEnergy)/max(d.noise, 10*leastNoise) + 1e-3
			power, match = power+float64(blockPower), match+float64(real(sum))
			energy, count = energy+float64(blockEnergy), count+float64(blockCount)
		}
		if !(match > 0) {
			break
		}
		d.phase.smooth(measured, precisions)
		level := match / energy
		d.gain, d.noise = d.gain/level, max((power/(level*level)-energy)/count, leastNoise)
	}
	d.decide()
}

// retime fits a line to the timing errors of Mueller and Müller's detector (1976).
func (d *demodulator) retime() {
	// slope is the detector's gain: twice that of the raised cosine, one symbol from its peak.
	const slope = 1.93
	means, count := d.decisions.means, float64(len(d.symbols))
	var mean, tilt float64
	for n := 1; n < len(means); n++ {
		late := float64(real(dsp.MulConj(d.symbols[n], means[n-1])-dsp.MulConj(d.symbols[n-1], means[n]))) / slope
		mean, tilt = mean+late/count, tilt+late*(float64(n)/count-0.5)*12/count
	}
	d.shiftClock(mean-tilt/2, mean+tilt/2)
	d.equalise()
}

// distorted reports whether the errors depend on the neighbouring symbols more than chance allows.
func (d *demodulator) distorted() bool {
	// The sum is of six exponentials, which pass the limit once in 3000 times.
	const reach, limit = 3, 18
	means := d.decisions.means
	for n, y := range d.symbols {
		d.errors[n] = dsp.Scale(y-means[n], d.weights[n])
	}
	var sum float32
	for lag := 1; lag <= reach; lag++ {
		sum += dsp.Power(vec.DotConj(d.errors[lag:], means)) + dsp.Power(vec.DotConj(means[lag:], d.errors))
	}
	return float64(sum) > limit*d.noise*float64(len(means))
}

// train moves the equaliser by a share of the way to the best for the decisions, so many times.
func (d *demodulator) train(rounds int, share float32) {
	if !d.trainer.load(d.halves) {
		return
	}
	for range rounds {
		for n, y := range d.symbols {
			d.errors[n] = dsp.Scale(d.decisions.means[n]-y, d.weights[n]/float32(d.gain))
		}
		d.phase.turn(d.errors, d.errors, 1)
		d.trainer.correct(&d.equaliser, d.errors, share)
		d.equalise()
		d.refit(1)
	}
}

// trainBlindly needs neither the carrier nor the constellation (Shalvi and Weinstein,
// "Super-exponential methods for blind deconvolution", 1993).
func (d *demodulator) trainBlindly() {
	const rounds = 6
	if !d.trainer.load(d.halves) {
		return
	}
	for range rounds {
		d.equalise()
		perPower := float32(1 / (dsp.MeanPower(d.raw) + 1e-30))
		for n, y := range d.raw {
			d.errors[n] = dsp.Scale(y, 2-min(dsp.Power(y)*perPower, 4))
		}
		dsp.Normalise(d.errors)
		for n, y := range d.raw {
			d.errors[n] = dsp.Scale(d.errors[n]-y, d.weights[n])
		}
		d.trainer.correct(&d.equaliser, d.errors, 1)
	}
}

// offsetCycles returns the carrier's mean frequency within the capture, in cycles a symbol.
func (d *demodulator) offsetCycles() float64 {
	return d.phase.cyclesPerSymbol(0, len(d.phase.radians)-1)
}
