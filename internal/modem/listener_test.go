package modem

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestAnyStartsOnlyTheReceiverThatItSeesSignsOf(t *testing.T) {
	const rateHz = 24000
	random := rand.New(rand.NewPCG(1, 2))
	signal, _ := satgen.For("bpsk2400-ax25")[0].Burst(random, rateHz, 3)
	for _, c := range []struct {
		signal []complex64
		want   []string
	}{{make([]complex64, 4*rateHz), nil}, {signal, []string{"bpsk2400-ax25"}}} {
		for i := range c.signal {
			c.signal[i] += complex(float32(random.NormFloat64()/2), float32(random.NormFloat64()/2))
		}
		receiver, err := newAnyReceiver(Config{SampleRateHz: rateHz})
		if err != nil {
			t.Fatal(err)
		}
		receiver.Process(c.signal)
		receiver.Flush()
		var started []string
		for _, l := range receiver.(*anyReceiver).listeners {
			if (l.mode.signature != nil || l.mode == anyOwn) && l.next > 0 {
				started = append(started, l.mode.Name)
			}
		}
		if !slices.Equal(started, c.want) {
			t.Errorf("it started %v, want %v", started, c.want)
		}
	}
}
