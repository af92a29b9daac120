package modem_test

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

func named(tb testing.TB, name string) *modem.Mode {
	tb.Helper()
	mode, err := modem.ByName(name)
	if err != nil {
		tb.Fatal(err)
	}
	return mode
}

func TestFaultsGiveTheirFramesUnderTheirOwnMode(t *testing.T) {
	for _, c := range []struct {
		name, mode string
		crowded    bool // The mode's own receiver follows one signal.
	}{
		{"afsk-on-dc", "afsk1200-ax25", false},
		{"duv-on-dc", "fox-duv", false},
		{"fsk1200-in-ssb", "fsk1200-ax25", false},
		{"fsk9600-in-ssb", "fsk9600-ax25", false},
		{"two-afsk-channels", "afsk1200-ax25", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(testkit.Recording(t, "faults/"+c.name+".frames"))
			if err != nil {
				t.Fatal(err)
			}
			want, mode := slices.Sorted(strings.FieldsSeq(string(text))), named(t, c.mode)
			config, samples := load(t, "faults/"+c.name+".wav", recording{})
			for _, by := range []*modem.Mode{modem.Any(), mode} {
				if c.crowded && by == mode {
					continue
				}
				var got []string
				for _, r := range receive(t, by, config, samples, 4096) {
					got = append(got, hex.EncodeToString(r.Payload))
					if r.Mode != mode {
						t.Errorf("%s gave a frame as %s", by.Name, r.Mode.Name)
					}
				}
				slices.Sort(got)
				if !slices.Equal(got, want) {
					t.Errorf("%s gave %.20q, want %.20q", by.Name, got, want)
				}
			}
		})
	}
}

func TestAnyHearsTwoStationsAtOnce(t *testing.T) {
	config, samples := load(t, "faults/two-stations-24ksps.cs16", recording{rateHz: 24000})
	sequences := map[float64][]int{}
	for _, r := range receive(t, modem.Any(), config, samples, 4096) {
		sequences[math.Round(r.FreqHz)] = append(sequences[math.Round(r.FreqHz)], r.Sequence)
		if !r.Decoded {
			t.Errorf("a frame at %.2f s failed", r.StartSeconds)
		}
	}
	want := []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
	if len(sequences) != 2 || !slices.Equal(sequences[-5000], want) || !slices.Equal(sequences[5000], want) {
		t.Errorf("got %v", sequences)
	}
}

func TestAnyTakesNoIQImageForAStation(t *testing.T) {
	config, samples := load(t, "faults/iq-image.wav", recording{})
	if heard := receive(t, modem.Any(), config, samples, 4096); len(heard) != 1 || math.Round(heard[0].FreqHz) != 6000 {
		t.Errorf("heard %v", census(heard))
	}
}

// Each signal is stronger than the one before, and begins during its first frame, so it draws the mode's own
// receiver away. All lie beside a DC spike.
func TestLongAnyHearsThreeSatellitesOfOneMode(t *testing.T) {
	for _, name := range []string{"afsk1200-ax25", "fsk2400-ax25"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config, random := modem.Config{SampleRateHz: 72000}, rand.New(rand.NewPCG(5, 6))
			samples := noise(config, random, 2.6)
			var sent [][]byte
			for i, hz := range []float64{900, -21000, 20000} {
				signal, frames := satgen.For(name)[0].Burst(random, config.SampleRateHz, 2)
				dsp.NewMixer(config.SampleRateHz, hz).Mix(signal, signal)
				for j, v := range signal {
					samples[j+8000+i*13000] += dsp.Scale(v, float32(3+2*i))
				}
				sent = append(sent, frames...)
			}
			for i := range samples {
				samples[i] += 6
			}
			heard := receive(t, modem.Any(), config, samples, 4096)
			if n := arrivals(heard, named(t, name), sent); n != len(sent) || len(heard) != n {
				t.Errorf("%d of %d frames arrived, among %d", n, len(sent), len(heard))
			}
		})
	}
}

// Audio is not cut into bands, so there the neighbour is told only where to search.
func TestAnyHearsTwoNarrowStationsInOnePassband(t *testing.T) {
	const rateHz = 8000
	mode, random := named(t, "narrow-450"), rand.New(rand.NewPCG(1, 2))
	config := modem.Config{SampleRateHz: rateHz, Real: true}
	samples := noise(config, random, 2*mode.FrameSeconds+2)
	var sent [][]byte
	for i, hz := range []float64{1000, 1800} {
		modulator, err := modem.NewModulator(mode, rateHz)
		if err != nil {
			t.Fatal(err)
		}
		var signal []complex64
		for sequence := range 2 {
			payload := slices.Repeat([]byte{byte(2*i + sequence + 1)}, mode.PayloadBytes)
			frame := modem.Frame{Mode: mode, Sequence: sequence, Last: sequence == 1, Payload: payload}
			if signal, err = modulator.AppendFrame(signal, frame); err != nil {
				t.Fatal(err)
			}
			sent = append(sent, payload)
		}
		signal = modulator.Finish(signal)
		dsp.Normalise(signal)
		dsp.NewMixer(rateHz, hz).Mix(signal, signal)
		for j, v := range signal {
			samples[j+(i+1)*3000] += complex(3*real(v), 0)
		}
	}
	heard := receive(t, modem.Any(), config, samples, 4096)
	if n := arrivals(heard, mode, sent); n != len(sent) || len(heard) != n {
		t.Errorf("%d of %d frames arrived, among %d", n, len(sent), len(heard))
	}
}

// FSK's receiver decodes this audio too, and measures a higher C/N0.
func TestLongAnyCallsAFSKsAudioAFSK(t *testing.T) {
	mode := named(t, "afsk1200-ax25")
	for _, g := range satgen.AX25AFSK1200[1:3] {
		signal, sent := g.Burst(rand.New(rand.NewPCG(1, 2)), g.RateHz, 3)
		config := modem.Config{SampleRateHz: g.RateHz, Real: true}
		heard := receive(t, modem.Any(), config, g.Radio.Audio(signal, g.RateHz), 4096)
		if n := arrivals(heard, mode, sent); n != len(sent) || len(heard) != n {
			t.Errorf("%s: heard %v", g.Name, census(heard))
		}
	}
}
