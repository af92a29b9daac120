package sstv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// trackRateHz is the rate at which one signal is kept.
	trackRateHz = 4000
	// keptSeconds of the band hold the lines by which the slowest mode is known.
	keptSeconds = 13
	// audioSearchHz and widestSearchHz are the search of audio and of I/Q that is given no bounds.
	audioSearchHz, widestSearchHz = 1000, 30000
	// lopsidedHz widens the search downwards, as whoever tunes to the middle of the power puts black that far below.
	lopsidedHz = 500
)

// band is the recent past of the part of the input that is searched. Its frequencies count from centreHz.
type band struct {
	rateHz, centreHz float64
	// lowHz and highHz bound the black of a signal.
	lowHz, highHz float64
	mixer         *dsp.Mixer
	resampler     *dsp.Resampler
	samples       dsp.History
	mixed, made   []complex64
}

// newBand reports false if the input has no room for a signal where it is sought.
func newBand(c format.Config) (*band, bool) {
	const belowBlackHz, aboveBlackHz, skirtHz = 1000, 1500, 150
	floorHz, ceilingHz := -c.SampleRateHz/2, c.SampleRateHz/2
	switch {
	case c.SearchHz == 0 && c.Real:
		c.CentreHz, c.SearchHz = blackHz, audioSearchHz
	case c.SearchHz == 0:
		c.CentreHz, c.SearchHz = 0, widestSearchHz
	}
	if c.Real {
		floorHz = 0
	}
	searchHz := min(c.SearchHz, widestSearchHz)
	lowHz := max(c.CentreHz-searchHz-lopsidedHz, floorHz+blackHz-syncHz)
	highHz := min(c.CentreHz+searchHz, ceilingHz-(whiteHz-blackHz))
	if lowHz > highHz {
		return nil, false
	}
	floorHz, ceilingHz = max(floorHz, lowHz-belowBlackHz), min(ceilingHz, max(highHz+aboveBlackHz, floorHz+trackRateHz))
	halfHz, centreHz := (ceilingHz-floorHz)/2, (floorHz+ceilingHz)/2
	rateHz := float64(trackRateHz * dsp.NextPowerOfTwo(int(math.Ceil(2*halfHz/trackRateHz))))
	edgeHz := max(skirtHz, halfHz/20)
	if c.Real {
		edgeHz = skirtHz // The mirror image lies just beyond.
	}
	filter := dsp.LowPass(c.SampleRateHz, halfHz-edgeHz, halfHz+edgeHz)
	return &band{
		rateHz: rateHz, centreHz: centreHz, lowHz: lowHz - centreHz, highHz: highHz - centreHz,
		mixer:     dsp.NewMixer(c.SampleRateHz, -centreHz),
		resampler: dsp.NewKernelResampler(filter, c.SampleRateHz/rateHz),
	}, true
}

func (b *band) add(in []complex64) {
	b.mixed = dsp.Resize(b.mixed, len(in))
	b.mixer.Mix(b.mixed, in)
	b.made = b.resampler.Process(b.made[:0], b.mixed)
	b.samples.Append(b.made)
	b.samples.Forget(b.samples.End() - int64(keptSeconds*b.rateHz))
}

// track is one signal, cut out of a band with its grey near 0 Hz. Its times are those of the input.
type track struct {
	band                 *band
	startSeconds, zeroHz float64
	next                 int64
	mixer                *dsp.Mixer
	resampler            *dsp.Resampler // nil if the band is no wider
	samples, work        []complex64
}

func (b *band) newTrack(startSeconds, zeroHz float64) *track {
	const passHz = 1800
	t := &track{band: b, zeroHz: zeroHz, next: int64(startSeconds * b.rateHz), mixer: dsp.NewMixer(b.rateHz, -zeroHz)}
	t.startSeconds = float64(t.next) / b.rateHz
	if b.rateHz > trackRateHz {
		t.resampler = dsp.NewKernelResampler(dsp.LowPass(b.rateHz, passHz, trackRateHz-passHz), b.rateHz/trackRateHz)
	}
	t.extend()
	return t
}

// extend takes what the band has gained.
func (t *track) extend() {
	t.work = dsp.Resize(t.work, int(max(t.band.samples.End()-t.next, 0)))
	t.band.samples.Read(t.work, t.next)
	t.next += int64(len(t.work))
	t.mixer.Mix(t.work, t.work)
	if t.resampler == nil {
		t.samples = append(t.samples, t.work...)
	} else {
		t.samples = t.resampler.Process(t.samples, t.work)
	}
}

func (t *track) endSeconds() float64 { return t.startSeconds + float64(len(t.samples))/trackRateHz }

// read fills dst at unit power from about a time on, with silence beyond the track. It returns the exact time.
func (t *track) read(dst []complex64, seconds float64) float64 {
	first := int(math.Floor((seconds - t.startSeconds) * trackRateHz))
	clear(dst)
	if first < len(t.samples) && -first < len(dst) {
		copy(dst[max(-first, 0):], t.samples[max(first, 0):])
	}
	dsp.Normalise(dst)
	return t.startSeconds + float64(first)/trackRateHz
}

// toneSums are the running sums of a signal against a tone, which give their correlation over any stretch.
type toneSums []complex128

func (s toneSums) of(x []complex64, cyclesPerSample float64) toneSums {
	sin, cos := math.Sincos(-2 * math.Pi * cyclesPerSample)
	s = append(s[:0], 0)
	oscillator, turn := complex(1, 0), complex(cos, sin)
	for i, v := range x {
		s = append(s, s[i]+complex128(v)*oscillator)
		oscillator *= turn
	}
	return s
}

// energySums are the running sums of a signal's power.
type energySums []float64

func (s energySums) of(x []complex64) energySums {
	s = append(s[:0], 0)
	for i, v := range x {
		s = append(s, s[i]+float64(dsp.Power(v)))
	}
	return s
}

// share returns how much of the power in n samples belongs to what correlates so with them, from 0 to 1.
func (s energySums) share(correlation complex128, from, n int) float64 {
	const silence = 1e-6
	return squared(correlation) / (float64(n) * (s[from+n] - s[from] + silence))
}

func squared(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// tones measures some tones in a stretch of a track.
type tones struct {
	startSeconds float64
	sums         []toneSums
	energy       energySums
}

// tones takes frequencies as sent, and the error of the track's tuning.
func (t *track) tones(fromSeconds, seconds, offsetHz float64, sentHz ...float64) tones {
	x := make([]complex64, int(seconds*trackRateHz))
	measured := tones{startSeconds: t.read(x, fromSeconds), energy: energySums{}.of(x)}
	for _, hz := range sentHz {
		measured.sums = append(measured.sums, toneSums{}.of(x, (hz-greyHz+offsetHz)/trackRateHz))
	}
	return measured
}

// share returns a tone's share of the power in n samples, or 0 if they pass the end.
func (t tones) share(tone, from, n int) float64 {
	if from+n >= len(t.energy) {
		return 0
	}
	return t.energy.share(t.sums[tone][from+n]-t.sums[tone][from], from, n)
}
