package apsk

import (
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// compressionFrames is how many frames the compression is averaged over: more
	// are steadier, but slower to follow a change of drive.
	compressionFrames = 8
	// maxCompression is past what any usable amplifier does.
	maxCompression = 0.25
)

// compression models a power amplifier as a memoryless third-order nonlinearity. Each
// point x becomes x(1 + c(|x|² - m)), with m chosen so that the gain stays. The real
// part of c is AM/AM, which changes the rings' radii, and the imaginary part AM/PM.
type compression struct {
	c      complex128
	frames int // that c was learnt from
	// idle is set for a constellation that is demapped by its axes, and so must stay square.
	idle bool

	distorted     constellation.Constellation
	terms, values []complex64 // by label
	expected      []complex64
}

// distort returns the constellation as it arrives. The next call overwrites it.
func (k *compression) distort(ideal *constellation.Constellation, mirrored bool) *constellation.Constellation {
	k.idle = ideal.Axis != nil
	if k.idle {
		return ideal
	}
	var m float32
	for label, point := range ideal.Points {
		m += float32(ideal.Probabilities[label]) * dsp.Power(point) * dsp.Power(point)
	}
	c := complex64(k.c)
	if mirrored {
		c = dsp.Conj(c)
	}
	k.distorted.Probabilities, k.distorted.Points, k.terms = ideal.Probabilities, k.distorted.Points[:0], k.terms[:0]
	for label, point := range ideal.Points {
		k.terms = append(k.terms, dsp.Scale(point, dsp.Power(point)-m))
		k.distorted.Points = append(k.distorted.Points, point+dsp.Mul(c, k.terms[label]))
	}
	return &k.distorted
}

// learn takes the data of a frame whose labels are known, the way round that distort
// was last called for.
func (k *compression) learn(data []complex64, labels []byte, mirrored bool) {
	if k.idle {
		return
	}
	var sum complex64
	var energy float32
	for i, label := range labels {
		sum += dsp.MulConj(data[i]-k.distorted.Points[label], k.terms[label])
		energy += dsp.Power(k.terms[label])
	}
	if mirrored {
		sum = dsp.Conj(sum)
	}
	k.frames = min(k.frames+1, compressionFrames)
	k.step(sum, energy*float32(k.frames))
}

// learnBlind is one step of expectation-maximisation, on data that the demapper has
// observed as they arrived.
func (k *compression) learnBlind(data []complex64, demapper *constellation.Demapper) {
	if k.idle {
		return
	}
	k.expected, k.values = dsp.Resize(k.expected, len(data)), k.values[:0]
	demapper.ExpectOf(k.expected, k.terms)
	sum := vec.DotConj(data, k.expected)
	var energy float32
	for label, term := range k.terms {
		k.values = append(k.values, dsp.MulConj(k.distorted.Points[label], term))
		energy += float32(len(data)) * float32(k.distorted.Probabilities[label]) * dsp.Power(term)
	}
	demapper.ExpectOf(k.expected, k.values)
	for _, v := range k.expected {
		sum -= v
	}
	k.step(sum, energy)
}

func (k *compression) step(sum complex64, energy float32) {
	// Points that lie on one ring say nothing about it.
	next := k.c + complex128(dsp.Scale(sum, 1/energy))
	if energy > 1 && cmplx.Abs(next) < maxCompression {
		k.c = next
	}
}
