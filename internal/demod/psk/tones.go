package psk

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/legacy/format"
)

// A line in the spectrum may be a carrier, or the signal's own idle pattern. So a window with lines is
// demodulated with them, without those that last throughout, and without any. Each reading replaces the one
// before only if it is clearly better.
const (
	// worthCancelling is the share of the noise that may remain without the lines. More cancels weaker
	// carriers, and now and then a preamble.
	worthCancelling = 0.85
	// soundSNR is that of a signal which no carrier is harming. Less saves work, and leaves errors.
	soundSNR = 20
	// A line lasts if in each of lastingParts of the window it has lastingShare of its mean power. More parts
	// know an idle pattern by a shorter stretch of data, but take a weak carrier for one.
	lastingParts, lastingShare = 8, 0.15
)

// resampling reads the matched filter's output between its samples. It passes the widest waveform.
var resampling = dsp.NewInterpolator(dsp.LowPass(clockSamples, 1.35, clockSamples-1.35))

// toneFree is a window's filtered samples less their spectral lines.
type toneFree struct {
	canceller excise.Canceller
	// padded has the interpolator's reach of zeros on each side of the samples.
	padded []complex64
	// These are for sparing lines.
	fft     *dsp.FFT
	mixer   dsp.Mixer
	scratch [clockSamples * windowSymbols]complex64
}

func (f *toneFree) samples() []complex64 {
	return f.padded[resampling.Reach():][:clockSamples*windowSymbols]
}

// cancel takes samples of unit power, and returns the lines that it took out.
func (f *toneFree) cancel(filtered []complex64) []excise.Tone {
	if f.padded == nil {
		f.padded = make([]complex64, len(filtered)+2*resampling.Reach()+1)
		f.fft = dsp.NewFFT(len(filtered))
	}
	copy(f.samples(), filtered)
	return f.canceller.Subtract(f.samples(), nil)
}

// lasting returns those of the tones that are there throughout the filtered samples. An idle pattern's
// lines stop wherever there is data.
func (f *toneFree) lasting(filtered []complex64, tones []excise.Tone) []excise.Tone {
	return slices.DeleteFunc(slices.Clone(tones), func(tone excise.Tone) bool {
		f.mixer.Reset(1, -tone.Frequency)
		f.mixer.Mix(f.scratch[:], filtered)
		var powers []float64
		for part := range slices.Chunk(f.scratch[:], len(f.scratch)/lastingParts) {
			var sum complex64
			for _, v := range part {
				sum += v
			}
			powers = append(powers, float64(dsp.Power(sum)))
		}
		return slices.Min(powers) < lastingShare*dsp.Mean(powers)
	})
}

// spareAllBut puts back what cancel took out, but at the frequencies nearest to the tones that are to stay out.
func (f *toneFree) spareAllBut(out, tones []excise.Tone, filtered []complex64) {
	taken, size := f.scratch[:], float64(len(f.scratch))
	for i, v := range f.samples() {
		taken[i] = filtered[i] - v
	}
	f.fft.Forward(taken)
	distance := func(to []excise.Tone, frequency float64) float64 {
		least := 1.0
		for _, tone := range to {
			if d := math.Abs(tone.Frequency - frequency); d < least {
				least = d
			}
		}
		return least
	}
	for bin := range taken {
		frequency := float64(bin)/size - float64(2*bin/len(taken))
		if distance(out, frequency) == distance(tones, frequency) {
			taken[bin] = 0
		}
	}
	f.fft.Inverse(taken)
	vec.AddScaled(vec.Floats(f.samples()), vec.Floats(f.samples()), vec.Floats(taken), float32(1/size))
}

// at is as for a window.
func (f *toneFree) at(time float64) complex64 {
	return resampling.At(f.padded, float64(resampling.Reach())+time*clockSamples)
}

// withoutTones returns the best of an estimate of the tuned window, which may be nil, and those made without
// its lines. timing gives the times of the symbols in some samples, or nil.
func (d *demodulator) withoutTones(best *estimate, centreHz float64, timing func([]complex64) []float64) *estimate {
	if d.work.cancelling().Empty() {
		return best
	}
	tones := d.toneFree.cancel(d.filtered[:])
	lasting := d.toneFree.lasting(d.filtered[:], tones)
	d.work.cancelling().Spend(cancellingCost(len(tones), len(lasting)))
	read := func(cancelled []excise.Tone) *estimate {
		if len(cancelled) == 0 {
			return nil
		}
		if times := timing(d.toneFree.samples()); times != nil {
			return d.demodulateWithout(cancelled, centreHz, times)
		}
		return nil
	}
	withoutAny := read(tones)
	var withoutLasting *estimate
	if len(lasting) > 0 && len(lasting) < len(tones) {
		d.toneFree.spareAllBut(lasting, tones, d.filtered[:])
		withoutLasting = read(lasting)
	}
	for _, e := range []*estimate{withoutLasting, withoutAny} {
		if e == nil || !e.locked && (best == nil || best.locked) {
			continue
		}
		// Among readings that are both rid of the carriers, the second may have lost an idle pattern too.
		if best == nil || e.displaces(best) || best.interferer != nil && worthCancelling*e.snr() > best.snr() {
			best = e
		}
	}
	return best
}

// demodulateWithout is demodulate for the window less some tones, as toneFree has it.
func (d *demodulator) demodulateWithout(tones []excise.Tone, centreHz float64, times []float64) *estimate {
	d.work.cancelling().Spend(demodulatingCost)
	e := d.demodulate(centreHz, times, d.toneFree.at, d.filteredPower)
	strongest := slices.MaxFunc(tones, func(a, b excise.Tone) int { return cmp.Compare(a.Power, b.Power) })
	offsetHz := strongest.Frequency * clockSamples * d.SymbolRateHz
	// The level is wanted ahead of the matched filter, which has turned the tone down by its response there.
	power := strongest.Power * d.filteredPower / d.toneGain(offsetHz)
	e.interferer = &format.Interferer{FreqHz: centreHz + offsetHz, LevelDB: dsp.DB(power / e.strength)}
	return e
}

// toneGain returns the matched filter's gain in power for a tone, against that for the signal's symbols.
func (w Waveform) toneGain(offsetHz float64) float64 {
	var sum complex64
	var energy float32
	for i, tap := range w.pulse(2 * clockSamples).Taps() {
		sum += dsp.Scale(dsp.Phasor(math.Pi*float64(i)*offsetHz/(clockSamples*w.SymbolRateHz)), tap)
		energy += tap * tap
	}
	const least = 1e-3 // Beyond the filter's skirt its response says little.
	return max(float64(dsp.Power(sum)/(2*clockSamples*energy)), least)
}

// displaces reports whether e, by cancelling carriers, explains the input better than another estimate
// that kept them. That one may be the stronger, as a carrier passes for BPSK.
func (e *estimate) displaces(other *estimate) bool {
	return e.interferer != nil && other.interferer == nil && e.residue < worthCancelling*other.residue
}
