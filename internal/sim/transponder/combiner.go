package transponder

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// leastNarrowHz leaves a dozen bins beside the widest signal, past which the window leaks under -70 dB.
	maxBinHz, leastNarrowHz = 80, 4600
)

// source returns the next piece of a signal of unit power, valid until the next call, and how
// many samples of silence follow it. The two are never both empty.
type source func() (samples []complex64, silence int)

// combiner raises many narrow signals to their places in a wide stream, at the cost of one large
// transform for all of them. It is the synthesis half of Crochiere's "A weighted overlap-add
// method of short-time Fourier analysis/synthesis" (1980). The scanner's channeliser works by
// overlap-save and with other bins, so that neither can hide a mistake of the other.
type combiner struct {
	binHz        float64
	wide, narrow *dsp.FFT
	window       []complex64
	lanes        []*lane

	blocks              int64
	block, piece, carry []complex64
	ready               []complex64
}

// lane is one signal of a combiner.
type lane struct {
	source  source
	queued  []complex64
	silence int

	gain  float32
	bin   int
	mixer *dsp.Mixer // for the rest of its frequency
	// latest holds a block, of which so many halves at the end are silent.
	latest       []complex64
	silentHalves int
}

func newCombiner(rateHz float64) *combiner {
	size := dsp.NextPowerOfTwo(int(math.Ceil(rateHz / maxBinHz)))
	c := &combiner{
		binHz: rateHz / float64(size), wide: dsp.NewFFT(size), block: make([]complex64, size),
		carry: make([]complex64, size/2),
	}
	narrow := dsp.NextPowerOfTwo(int(math.Ceil(leastNarrowHz / c.binHz)))
	c.narrow, c.piece = dsp.NewFFT(narrow), make([]complex64, narrow)
	for i := range narrow { // Hann windows half a block apart add up to 1.
		c.window = append(c.window, complex(float32(0.5-0.5*math.Cos(2*math.Pi*float64(i)/float64(narrow))), 0))
	}
	return c
}

// narrowHz returns the sample rate of the sources.
func (c *combiner) narrowHz() float64 { return c.binHz * float64(len(c.window)) }

// add places a signal, which begins after a delay.
func (c *combiner) add(s source, hz float64, amplitude float32, delaySeconds float64) {
	bin := int(math.Round(hz / c.binHz))
	c.lanes = append(c.lanes, &lane{
		source: s, silence: int(delaySeconds * c.narrowHz()), gain: amplitude / float32(len(c.window)), bin: bin,
		mixer: dsp.NewMixer(c.narrowHz(), hz-float64(bin)*c.binHz), latest: make([]complex64, len(c.window)),
		silentHalves: 2,
	})
}

// addTo adds the next samples of all the signals to a stream.
func (c *combiner) addTo(x []complex64) {
	for len(x) > 0 && len(c.lanes) > 0 {
		for len(c.ready) == 0 {
			c.synthesise()
		}
		n := min(len(x), len(c.ready))
		add(x[:n], c.ready, 1)
		x, c.ready = x[n:], c.ready[n:]
	}
}

// synthesise makes a block. The first begins half a block before the stream does.
func (c *combiner) synthesise() {
	size, narrow := len(c.block), len(c.piece)
	clear(c.block)
	for _, l := range c.lanes {
		l.advance()
		if l.silentHalves >= 2 {
			continue
		}
		gain := l.gain
		if int64(l.bin)*(c.blocks-1)&1 == 1 { // An odd bin turns over in half a block.
			gain = -gain
		}
		vec.MulComplex(c.piece, l.latest, c.window, complex(gain, 0))
		c.narrow.Forward(c.piece)
		for k := -narrow / 2; k < narrow/2; k++ {
			if bin := l.bin + k; bin >= -size/2 && bin < size/2 {
				c.block[bin&(size-1)] += c.piece[k&(narrow-1)]
			}
		}
	}
	c.wide.Inverse(c.block)
	add(c.block[:size/2], c.carry, 1)
	copy(c.carry, c.block[size/2:])
	c.blocks++
	if c.blocks > 1 {
		c.ready = c.block[:size/2]
	}
}

// advance moves on by half a block.
func (l *lane) advance() {
	half := l.latest[len(l.latest)/2:]
	copy(l.latest, half)
	l.silentHalves++
	for rest := half; len(rest) > 0; {
		switch {
		case len(l.queued) > 0:
			n := copy(rest, l.queued)
			rest, l.queued, l.silentHalves = rest[n:], l.queued[n:], 0
		case l.silence > 0:
			n := min(len(rest), l.silence)
			clear(rest[:n])
			rest, l.silence = rest[n:], l.silence-n
		default:
			l.queued, l.silence = l.source()
		}
	}
	if l.silentHalves == 0 {
		l.mixer.Mix(half, half)
	}
}
