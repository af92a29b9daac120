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

// AmplitudeLabels are the Gray labels of the amplitudes 1, 3, 5 and 7 of 64QAM.
var AmplitudeLabels = [4]byte{0, 1, 3, 2}

// ShapedQAM64 returns 64QAM whose amplitudes on each axis occur in proportion to
// counts. From its most significant bit, a label has the high amplitude bits of I
// and Q, then the low ones, then the signs, which are 1 for negative.
func ShapedQAM64(counts [4]int) *Constellation {
	type level struct {
		value, probability float64
		bits               int // as they stand for Q
	}
	var levels []level
	var power float64
	total := float64(counts[0] + counts[1] + counts[2] + counts[3])
	for i, count := range counts {
		amplitude, label := float64(2*i+1), int(AmplitudeLabels[i])
		bits, probability := label>>1<<4|label&1<<2, float64(count)/total/2
		levels = append(levels, level{amplitude, probability, bits}, level{-amplitude, probability, bits | 1})
		power += 4 * probability * amplitude * amplitude
	}
	c := &Constellation{Points: make([]complex64, 64), Probabilities: make([]float64, 64)}
	for _, i := range levels {
		for _, q := range levels {
			label := i.bits<<1 | q.bits
			c.Points[label], c.Probabilities[label] = complex64(complex(i.value, q.value)/complex(math.Sqrt(power), 0)), i.probability*q.probability
		}
	}
	return c
}
