package afsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

// tilt is a slope of about 6 dB an octave, or none. Detection is best where the noise is white, and a
// discriminator's rises with frequency, until de-emphasis or clicks flatten it.
type tilt int

const (
	level tilt = iota
	falling
	rising
	// lowOnly is level, but ignores the high tone, on which distortion may have put the second harmonic of the low.
	lowOnly
)

// apply filters the tones, which lie about 0 Hz, with a pole or a zero near the audio's 0 Hz.
func (t tilt) apply(z []complex64) {
	const cornerHz = 500
	root := complex64(cmplx.Exp(complex(-cornerHz, -centreHz) * 2 * math.Pi / rateHz))
	if t == falling {
		for i := 1; i < len(z); i++ {
			z[i] += dsp.Mul(root, z[i-1])
		}
	}
	if t == rising {
		for i := len(z) - 1; i > 0; i-- {
			z[i] -= dsp.Mul(root, z[i-1])
		}
	}
}

// pair holds something of the low tone and of the high one.
type pair [2]complex128

// oscillator is the high tone over a whole number of its cycles. The low one is its conjugate.
var oscillator = func() (table [5 * rateHz / shiftHz]complex128) {
	for i := range table {
		table[i] = cmplx.Rect(1, 2*math.Pi*shiftHz*float64(i)/rateHz)
	}
	return table
}()

// correlator matches any stretch of a window with both tones, by running sums.
type correlator struct {
	z [window]complex64
	// energy[k] is that of the first k nominal symbols, and sums[i] the match of the first i samples.
	energy [window/perSymbol + 1]float64
	sums   [window + 1]pair
}

// load takes the window from sample start, and evens its level out.
func (c *correlator) load(tones *dsp.History, start int64, t tilt) {
	tones.Read(c.z[:], start)
	t.apply(c.z[:])
	for k := range window / perSymbol {
		c.energy[k+1] = c.energy[k] + dsp.MeanPower(c.z[k*perSymbol:][:perSymbol])
	}
	var gain float64
	for i, x := range c.z {
		if i%perSymbol == 0 {
			gain = c.gain(i / perSymbol)
		}
		z, high := complex(gain*float64(real(x)), gain*float64(imag(x))), oscillator[i%len(oscillator)]
		c.sums[i+1] = (pair{c.sums[i][0] + z*high})
		if t != lowOnly {
			c.sums[i+1][1] = c.sums[i][1] + z*cmplx.Conj(high)
		}
	}
}

// gain brings a symbol to unit power. At the edge of a burst, beyond which an FM radio gives loud noise or
// silence, it goes by the side that the symbol is more like.
func (c *correlator) gain(k int) float64 {
	const side, near, edge = 48, 2, 2.5
	mean := func(from, to int) float64 {
		from, to = max(from, 0), min(to, len(c.energy)-1)
		return (c.energy[to] - c.energy[from]) / float64(to-from)
	}
	before, after, here := mean(k-side, k+1), mean(k, k+side+1), mean(k-near, k+near+1)
	low, high := min(before, after), max(before, after)
	power := (low + high) / 2
	if high > edge*low {
		power = high
		if here*here < low*high {
			power = low
		}
	}
	power = max(power, here/edge)
	if power > 0 {
		return 1 / math.Sqrt(power) / perSymbol
	}
	return 0
}

// match returns the match of a symbol whose middle is at t and whose length is step, in samples. Its phases
// are those of the tones in the middle.
func (c *correlator) match(t, step float64) pair {
	from, to := c.sumTo(t-step/2), c.sumTo(t+step/2)
	whole := int(t)
	rest := 2 * math.Pi * shiftHz / rateHz * (t - float64(whole))
	high := oscillator[whole%len(oscillator)] * complex(1-rest*rest/2, rest)
	return pair{(to[0] - from[0]) * cmplx.Conj(high), (to[1] - from[1]) * high}
}

// sumTo returns the running sums at a time. Each sample stands for the half on each side of it.
func (c *correlator) sumTo(t float64) pair {
	whole := int(t + 0.5)
	a, b, share := c.sums[whole], c.sums[whole+1], complex(t+0.5-float64(whole), 0)
	return pair{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1])}
}

// size is cmplx.Abs without its guard against overflow, which is slow.
func size(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }
