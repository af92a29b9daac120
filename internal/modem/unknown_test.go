package modem_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestAnySaysWhatItSawAndDidNotDecode(t *testing.T) {
	const rateHz, centreHz = 48000, 3100
	random := rand.New(rand.NewPCG(1, 2))
	levels := func(n int) []byte {
		bits := make([]byte, n)
		for i := range bits {
			bits[i] = byte(random.IntN(2))
		}
		return bits
	}
	fsk := func(baud float64) []complex64 {
		return satgen.FSK{Baud: baud, DeviationHz: baud / 4, BT: 0.5}.Signal(levels(int(baud)), rateHz)
	}
	known, _ := satgen.For("fsk9600-ax25")[0].Burst(random, rateHz, 6)
	for name, c := range map[string]struct {
		signal []complex64
		audio  bool
		want   string
	}{
		"FSK":   {fsk(9600), false, "9600 baud FSK at +3.1 kHz, in a framing that is not known"},
		"audio": {fsk(4800), true, "4800 baud FSK in an FM radio's audio, in a framing that is not known"},
		"BPSK": {
			satgen.Shape(satgen.BPSK(levels(2400)), 2400, 0.35, rateHz), false,
			"2400 baud BPSK at +3.1 kHz, in a framing that is not known",
		},
		"odd rate": {
			satgen.Shape(satgen.BPSK(levels(7000)), 7000, 0.05, rateHz), false,
			"a signal 7.6 kHz wide at +3.1 kHz, of a kind that is not known",
		},
		"tone": {
			satgen.FSK{Baud: 4800, DeviationHz: 1200, BT: 0.5}.Signal(bytes.Repeat([]byte{0, 1}, 2400), rateHz), true, "",
		},
		"decoded": {known, false, ""},
		"noise":   {make([]complex64, rateHz), false, ""},
	} {
		t.Run(name, func(t *testing.T) {
			channel.NewNoise(1).Add(c.signal, 0.1)
			if c.audio {
				c.signal = channel.FMRadio{WidthHz: 12000}.Audio(c.signal, rateHz)
			} else {
				dsp.NewMixer(rateHz, centreHz).Mix(c.signal, c.signal)
			}
			receiver, err := modem.Any().NewReceiver(modem.Config{SampleRateHz: rateHz, Real: c.audio})
			if err != nil {
				t.Fatal(err)
			}
			receiver.Process(c.signal)
			receiver.Flush()
			var got string
			for _, seen := range receiver.Signal().Unknown {
				got += seen.String()
			}
			if got != c.want {
				t.Errorf("it saw %q, want %q", got, c.want)
			}
		})
	}
}
