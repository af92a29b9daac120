package downconv_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/testkit"
)

func tone(rateHz, hz float64, n int) []complex64 {
	x := slices.Repeat([]complex64{1}, n)
	dsp.NewMixer(rateHz, hz).Mix(x, x)
	return x
}

func TestPassband(t *testing.T) {
	for offsetHz, passes := range map[float64]bool{
		0: true, 19e3: true, -19e3: true, 30e3: false, -48e3: false, 500e3: false,
	} {
		c := newConverter(downconv.Config{InputHz: 2.4e6, ErrorHz: -7e3}, 48e3, 200e3)
		gainDB := dsp.DB(dsp.MeanPower(c.Process(nil, tone(2.4e6, 193e3+offsetHz, 50000))[100:]))
		if passes && math.Abs(gainDB) > 0.02 || !passes && gainDB > -65 {
			t.Errorf("the gain at %g Hz is %.2f dB", offsetHz, gainDB)
		}
	}
}

func TestRetuningKeepsPhaseAndTime(t *testing.T) {
	for _, lock := range []bool{false, true} {
		c := newConverter(downconv.Config{InputHz: 96e3, Lock: lock}, narrowHz, 5000)
		in := tone(96e3, 5000, 96000)
		out := c.Process(nil, in[:48000])
		if late := narrowHz/2 - len(out); late > narrowHz/7 {
			t.Errorf("the output is %d samples late", late)
		}
		// The stream is held back by whole ticks of 5 ms.
		changedSeconds := math.Ceil(float64(len(out))/narrowHz*200) / 200
		c.signalHz = 5033
		out = c.Flush(c.Process(out, in[48000:]))
		near(t, "the length", float64(len(out)), narrowHz, 0)
		for i := 100; i < len(out)-100; i++ {
			want := dsp.Phasor(-2 * math.Pi * 33 * max(0, float64(i)/narrowHz-changedSeconds))
			if dsp.Power(out[i]-want) > 1e-4 {
				t.Fatalf("lock %v: sample %d is %v, want %v", lock, i, out[i], want)
			}
		}
		c = newConverter(downconv.Config{InputHz: 96e3, Lock: lock}, narrowHz, 101e3)
		near(t, "the power from outside the input", dsp.MeanPower(c.Process(nil, in)), 0, 0)
	}
}

func TestBlockSizeDoesNotMatter(t *testing.T) {
	sky := transponder.Config{RateHz: 16001, BeaconHz: 2000, ErrorHz: 700, DriftHzPerS: 9}
	wide, whole := newSky(sky).Process(nil, silence(1.5)), converterFor(sky, true)
	want := whole.Process(nil, wide)
	testkit.Check(t, func(t *rapid.T) {
		cut := converterFor(sky, true)
		var got []complex64
		for block := range slices.Chunk(wide, rapid.IntRange(1, 5000).Draw(t, "size")) {
			got = cut.Process(got, block)
		}
		if !slices.Equal(got, want) || cut.State() != whole.State() {
			t.Fatalf("the output differs, or the state: %+v", cut.State())
		}
	})
}

func TestBadConfig(t *testing.T) {
	for want, rates := range map[string][2]float64{"must be positive": {math.NaN(), 48e3}, "fall by": {1e6, 0}} {
		if _, err := downconv.NewConverter(rates[0], rates[1]); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v gives %v, want %q", rates, err, want)
		}
	}
	for want, config := range map[string]downconv.Config{
		"a beacon within": {InputHz: 1e6, Lock: true, BeaconHz: 800e3},
		"search range":    {InputHz: 1e6, Lock: true, SearchHz: -1},
		"at least 8000":   {InputHz: 4e3, Lock: true},
	} {
		if _, err := downconv.New(config); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v gives %v, want %q", config, err, want)
		}
	}
}

// BenchmarkReceive runs a Converter and a Receiver on a busy transponder at 2.4 MS/s.
func BenchmarkReceive(b *testing.B) {
	const rateHz, outputHz = 2.4e6, 48e3
	for _, name := range []string{"locked", "searching"} {
		b.Run(name, func(b *testing.B) {
			locked := name == "locked"
			sky := newSky(transponder.Config{
				RateHz: rateHz, BeaconHz: 300e3, UplinkHz: 300e3 + signalFromBeaconHz, UplinkCN0dB: 51, Busy: true,
			})
			sky.SetBeacon(locked)
			uplink, _ := transmission(6)
			wide := sky.Process(make([]complex64, 0, len(uplink)*rateHz/narrowHz), uplink)
			c := newConverter(downconv.Config{
				InputHz: rateHz, Lock: true, BeaconHz: 300e3,
			}, outputHz, 300e3+signalFromBeaconHz)
			narrow, receiver, frames := c.Process(nil, wide), newReceiver(outputHz), 0
			for b.Loop() {
				for block := range slices.Chunk(wide, 16384) {
					narrow = c.Process(narrow[:0], block)
					frames += countDecoded(receiver.Process(narrow))
				}
			}
			if c.State().Locked != locked || frames == 0 {
				b.Fatalf("%d frames, and %+v", frames, c.State())
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/(float64(b.N*len(wide))/rateHz), "%core")
		})
	}
}
