package fm

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// hopSeconds is about how often the tuner moves. It goes by the spectrum of lookHops on each side,
	// so it is in place before a burst begins.
	hopSeconds = 0.04
	lookHops   = 3
	// MemorySeconds is how far back from its latest output a tuner knows the carrier, at the least.
	MemorySeconds = 60
)

// Tuner keeps the strongest signal of its input at 0 Hz. It retunes in steps, without a jump in phase.
type Tuner struct {
	inHz      float64
	locator   *locator
	input     dsp.History
	block     []complex64
	surveyed  int64 // hops
	mixer     *dsp.Mixer
	resampler *dsp.Resampler
	// carriers has one for each hop, from number first on.
	carriers []Carrier
	first    int64
}

// NewTuner returns a tuner for I/Q that has been checked.
func NewTuner(channel Channel, config format.Config) *Tuner {
	inHz := config.SampleRateHz
	passHz := min(channel.WidthHz/2, 0.45*inHz)
	stopHz := min(1.4*passHz, min(inHz, channel.RateHz)-passHz)
	t := &Tuner{
		inHz: inHz, locator: newLocator(channel.WidthHz, config), mixer: dsp.NewMixer(inHz, 0),
		resampler: dsp.NewKernelResampler(dsp.LowPass(inHz, passHz, stopHz), inHz/channel.RateHz),
	}
	size := t.locator.periodogram.Size()
	t.block = make([]complex64, size*int(math.Ceil(hopSeconds*inHz/float64(size))))
	return t
}

// Process appends the channel's samples to dst.
func (t *Tuner) Process(dst, in []complex64) []complex64 {
	hop := int64(len(t.block))
	if stale := len(t.carriers) - int(MemorySeconds/hopSeconds); stale > len(t.carriers)/2 {
		t.carriers, t.first = slices.Delete(t.carriers, 0, stale), t.first+int64(stale)
	}
	for chunk := range slices.Chunk(in, len(t.block)) {
		t.input.Append(chunk)
		for (t.surveyed+1)*hop <= t.input.End() {
			dst = t.step(dst)
		}
	}
	return dst
}

// Flush ends the input, and appends the rest of the channel's samples.
func (t *Tuner) Flush(dst []complex64) []complex64 {
	for (t.surveyed-lookHops)*int64(len(t.block)) < t.input.End() {
		dst = t.step(dst)
	}
	return t.resampler.Flush(dst)
}

// CarrierAt returns where the tuner stood at a time in the input, or as near that time as it knows.
func (t *Tuner) CarrierAt(seconds float64) Carrier {
	if len(t.carriers) == 0 {
		return Carrier{}
	}
	hop := math.Floor(seconds*t.inHz/float64(len(t.block))) - float64(t.first)
	return t.carriers[int(min(max(hop, 0), float64(len(t.carriers)-1)))]
}

// step surveys one more hop, and puts out the one that has now been seen from both sides.
func (t *Tuner) step(dst []complex64) []complex64 {
	hop := int64(len(t.block))
	t.input.Read(t.block, t.surveyed*hop)
	t.locator.add(t.block)
	start := (t.surveyed - lookHops) * hop
	t.surveyed++
	if start < 0 {
		return dst
	}
	carrier := t.locator.locate()
	t.carriers = append(t.carriers, carrier)
	block := t.block[:min(hop, t.input.End()-start)]
	t.input.Read(block, start)
	t.input.Forget(start)
	t.mixer.Retune(t.inHz, -carrier.FreqHz)
	t.mixer.Mix(block, block)
	return t.resampler.Process(dst, block)
}
