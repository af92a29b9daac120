package emission

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// dialBelowHz is how far a channel's centre lies above its dial.
	dialBelowHz = 1500
	// A voice begins about edgeHz over its dial, where it is edgeRatio under its peak.
	edgeHz, edgeRatio = 250, 20
	// Operators favour dials on a grid of roundHz.
	roundHz = 500
)

// dialOf returns where a voice has its suppressed carrier, and whether its harmonics have shown that.
func (w *Watch) dialOf(p *patch) (hz float64, sure bool) {
	const searchHz, snapHz = 350, 50
	edge := p.low
	for w.excess(edge) < w.excess(p.peak)/edgeRatio {
		edge++
	}
	guessHz := w.hz(float64(edge)) - edgeHz
	x, centreHz := w.cut(guessHz+dialBelowHz, p.fromSeconds)
	hz, sure = w.fine.findCarrier(x, guessHz-centreHz, searchHz)
	hz += centreHz
	if !sure {
		hz = guessHz
	}
	roundedHz := math.Round((w.view.ZeroHz+hz)/roundHz)*roundHz - w.view.ZeroHz
	if w.view.ZeroHz != 0 && (!sure || math.Abs(roundedHz-hz) < snapHz) {
		hz = roundedHz
	}
	return hz, sure
}

// vowel is the peak of the autocorrelation of a moment of speech.
type vowel struct{ periodSeconds, radians float64 }

// findCarrier returns the frequency from which the harmonics of all vowels count. After one period of the pitch,
// each harmonic has turned as far as the carrier would have, and vowels of different pitch agree on only one carrier.
func (a *analyser) findCarrier(x []complex64, guessHz, searchHz float64) (hz float64, sure bool) {
	const frameSeconds, stepHz, leastVowels, leastAgreement, apartHz, margin = 0.055, 5, 12, 0.6, 60, 0.96
	var vowels []vowel
	for length := a.samples(frameSeconds); len(x) >= length; x = x[length:] {
		if v, ok := a.vowelIn(x[:length]); ok {
			vowels = append(vowels, v)
		}
	}
	if len(vowels) < leastVowels {
		return 0, false
	}
	agreements, best := make([]float64, int(2*searchHz/stepHz)+1), 0
	for i := range agreements {
		for _, v := range vowels {
			turn := 2 * math.Pi * (guessHz - searchHz + float64(i)*stepHz) * v.periodSeconds
			agreements[i] += math.Cos(v.radians-turn) / float64(len(vowels))
		}
		if agreements[i] > agreements[best] {
			best = i
		}
	}
	sure = agreements[best] > leastAgreement
	for i, agreement := range agreements {
		sure = sure && (max(i-best, best-i)*stepHz < apartHz || agreement < margin*agreements[best])
	}
	return guessHz - searchHz + float64(best)*stepHz, sure
}

func (a *analyser) vowelIn(x []complex64) (_ vowel, ok bool) {
	const lowestHz, highestHz, finer, leastShare = 75, 320, 4, 0.45
	size := dsp.NextPowerOfTwo(len(x) + a.samples(1.0/lowestHz))
	spectrum := a.transform(x, size)
	a.powers = a.powers[:0]
	for _, v := range spectrum {
		a.powers = append(a.powers, dsp.Power(v))
	}
	// Padding the spectrum interpolates the autocorrelation.
	r := dsp.Resize(a.block, finer*size)
	clear(r)
	for bin, power := range a.powers {
		r[((bin+size/2)%size-size/2)&(len(r)-1)] = complex(power, 0)
	}
	a.block = r
	a.fft(len(r)).Inverse(r)
	level := func(lag int) float64 { return math.Hypot(float64(real(r[lag])), float64(imag(r[lag]))) }
	peak, highest := 0, leastShare*level(0)
	for lag := a.samples(float64(finer) / highestHz); lag < a.samples(float64(finer)/lowestHz); lag++ {
		if here := level(lag); here > highest && here >= level(lag-1) && here >= level(lag+1) {
			peak, highest = lag, here
		}
	}
	if peak == 0 {
		return vowel{}, false
	}
	offset := dsp.PeakOffset(level(peak-1), highest, level(peak+1))
	slope := (dsp.Angle(r[peak+1]/r[peak]) + dsp.Angle(r[peak]/r[peak-1])) / 2
	return vowel{(float64(peak) + offset) / finer / a.rateHz, dsp.Angle(r[peak]) + offset*slope}, true
}
