package framing

import "math"

// correlation compares soft symbols with the bits that should be there.
type correlation struct{ sum, energy float32 }

// correlate takes the bits of a word, the last lowest. The symbols are clipped, so that one click of an FM
// discriminator cannot outweigh the rest.
func correlate(soft []float32, word uint64) (c correlation) {
	const clipping = 1.5
	limit := clipping * meanSize(soft)
	for i, x := range soft {
		x = min(max(x, -limit), limit)
		c.sum += x * float32(2*int(word>>(len(soft)-1-i)&1)-1)
		c.energy += x * x
	}
	return c
}

func (c correlation) plus(d correlation) correlation {
	return correlation{c.sum + d.sum, c.energy + d.energy}
}

// exceeds reports whether the agreement is so many standard deviations above chance. Whatever the symbols' sizes,
// random signs exceed z less often than exp(-z²/2) (Hoeffding, 1963). n symbols cannot exceed √n.
func (c correlation) exceeds(deviations float32) bool {
	return c.sum > 0 && c.sum*c.sum > deviations*deviations*c.energy
}

// syncCorrelation is that of a sync word which is not scrambled.
func (m match) syncCorrelation(w syncWord) correlation {
	return correlate(m.lead[leadSymbols-w.length:], w.bits)
}

// hardBit is 1 for a positive symbol. It has no branch, which noise would always mislead.
func hardBit(x float32) byte { return byte(uint64(-int64(int32(math.Float32bits(x)))) >> 63) }

func sizeOf(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func meanSize(soft []float32) float32 {
	var sum float32
	for _, x := range soft {
		sum += sizeOf(x)
	}
	return sum / float32(len(soft))
}
