package psk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// levelSymbols is how far on each side the signal and the noise are measured.
	levelSymbols = 128
	// maxSNR bounds the confidence in any symbol.
	maxSNR = 1000
	// retuneShare of the symbol rate is a mistuning worth filtering again for.
	retuneShare = 0.04
)

// estimate is one signal, demodulated over one window.
type estimate struct {
	locked             bool
	centreHz, latestHz float64
	// strength is the signal's mean power in the input's own units, and residue that of all else.
	strength, residue float64
	// interferer, unless nil, is the strongest of the carriers that were cancelled.
	interferer *format.Interferer
	// By symbol: its time in the window, its value as a Deframer takes it, and the
	// powers of the signal and the noise about it.
	times         []float64
	soft          []complex64
	signal, noise []float32
}

func (e *estimate) snr() float64 { return e.strength / e.residue }

// demodulator makes estimates of the present window.
type demodulator struct {
	*window
	audio     bool
	work      workBudget
	toneFree  toneFree
	clock     clock
	carrier   carrier
	equaliser equaliser
	levels    smoother
	moments   []complex64
}

// measure returns the signal near a frequency, or nil. knownStep is as for a clock.
func (d *demodulator) measure(centreHz, knownStep float64) *estimate {
	var found *estimate
	for range 3 {
		e := d.lock(centreHz, knownStep)
		if e == nil || d.meetsImage(e.centreHz) {
			break
		}
		found = e
		if math.Abs(e.centreHz-centreHz) < retuneShare*d.SymbolRateHz {
			break
		}
		centreHz = e.centreHz
	}
	return found
}

// lock returns the signal as the filter passes it at one frequency, less any carriers, or nil.
func (d *demodulator) lock(centreHz, knownStep float64) (found *estimate) {
	d.tune(centreHz)
	d.work.searching.Spend(1)
	image := d.imageSide(centreHz)
	timing := func(samples []complex64) []float64 { return d.clock.recover(samples, knownStep, image) }
	if times := timing(d.filtered[:]); times != nil {
		d.work.searching.Spend(demodulatingCost)
		if e := d.demodulate(centreHz, times, d.at, 1); e.locked {
			found = e
		}
	}
	if found != nil && found.snr() > soundSNR && !unmodulated(d.filtered[:]) {
		return found
	}
	return d.withoutTones(found, centreHz, timing)
}

// meetsImage reports whether a centre lies too near an end of audio, or beyond it.
func (d *demodulator) meetsImage(centreHz float64) bool {
	return d.audio && (centreHz < d.imageGuardHz() || centreHz > d.inputHz/2-d.imageGuardHz())
}

func (d *demodulator) imageSide(centreHz float64) imageSide {
	// The false line lies among the rates that are tried to 1.2 % of the symbol rate; the rest is for mistuning.
	reachHz := 0.03 * d.SymbolRateHz
	switch {
	case !d.audio || d.Quadrature || d.Manchester:
		return noImage
	case math.Abs(centreHz-d.SymbolRateHz/2) < reachHz:
		return imageBelow
	case math.Abs(d.inputHz/2-centreHz-d.SymbolRateHz/2) < reachHz:
		return imageAbove
	}
	return noImage
}

// resolveAlias returns the best of an estimate, which may be nil, and those on each side. Carriers a
// half or a quarter of the symbol rate apart are aliases, but only the true one has all the power.
func (d *demodulator) resolveAlias(first *estimate) *estimate {
	if first == nil {
		return nil
	}
	best := first
	for _, side := range []float64{-1, 1} {
		e := d.measure(first.centreHz+side*d.SymbolRateHz/d.order(), 0)
		if e != nil && (e.displaces(best) || e.strength > best.strength && !best.displaces(e)) {
			best = e
		}
	}
	return best
}

