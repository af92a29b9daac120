package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
)

// tone is the oscillator of one interfering carrier.
type tone struct{ value, turn, chirp complex128 }

func newTone(c *Config, carrier Carrier, phaseCycles float64) tone {
	return tone{
		value: cmplx.Rect(math.Sqrt(c.SignalPower*dsp.FromDB(carrier.LevelDB)), 2*math.Pi*phaseCycles),
		turn:  cmplx.Rect(1, 2*math.Pi*(c.OffsetHz+carrier.OffsetHz)/c.SampleRateHz),
		chirp: cmplx.Rect(1, 2*math.Pi*carrier.DriftHzPerS/(c.SampleRateHz*c.SampleRateHz)),
	}
}

func (t *tone) add(block []complex64) {
	for i := range block {
		block[i] += complex64(t.value)
		t.value *= t.turn
		t.turn *= t.chirp
	}
}

// splatter is noise in a part of the band.
type splatter struct {
	noise         *Noise
	power         float64 // before the filter
	lowPass       *dsp.FIR
	mixer         *dsp.Mixer
	white, shaped []complex64
}

func newSplatter(c *Config) *splatter {
	s := c.Splatter
	if s.WidthHz == 0 {
		return nil
	}
	taps := dsp.LowPass(c.SampleRateHz, 0.4*s.WidthHz, 0.6*s.WidthHz).Taps()
	var gain float64
	for _, tap := range taps {
		gain += float64(tap * tap)
	}
	return &splatter{
		noise: NewNoise(c.Seed ^ splatterStream), power: c.SignalPower * dsp.FromDB(s.LevelDB) / gain,
		lowPass: dsp.NewFIR(taps), mixer: dsp.NewMixer(c.SampleRateHz, c.OffsetHz+s.OffsetHz),
	}
}

func (s *splatter) add(block []complex64) {
	s.white = dsp.Resize(s.white, len(block))
	clear(s.white)
	s.noise.Add(s.white, s.power)
	s.shaped = s.lowPass.Process(s.shaped[:0], s.white)
	s.mixer.Mix(s.shaped, s.shaped)
	for i, x := range s.shaped {
		block[i] += x
	}
}

// rhythm marks short stretches of a stream at a steady pace, from a random start.
type rhythm struct{ start, period, length int64 }

func newRhythm(c *Config, seconds, periodSeconds float64, stream uint64) rhythm {
	period := int64(periodSeconds * c.SampleRateHz)
	if seconds == 0 || period < 1 {
		return rhythm{}
	}
	return rhythm{
		rand.New(rand.NewPCG(c.Seed, stream)).Int64N(period), period, max(int64(math.Round(seconds*c.SampleRateHz)), 1),
	}
}

// each calls hit with the marked parts of a block that begins at a position.
func (r rhythm) each(block []complex64, position int64, hit func([]complex64)) {
	if r.period == 0 {
		return
	}
	end := position + int64(len(block))
	for from := r.start + max(position-r.start, 0)/r.period*r.period; from < end; from += r.period {
		if low, high := max(from, position), min(from+r.length, end); low < high {
			hit(block[low-position : high-position])
		}
	}
}

// notch is a zero on the unit circle with a pole just inside it, as in a rig's
// automatic notch. Audio takes two, for its two sides.
type notch struct{ zero, pole, in, out complex128 }

func newNotches(c *Config) (notches []notch) {
	if c.Notch.WidthHz == 0 {
		return nil
	}
	zero := cmplx.Rect(1, 2*math.Pi*(c.OffsetHz+c.Notch.OffsetHz)/c.SampleRateHz)
	pole := zero * complex(math.Exp(-math.Pi*c.Notch.WidthHz/c.SampleRateHz), 0)
	notches = []notch{{zero: zero, pole: pole}}
	if c.Real {
		notches = append(notches, notch{zero: cmplx.Conj(zero), pole: cmplx.Conj(pole)})
	}
	return notches
}

func (n *notch) apply(block []complex64) {
	for i, x := range block {
		n.out = complex128(x) - n.zero*n.in + n.pole*n.out
		n.in, block[i] = complex128(x), complex64(n.out)
	}
}
