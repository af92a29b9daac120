// Package classify tells which kinds of signal an input may hold, by their symbol clocks, for far
// less than it costs to demodulate them. It errs towards yes: a receiver has the last word.
//
// It has no goroutines, clocks or I/O, and looks at fixed places in the input.
package classify

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// Short blocks catch bursts and bear drift, and long ones find slow, weak signals. Each is
	// rounded up to a power of two of samples.
	shortSeconds, longSeconds = 0.65, 2.6
	// MaxBlockSamples bounds the memory at wide rates.
	MaxBlockSamples = 1 << 20
	// A signature is sought in the blocks that hold this many of its symbols, or else in the nearest.
	minSymbols, maxSymbols = 512, 7000

	// rateTolerance is a little over the error in symbol rate that the receivers take.
	rateTolerance = 0.025
	// besideShare of the symbol rate is tried on each side of the best centre, which a sloping
	// passband may have moved.
	besideShare = 0.2
	// FSK shows its clock to the test for PSK too, and a receiver of PSK may even decode it. So FSK
	// ranks above PSK of its rate, unless that is fskRatio times as strong.
	fskRatio = 3
	// In audio, what is centred under lowestCentre symbol rates is FSK from an FM radio.
	lowestCentre = 0.42
	// halfPowerShare of FM's bandwidth, or of MSK's symbol rate, holds most of its power.
	halfPowerShare = 0.7
	// What is slower than voiceEdgeHz is data under voice.
	voiceEdgeHz = 300
)

// Signature is what the classifier knows of a mode. Modes with equal ones are found together.
type Signature struct {
	keying       format.Keying
	symbolRateHz float64
	// fmWidthHz is that of the filter ahead of the discriminator, or 0 unless the mode is FM.
	fmWidthHz float64
	// toneHz is the centre of a subcarrier in FM's audio, or 0.
	toneHz float64
}

// SignatureOf returns a mode's signature, or nil for AFSK, whose clock shows only in a strong signal.
func SignatureOf(m *format.Mode) *Signature {
	if m.Keying == format.Bell202 {
		return nil
	}
	s := Signature{keying: m.Keying, symbolRateHz: m.SymbolRateHz}
	if m.Keying == format.Manchester {
		s.keying, s.symbolRateHz = format.Pulses, 2*m.SymbolRateHz
	}
	if m.FM {
		s.fmWidthHz = m.BandwidthHz
	}
	return &s
}

// Subcarrier returns the signature of MSK about a tone in the audio of an FM signal.
func Subcarrier(symbolRateHz, toneHz, widthHz float64) *Signature {
	return &Signature{keying: format.MSK, symbolRateHz: symbolRateHz, fmWidthHz: widthHz, toneHz: toneHz}
}

// SymbolRateHz returns the rate of its clock.
func (s Signature) SymbolRateHz() float64 { return s.symbolRateHz }

// Mimics reports whether a signal of this signature may show as another too. Hardly any passes for
// data under voice, whereas the voice passes for many.
func (s Signature) Mimics(other Signature) bool {
	return s != other && (other.fmWidthHz == 0 || other.symbolRateHz > voiceEdgeHz)
}

// IsFSK reports whether this is the signature of FSK at a symbol rate.
func (s Signature) IsFSK(symbolRateHz float64) bool {
	return s.fmWidthHz > 0 && s.toneHz == 0 && s.symbolRateHz == symbolRateHz
}

// Place is a stretch of the input, in time and in frequency.
type Place struct{ FromSeconds, ToSeconds, LowHz, HighHz float64 }

// Overlaps reports whether two places share a frequency, and are less than some time apart.
func (p Place) Overlaps(other Place, apartSeconds float64) bool {
	return p.LowHz < other.HighHz && other.LowHz < p.HighHz &&
		p.FromSeconds < other.ToSeconds+apartSeconds && other.FromSeconds < p.ToSeconds+apartSeconds
}

// Sighting is a sign of a signature in one block.
type Sighting struct {
	Signature
	// In FM-demodulated audio, it takes up all frequencies.
	Place
	// Strength is that of its line, against the least that counts.
	Strength float64
}

// Classifier looks for signatures in half-overlapping blocks of an input.
type Classifier struct {
	config format.Config
	scales []*scale
	ffts   transforms
	// block is the input's, and audio what a discriminator makes of a part of it.
	block, audio spectrum
	lines        lineFinder
	band         []complex64
	crowds       [][]Band
	filled       []Band
	humps        map[float64][]Band // by width
}

// scale is a length of block, with what is sought at it.
type scale struct {
	samples    int
	end        int64 // of the next block
	signatures []Signature
}

// New returns a classifier for some signatures, all of which the input can hold.
func New(config format.Config, signatures []Signature) *Classifier {
	c := &Classifier{config: config, ffts: transforms{}, humps: map[float64][]Band{}}
	c.lines.ffts = c.ffts
	for _, seconds := range []float64{shortSeconds, longSeconds} {
		n := min(dsp.NextPowerOfTwo(int(seconds*config.SampleRateHz)), MaxBlockSamples)
		if len(c.scales) == 0 || n > c.scales[0].samples {
			c.scales = append(c.scales, &scale{samples: n, end: int64(n)})
		}
	}
	for i, at := range c.scales {
		for _, s := range signatures {
			symbols := s.symbolRateHz * float64(at.samples) / config.SampleRateHz
			if (symbols >= minSymbols || i == len(c.scales)-1) && (symbols <= maxSymbols || i == 0) &&
				!slices.Contains(at.signatures, s) {
				at.signatures = append(at.signatures, s)
			}
		}
	}
	return c
}

