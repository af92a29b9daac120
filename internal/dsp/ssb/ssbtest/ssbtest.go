// Package ssbtest makes audio for tests of single sideband, and measures what is made of it.
package ssbtest

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Tones returns the sum of tones of one amplitude.
func Tones(rateHz, seconds, amplitude float64, tonesHz ...float64) []float32 {
	audio := make([]float32, int(seconds*rateHz))
	for i := range audio {
		for _, hz := range tonesHz {
			audio[i] += float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/rateHz))
		}
	}
	return audio
}

// Speech returns something like a voice, with a peak of its own: syllables that differ by up to 15 dB, each a train
// of pulses through three formants or else a hiss, and pauses between words.
func Speech(rateHz, seconds, peak float64) []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	var audio []float32
	for len(audio) < int(seconds*rateHz) {
		syllable := make([]float64, int(between(0.1, 0.3)*rateHz))
		period, hiss := int(rateHz/between(100, 160)), random.IntN(6) == 0
		for i := range syllable {
			if hiss {
				syllable[i] = random.NormFloat64()
			} else if i%period == 0 {
				syllable[i] = 1
			}
		}
		if !hiss {
			for _, hz := range []float64{between(300, 800), between(900, 2000), between(2300, 2900)} {
				resonate(syllable, hz/rateHz, math.Exp(-math.Pi*90/rateHz))
			}
		}
		var most float64
		for _, v := range syllable {
			most = max(most, math.Abs(v))
		}
		gain := peak / most * math.Sqrt(dsp.FromDB(between(-15, 0)))
		for i, v := range syllable {
			audio = append(audio, float32(v*gain*math.Sin(math.Pi*float64(i)/float64(len(syllable)))))
		}
		audio = append(audio, make([]float32, random.IntN(2)*int(0.08*rateHz))...)
	}
	return audio[:int(seconds*rateHz)]
}

func resonate(x []float64, cycles, radius float64) {
	var last, before float64
	for i, v := range x {
		x[i] = v + 2*radius*math.Cos(2*math.Pi*cycles)*last - radius*radius*before
		last, before = x[i], last
	}
}

// Spectrum is the power of a signal in bins of at most 12 Hz.
type Spectrum struct {
	bins  []float64
	binHz float64
}

// Analyse returns the spectrum of a whole signal, with its beginning and its end.
func Analyse(signal []complex64, rateHz float64) Spectrum {
	size := dsp.NextPowerOfTwo(int(rateHz / 12))
	padded := make([]complex64, len(signal)+2*size)
	copy(padded[size:], signal)
	return Spectrum{dsp.NewPeriodogram(size).Welch(padded), rateHz / float64(size)}
}

// ShareDB returns how much of the power lies between two frequencies.
func (s Spectrum) ShareDB(fromHz, toHz float64) float64 {
	var part, all float64
	for i, power := range s.bins {
		all += power
		if hz := float64(i-len(s.bins)/2) * s.binHz; hz >= fromHz && hz <= toHz {
			part += power
		}
	}
	return dsp.DB(part / all)
}

// Unwanted is the power where there should be none, against the whole signal's.
type Unwanted struct{ CarrierDB, OppositeDB, NextChannelDB float64 }

// Unwanted measures an upper sideband whose channel has a centre. The carrier is all within 25 Hz of its place, and
// the opposite sideband and the next channel are the 3 kHz on each side.
func (s Spectrum) Unwanted(centreHz float64) Unwanted {
	carrierHz := centreHz - 1500
	return Unwanted{
		s.ShareDB(carrierHz-25, carrierHz+25), s.ShareDB(carrierHz-3000, carrierHz),
		s.ShareDB(carrierHz+3000, carrierHz+6000),
	}
}

// WorstDB returns the strongest, or NaN if any is that.
func (u Unwanted) WorstDB() float64 { return max(u.CarrierDB, u.OppositeDB, u.NextChannelDB) }

// PeakDB returns the highest power of any sample.
func PeakDB(signal []complex64) float64 {
	var peak float32
	for _, v := range signal {
		peak = max(peak, dsp.Power(v))
	}
	return dsp.DB(float64(peak))
}
