package constellation

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// ring is a circle of equally spaced points, labelled counter-clockwise.
type ring struct {
	radius, firstDegrees float64
	labels               []int
}

func fromRings(rings ...ring) *Constellation {
	count := 0
	for _, r := range rings {
		count += len(r.labels)
	}
	c := &Constellation{Points: make([]complex64, count), Probabilities: make([]float64, count)}
	for _, r := range rings {
		for i, label := range r.labels {
			turns := r.firstDegrees/360 + float64(i)/float64(len(r.labels))
			c.Points[label] = dsp.Scale(dsp.Phasor(2*math.Pi*turns), float32(r.radius))
			c.Probabilities[label] = 1 / float64(count)
		}
	}
	dsp.Normalise(c.Points)
	return c
}

// APSK32 is the 32APSK of DVB-S2, with the ring ratios of its rate 9/10.
var APSK32 = fromRings(
	ring{1, 45, []int{17, 21, 23, 19}},
	ring{2.53, 15, []int{16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18}},
	ring{4.30, 0, []int{24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26}},
)

// QPSK and PSK8 have Gray labels.
var (
	QPSK = fromRings(ring{1, 45, []int{0, 2, 3, 1}})
	PSK8 = fromRings(ring{1, 0, []int{1, 0, 4, 6, 2, 3, 7, 5}})
)

// APSK16 is the 16APSK of DVB-S2, with the ring ratio of its rate 4/5.
var APSK16 = fromRings(
	ring{1, 45, []int{12, 14, 15, 13}},
	ring{2.75, 15, []int{4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5}},
)

// AmplitudeLabel returns the Gray label of the amplitude 2i + 1 of a QAM.
func AmplitudeLabel(i byte) byte { return i ^ i>>1 }

// AmplitudeIndex is the inverse of AmplitudeLabel.
func AmplitudeIndex(label byte) (i byte) {
	for ; label > 0; label >>= 1 {
		i ^= label
	}
	return i
}

// ShapedQAM returns a square QAM whose amplitudes 1, 3, 5 and so on occur on each axis in
// proportion to counts, of which there are 4 or 8. On one axis, a label is that of the amplitude and
// then the sign, which is 1 for negative. The label of a point takes their bits in turn, I first.
func ShapedQAM(counts []int) *Constellation {
	axis := &Constellation{Points: make([]complex64, 2*len(counts)), Probabilities: make([]float64, 2*len(counts))}
	var total, power float64
	for i, count := range counts {
		total, power = total+float64(count), power+float64(2*count*(2*i+1)*(2*i+1))
	}
	for i, count := range counts {
		label, level := 2*AmplitudeLabel(byte(i)), complex(float32(float64(2*i+1)/math.Sqrt(power/total)), 0)
		axis.Points[label], axis.Points[label+1] = level, -level
		axis.Probabilities[label], axis.Probabilities[label+1] = float64(count)/total/2, float64(count)/total/2
	}
	size := len(axis.Points) * len(axis.Points)
	c := &Constellation{Points: make([]complex64, size), Probabilities: make([]float64, size)}
	for i := range axis.Points {
		for q := range axis.Points {
			label := 0
			for bit := range axis.Bits() {
				label |= (i>>bit&1<<1 | q>>bit&1) << (2 * bit)
			}
			c.Points[label] = complex(real(axis.Points[i]), real(axis.Points[q]))
			c.Probabilities[label] = axis.Probabilities[i] * axis.Probabilities[q]
		}
	}
	if size > mostJointPoints {
		c.Axis = axis
	}
	return c
}

// mostJointPoints is the largest QAM that is demapped in the plane, where its points may be moved.
const mostJointPoints = 64