// Look returns what shows in the blocks that the input has newly completed. If the input has ended,
// its last samples are looked at too.
func (c *Classifier) Look(input *Tape, ended bool) (seen []Sighting) {
	c.crowds, c.filled = nil, nil
	for widthHz := range c.humps {
		c.humps[widthHz] = nil
	}
	for _, at := range c.scales {
		samples, hop := int64(at.samples), int64(at.samples/2)
		for ; at.end <= input.End(); at.end += hop {
			seen = append(seen, c.look(input, at.end-samples, samples, at)...)
		}
		if !ended || input.End() < minSymbols {
			continue
		}
		if samples > input.End() {
			// Padding would show as a signal, so a short input is taken in two shorter blocks.
			samples = int64(dsp.NextPowerOfTwo(int(input.End())+1) / 2)
			seen = append(seen, c.look(input, 0, samples, at)...)
		}
		seen = append(seen, c.look(input, input.End()-samples, samples, at)...)
	}
	return seen
}

func (c *Classifier) look(input *Tape, start, samples int64, at *scale) (seen []Sighting) {
	rateHz := c.config.SampleRateHz
	c.block.bins = dsp.Resize(c.block.bins, int(samples))
	input.Read(c.block.bins, start)
	c.block.transform(c.ffts, rateHz)
	if !c.config.Real {
		c.block.bins[0] = 0 // An SDR's DC spike would capture the discriminator.
	}
	if at == c.scales[0] {
		c.survey(float64(start)/rateHz, float64(start+samples)/rateHz)
	}
	if at == c.scales[len(c.scales)-1] {
		for widthHz, humps := range c.humps {
			c.humps[widthHz] = append(humps, c.findHumps(widthHz, float64(start)/rateHz, float64(start+samples)/rateHz)...)
		}
	}
	for _, s := range at.signatures {
		for _, hz := range c.places(s) {
			widthHz := max(s.fmWidthHz, s.symbolRateHz)
			if c.demodulated(s, hz) {
				widthHz = math.Inf(1)
			}
			if strength := c.strength(s, hz); strength > 1 {
				place := Place{float64(start) / rateHz, float64(start+samples) / rateHz, hz - widthHz/2, hz + widthHz/2}
				seen = append(seen, Sighting{s, place, strength})
			}
		}
	}
	if !c.config.Real {
		favourFSK(seen)
	}
	return seen
}

// favourFSK is for I/Q. In SSB audio FSK is rare, and a trial of it on every PSK signal would cost too much.
func favourFSK(seen []Sighting) {
	for i, s := range seen {
		for _, other := range seen {
			if s.keying == format.Pulses && s.fmWidthHz > 0 && other.fmWidthHz == 0 &&
				other.symbolRateHz == s.symbolRateHz && s.Overlaps(other.Place, 0) &&
				fskRatio*s.Strength > other.Strength {
				seen[i].Strength = max(seen[i].Strength, math.Nextafter(other.Strength, math.Inf(1)))
			}
		}
	}
}

// places returns the centres in the block that are worth a look for a signature.
func (c *Classifier) places(s Signature) []float64 {
	switch {
	case s.fmWidthHz > 0 && c.config.Real:
		// FSK may have come through an SSB radio too. Only the best place for that is tried.
		if s.symbolRateHz > voiceEdgeHz && s.toneHz == 0 && c.config.Check(s.fmWidthHz) == nil {
			if centres := c.block.centres(c.config, s.symbolRateHz, true); len(centres) > 0 && centres[0] > s.fmWidthHz/2 {
				return []float64{0, centres[0]}
			}
		}
		return []float64{0}
	case s.fmWidthHz > 0:
		return c.block.centres(c.config, halfPowerShare*s.fmWidthHz, s.symbolRateHz > voiceEdgeHz)
	case s.keying == format.MSK:
		return c.block.centres(c.config, halfPowerShare*s.symbolRateHz, true)
	}
	centres := c.block.centres(c.config, s.symbolRateHz, true)
	if len(centres) > 0 {
		centres = append(centres, centres[0]-besideShare*s.symbolRateHz, centres[0]+besideShare*s.symbolRateHz)
	}
	return slices.DeleteFunc(centres, func(hz float64) bool {
		return c.config.Real && hz < lowestCentre*s.symbolRateHz
	})
}

// demodulated reports whether a signature at a centre stands for an FM radio's audio.
func (c *Classifier) demodulated(s Signature, centreHz float64) bool {
	return s.fmWidthHz > 0 && c.config.Real && centreHz == 0
}

// strength is over 1 if the block has a signature at a centre.
func (c *Classifier) strength(s Signature, centreHz float64) float64 {
	in := &c.block
	if s.fmWidthHz > 0 && !c.demodulated(s, centreHz) {
		in, centreHz = c.discriminate(centreHz, s.fmWidthHz), 0 // There, FSK is pulses centred on 0 Hz.
	}
	if s.keying == format.MSK {
		return c.lines.mskPair(in, centreHz+s.toneHz, s.symbolRateHz) / minPair
	}
	return c.lines.clock(in, centreHz, s.symbolRateHz) / minClock
}

// discriminate demodulates a band of the block as FM. It has no limiter, so it makes no clicks, and
// the noise between bursts stays weak.
func (c *Classifier) discriminate(centreHz, widthHz float64) *spectrum {
	var rateHz float64
	c.band, rateHz = c.block.extract(c.band, c.ffts, centreHz, widthHz, 1.25, false)
	c.audio.bins = dsp.Resize(c.audio.bins, len(c.band))
	previous := c.band[0]
	for i, v := range c.band {
		c.audio.bins[i], previous = complex(imag(dsp.MulConj(v, previous)), 0), v
	}
	c.audio.transform(c.ffts, rateHz)
	return &c.audio
}
