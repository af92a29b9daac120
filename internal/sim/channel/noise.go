package channel

import (
	"math"
	"math/rand/v2"
)

// The ziggurat of Marsaglia and Tsang, "The Ziggurat Method for Generating
// Random Variables" (2000), covers the bell curve with layers of equal area.
const (
	layerCount = 256
	tailStart  = 3.6541528853610088
	layerArea  = 4.92867323399e-3
	// A draw is 32 bits: 8 choose the layer, and 24 the signed place in it.
	placeRange = 1 << 23
)

// layer is one rectangle of the ziggurat.
type layer struct {
	step  float32 // the width of one place
	inner uint32  // places closer to zero than this lie wholly under the curve
}

var layers, layerHeights = buildZiggurat()

func buildZiggurat() (table [layerCount]layer, heights [layerCount + 1]float64) {
	// The base layer is widened to stand for the tail as well.
	width, next := layerArea/bell(tailStart), tailStart
	for i := range table {
		table[i] = layer{step: float32(width / placeRange), inner: uint32(next / width * placeRange)}
		heights[i+1] = bell(next)
		width, next = next, 0
		if i < layerCount-2 {
			next = math.Sqrt(-2 * math.Log(layerArea/width+bell(width)))
		}
	}
	return table, heights
}

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

// Noise is a seeded source of white Gaussian noise. It takes both parts of a
// complex sample from one random word, since noise dominates a simulation.
type Noise struct {
	words rand.PCG
}

// NewNoise returns the noise that belongs to seed.
func NewNoise(seed uint64) *Noise {
	n := &Noise{}
	n.words.Seed(seed, noiseStream)
	return n
}

// Add adds complex noise whose mean square is power, half of it in each part.
func (n *Noise) Add(samples []complex64, power float64) {
	sigma := float32(math.Sqrt(power / 2))
	for i := range samples {
		word := n.words.Uint64()
		re, ok := underCurve(uint32(word))
		if !ok {
			re = n.settle(uint32(word))
		}
		im, ok := underCurve(uint32(word >> 32))
		if !ok {
			im = n.settle(uint32(word >> 32))
		}
		samples[i] += complex(sigma*re, sigma*im)
	}
}

// addReal adds noise whose mean square is power to the real parts alone.
func (n *Noise) addReal(samples []complex64, power float64) {
	sigma := float32(math.Sqrt(power))
	for i := range samples {
		draw := uint32(n.words.Uint64())
		x, ok := underCurve(draw)
		if !ok {
			x = n.settle(draw)
		}
		samples[i] += complex(sigma*x, 0)
	}
}

// underCurve turns a draw into a value, and reports whether it can be accepted
// at once, as more than 98 % can.
func underCurve(draw uint32) (float32, bool) {
	l := layers[uint8(draw)]
	place := int32(draw) >> 8
	sign := place >> 31
	return (float32(place) + 0.5) * l.step, uint32(place^sign) < l.inner
}

// settle finishes a draw that fell in the tail or close to the curve.
func (n *Noise) settle(draw uint32) float32 {
	for {
		x, ok := underCurve(draw)
		if ok {
			return x
		}
		i := int(uint8(draw))
		if i == 0 {
			return float32(math.Copysign(n.tail(), float64(x)))
		}
		if low, high := layerHeights[i], layerHeights[i+1]; low+n.uniform()*(high-low) < bell(float64(x)) {
			return x
		}
		draw = uint32(n.words.Uint64())
	}
}

func (n *Noise) tail() float64 {
	for {
		x := -math.Log(n.uniform()) / tailStart
		if -2*math.Log(n.uniform()) > x*x {
			return tailStart + x
		}
	}
}

// uniform returns a value in (0, 1].
func (n *Noise) uniform() float64 {
	return float64(n.words.Uint64()>>11+1) / (1 << 53)
}