// coast demodulates a signal that may have faded, with symbols at a steady step
// after a known time. If it was jammed when last seen, carriers are looked for.
func (d *demodulator) coast(centreHz, knownTime, step float64, jammed bool) *estimate {
	var times []float64
	for time := knownTime - step*math.Floor(knownTime/step); time < windowSymbols; time += step {
		times = append(times, time)
	}
	d.tune(centreHz)
	e := d.demodulate(centreHz, times, d.at, 1)
	if !jammed {
		return e
	}
	e.locked = false // A carrier locks too.
	return d.withoutTones(e, centreHz, func([]complex64) []float64 { return times })
}

// demodulate reads the symbols through at, whose unit of power is unitPower in the input's own.
func (d *demodulator) demodulate(
	centreHz float64, times []float64, at func(time float64) complex64, unitPower float64,
) *estimate {
	e := &estimate{times: times, soft: make([]complex64, len(times))}
	for n, time := range times {
		e.soft[n] = at(time)
	}
	power := unitPower * dsp.Normalise(e.soft)
	fit := d.carrier.recover(e.soft, d.Waveform)
	rateHz := d.SymbolRateHz * float64(len(times)-1) / (times[len(times)-1] - times[0])
	e.locked, e.centreHz, e.latestHz = fit.locked, centreHz+fit.mean*rateHz, centreHz+fit.latest*rateHz
	d.measureLevels(e)
	for n, signal := range e.signal {
		e.strength += float64(signal) * power / float64(len(times))
		e.residue += float64(e.noise[n]) * power / float64(len(times))
	}
	if e.locked && d.equaliser.equalise(e.soft, e.signal, e.noise, d.Quadrature) {
		d.measureLevels(e)
	}
	perAxis := 1.0
	if d.Quadrature {
		perAxis = 0.5
	}
	for n, s := range e.soft {
		e.soft[n] = dsp.Scale(s, 4*float32(math.Sqrt(perAxis*float64(e.signal[n])))/e.noise[n])
	}
	return e
}

// measureLevels measures the signal and the noise about each symbol. BPSK has only
// noise in quadrature; QPSK needs the M2M4 estimator (Pauluzzi and Beaulieu, "A
// comparison of SNR estimation techniques for the AWGN channel", 2000).
func (d *demodulator) measureLevels(e *estimate) {
	// Each complex value holds two moments, which are smoothed together.
	d.moments = dsp.Resize(d.moments, 2*len(e.soft))
	moments, cover := d.moments[:len(e.soft)], d.moments[len(e.soft):]
	for n, s := range e.soft {
		moments[n], cover[n] = complex(dsp.Power(s), 2*imag(s)*imag(s)), complex(1, real(s)*real(s)*real(s)*real(s))
		if d.Quadrature {
			moments[n] = complex(dsp.Power(s), dsp.Power(s)*dsp.Power(s))
		}
	}
	d.levels.smooth(moments, levelSymbols)
	d.levels.smooth(cover, levelSymbols)
	e.signal, e.noise = make([]float32, len(e.soft)), make([]float32, len(e.soft))
	for n, m := range moments {
		power, other := float64(real(m)/real(cover[n])), float64(imag(m)/real(cover[n]))
		signal := power - other
		if d.Quadrature {
			signal = math.Sqrt(max(2*power*power-other, 0))
		} else {
			clean, noise := inPhaseLevels(power-other/2, float64(imag(cover[n])/real(cover[n])))
			if noise < min(other, clean)/2 {
				// A lopsided filter or phase noise puts distortion in quadrature alone.
				signal, power = clean, clean+noise
			}
		}
		// In a fade the signal is unknown, not absent, so the signs still count.
		signal = max(signal, 0.01*power, 0)
		noise := max(power-signal, signal/maxSNR, 1e-9)
		e.signal[n], e.noise[n] = float32(signal), float32(noise)
	}
}

// inPhaseLevels splits BPSK into signal and complex noise by the second and fourth
// moments of its real part.
func inPhaseLevels(second, fourth float64) (signal, noise float64) {
	signal = math.Sqrt(max(3*second*second-fourth, 0) / 2)
	return signal, 2 * (second - signal)
}
