package hdlc

import (
	"math/rand/v2"
	"testing"
)

func TestTheDeframersMemoryDoesNotGrow(t *testing.T) {
	random, noise := rand.New(rand.NewPCG(2, 2)), make([]complex64, 4*maxSpan)
	for i := range noise {
		noise[i] = complex(float32(random.NormFloat64()), 0)
	}
	d, _ := NewDeframer(1, false, G3RUH).(deframer)
	d.Push(noise)
	if held := len(d[0].soft); held > 2*maxSpan+margin {
		t.Errorf("%d symbols are held", held)
	}
}
