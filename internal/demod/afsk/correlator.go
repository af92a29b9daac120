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

// apply filters the tones, which lie about 0 Hz, with a pole or a zero near the audio's 0 Hz. Their
// number is even.
func (t tilt) apply(z []complex64) {
	const cornerHz = 500
	root := complex64(cmplx.Exp(complex(-cornerHz, -centreHz) * 2 * math.Pi / rateHz))
	if t == falling {
		// Two samples a step halve the chain of products that wait for each other.
		var last complex64
		for i, squared := 1, root*root; i < len(z); i += 2 {
			z[i-1], last = z[i-1]+dsp.Mul(root, last), z[i]+dsp.Mul(root, z[i-1])+dsp.Mul(squared, last)
			z[i] = last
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

// oscillator is the high tone over a whole number of its cycles, and of symbols. The low one is its conjugate.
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
	var low, high complex128
	for k := range window / perSymbol {
		gain, highGain := c.gain(k), 1.0
		if t == lowOnly {
			highGain = 0
		}
		first := k * perSymbol
		turns, sums := oscillator[first%len(oscillator):][:perSymbol], c.sums[first+1:][:perSymbol]
		for i, x := range c.z[first:][:perSymbol] {
			re, im, cos, sin := gain*float64(real(x)), gain*float64(imag(x)), real(turns[i]), imag(turns[i])
			low += complex(re*cos-im*sin, im*cos+re*sin)
			high += complex(highGain*(re*cos+im*sin), highGain*(im*cos-re*sin))
			sums[i][0], sums[i][1] = low, high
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

// match returns the matches of a symbol whose middle is at t and whose length is step, in samples. Their phases
// are those of the tones in the middle.
func (c *correlator) match(t, step float64) (low, high complex128) {
	lowFrom, highFrom := c.sumTo(t - step/2)
	lowTo, highTo := c.sumTo(t + step/2)
	whole := int(t)
	rest := 2 * math.Pi * shiftHz / rateHz * (t - float64(whole))
	turn := oscillator[whole%len(oscillator)] * complex(1-rest*rest/2, rest)
	return (lowTo - lowFrom) * cmplx.Conj(turn), (highTo - highFrom) * turn
}

// sumTo returns the running sums at a time. Each sample stands for the half on each side of it.
func (c *correlator) sumTo(t float64) (low, high complex128) {
	whole := int(t + 0.5)
	a, b, share := &c.sums[whole], &c.sums[whole+1], t+0.5-float64(whole)
	return a[0] + scale(b[0]-a[0], share), a[1] + scale(b[1]-a[1], share)
}

func scale(z complex128, gain float64) complex128 { return complex(real(z)*gain, imag(z)*gain) }

// size is cmplx.Abs without its guard against overflow, which is slow.
func size(z complex128) float64 { return math.Sqrt(power(z)) }

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
