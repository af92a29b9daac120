package modem_test

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

var centres = flag.Int("centres", 1, "steps in the sweep of each mode's centre, in audio and in I/Q")

// transmission returns so many frames of random content, and their signal.
func transmission(t *testing.T, random *rand.Rand, mode *modem.Mode, rateHz float64, frames int) (
	sent []modem.Frame, signal []complex64,
) {
	t.Helper()
	modulator, err := modem.NewModulator(mode, rateHz)
	if err != nil {
		t.Fatal(err)
	}
	for n := range frames {
		frame := modem.Frame{Mode: mode, Sequence: n, Last: n == frames-1, Payload: make([]byte, mode.PayloadBytes)}
		for i := range frame.Payload {
			frame.Payload[i] = byte(random.Uint32())
		}
		if signal, err = modulator.AppendFrame(signal, frame); err != nil {
			t.Fatal(err)
		}
		sent = append(sent, frame.AsHeard())
	}
	return sent, modulator.Finish(signal)
}

func heardThrough(t *testing.T, mode *modem.Mode, config channel.Config, signal []complex64) []modem.Reception {
	t.Helper()
	path, err := channel.New(config)
	if err != nil {
		t.Fatal(err)
	}
	receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: config.SampleRateHz, Real: config.Real})
	if err != nil {
		t.Fatal(err)
	}
	return append(receiver.Process(path.Flush(path.Process(nil, signal))), receiver.Flush()...)
}

// The sweep takes both ends of the range that holds a mode, and a random centre in each step between them.
func TestLongEachFrameComesOnceAndOnTimeAtEveryCentre(t *testing.T) {
	for _, mode := range modem.All() {
		if !mode.CanSend() {
			continue // Package legacy sweeps these.
		}
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			random, rateHz := rand.New(rand.NewPCG(1, 2)), max(8000, 3*mode.BandwidthHz)
			sent, signal := transmission(t, random, mode, rateHz, 2)
			config := channel.Config{SampleRateHz: rateHz, SignalPower: modem.Amplitude * modem.Amplitude}
			config.CN0dB = mode.ThresholdCN0dB + 20
			reference := heardThrough(t, mode, config, signal)
			if len(reference) == 0 {
				t.Fatal("no frame at 0 Hz")
			}
			for _, config.Real = range []bool{true, false} {
				lowHz, highHz := (mode.BandwidthHz-rateHz)/2, (rateHz-mode.BandwidthHz)/2
				if config.Real {
					lowHz = mode.BandwidthHz / 2
				}
				swept := []float64{lowHz, highHz}
				for step := range *centres {
					swept = append(swept, lowHz+(highHz-lowHz)*(float64(step)+random.Float64())/float64(*centres))
				}
				for _, config.OffsetHz = range swept {
					config.Seed, config.CN0dB = random.Uint64(), mode.ThresholdCN0dB+3+15*random.Float64()
					lead := make([]complex64, random.IntN(int(rateHz/2)))
					got := heardThrough(t, mode, config, slices.Concat(lead, signal, lead))
					if len(got) != len(sent) {
						t.Errorf("audio %v, %.0f Hz, %.0f dB-Hz: %d frames",
							config.Real, config.OffsetHz, config.CN0dB, len(got))
						continue
					}
					for n, r := range got {
						firstSeconds := reference[0].StartSeconds + float64(len(lead))/rateHz
						wantSeconds := firstSeconds + float64(n)*mode.FrameSeconds
						late := (r.StartSeconds - wantSeconds) * mode.SymbolRateHz
						if !r.Decoded || !bytes.Equal(r.Payload, sent[n].Payload) || math.Abs(late) > 0.5 ||
							math.Abs(r.FreqHz-config.OffsetHz) > 2 {
							t.Errorf("audio %v, %.0f Hz: frame %d, decoded %v, at %.0f Hz and %.1f symbols late",
								config.Real, config.OffsetHz, n, r.Decoded, r.FreqHz, late)
						}
					}
				}
			}
		})
	}
}
