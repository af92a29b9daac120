package modem_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

var (
	anyBursts = flag.Int("any-bursts", 0,
		"measure what classifying costs in sensitivity, with so many bursts a level")
	anyNoiseSeconds = flag.Float64("any-noise-seconds", 0, "give any this much noise, and measure its memory")
)

// burst returns a satellite's burst between stretches of noise, some way over its threshold.
func burst(
	tb testing.TB, mode *modem.Mode, frames int, marginDB float64, seed uint64,
) (modem.Config, []complex64, [][]byte) {
	g := satgen.For(mode.Name)[0]
	random := rand.New(rand.NewPCG(seed, 0))
	signal, sent := g.Burst(random, g.RateHz, frames)
	silence := make([]complex64, int((0.1+0.3*random.Float64())*g.RateHz))
	path, err := channel.New(channel.Config{
		SampleRateHz: g.RateHz, Seed: seed, SignalPower: 1, CN0dB: mode.ThresholdCN0dB + marginDB,
		OffsetHz: g.CentreHz, Real: g.Real,
	})
	if err != nil {
		tb.Fatal(err)
	}
	samples := path.Flush(path.Process(nil, slices.Concat(silence, signal, silence)))
	if g.Radio != nil {
		samples = g.Radio.Audio(samples, g.RateHz)
	}
	return modem.Config{SampleRateHz: g.RateHz, Real: g.Real || g.Radio != nil}, samples, sent
}

// arrivals counts the frames that were sent, and came under their mode.
func arrivals(heard []modem.Reception, mode *modem.Mode, sent [][]byte) (n int) {
	for _, data := range sent {
		if slices.ContainsFunc(heard, func(r modem.Reception) bool {
			return r.Mode == mode && slices.Equal(r.Payload, data)
		}) {
			n++
		}
	}
	return n
}

// mskMode has the one keying of which TestAnyGetsWhatTheRightModeGets has no short recording.
const mskMode = "dslwp-500"

func TestAnyFindsMSK(t *testing.T) { testAnyFinds(t, named(t, mskMode)) }

// A new satellite is held to this unasked, so its row must say what its signal is.
func TestLongAnyFindsEveryOtherSatellite(t *testing.T) {
	for _, mode := range modem.All() {
		if mode.FromSatellite && mode.Name != mskMode {
			testAnyFinds(t, mode)
		}
	}
}

func testAnyFinds(t *testing.T, mode *modem.Mode) {
	t.Helper()
	config, samples, sent := burst(t, mode, 1, 8, 1)
	heard := receive(t, modem.Any(), config, samples, 4096)
	if n := arrivals(heard, mode, sent); n != len(sent) || len(heard) != n {
		t.Errorf("%s: %d of %d frames arrived, among %v", mode.Name, n, len(sent), census(heard))
	}
}

// The pause retires the first receiver, which must then start again and not repeat itself.
func TestLongAnyFollowsAChangeOfModeHoweverTheInputIsCut(t *testing.T) {
	const rateHz = 8000
	random := rand.New(rand.NewPCG(1, 2))
	var signal []complex64
	var want []string
	var bursts [][2]float64 // from and to, in seconds
	for _, part := range []struct {
		mode         string
		pauseSeconds int
	}{{"bpsk1200-ax25", 5}, {"fsk2400-ax25", 21}, {"bpsk1200-ax25", 1}} {
		samples, sent := satgen.For(part.mode)[0].Burst(random, rateHz, 1)
		want = append(want, fmt.Sprintf("%s %x", part.mode, sent[0]))
		bursts = append(bursts, [2]float64{float64(len(signal)) / rateHz, float64(len(signal)+len(samples)) / rateHz})
		signal = slices.Concat(signal, samples, make([]complex64, part.pauseSeconds*rateHz))
	}
	path, err := channel.New(channel.Config{SampleRateHz: rateHz, Seed: 1, SignalPower: 1, CN0dB: 50, OffsetHz: 300})
	if err != nil {
		t.Fatal(err)
	}
	samples := path.Flush(path.Process(nil, signal))
	var times [2][]float64
	for i, block := range []int{len(samples), 37} {
		var got []string
		for j, r := range receive(t, modem.Any(), modem.Config{SampleRateHz: rateHz}, samples, block) {
			got, times[i] = append(got, fmt.Sprintf("%s %x", r.Mode.Name, r.Payload)), append(times[i], r.StartSeconds)
			if j < len(bursts) && (r.StartSeconds < bursts[j][0] || r.StartSeconds > bursts[j][1]) {
				t.Errorf("frame %d is at %.2f s, outside its burst at %.2f s", j, r.StartSeconds, bursts[j])
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("in blocks of %d, got %.30q, want %.30q", block, got, want)
		}
	}
	if !reflect.DeepEqual(times[0], times[1]) {
		t.Errorf("the times depend on the blocks: %v", times)
	}
}

// The band is wide enough that each trial hears only its own part, and one signal is 15 dB weaker.
func TestAnyHearsTwoSatellitesAtOnce(t *testing.T) {
	config, random := modem.Config{SampleRateHz: 48000}, rand.New(rand.NewPCG(5, 6))
	samples := noise(config, random, 2.5)
	want := map[string]float64{"bpsk2400-ax25": -15000, "fsk4800-ax25": 9000}
	for i, name := range slices.Sorted(maps.Keys(want)) {
		signal, _ := satgen.For(name)[0].Burst(random, config.SampleRateHz, 1)
		dsp.NewMixer(config.SampleRateHz, want[name]).Mix(signal, signal)
		for j, v := range signal {
			samples[j+4000] += dsp.Scale(v, []float32{2, 11}[i])
		}
	}
	heard := receive(t, modem.Any(), config, samples, 4096)
	for _, r := range heard {
		if hz, ok := want[r.Mode.Name]; ok && math.Abs(r.FreqHz-hz) < 200 {
			delete(want, r.Mode.Name)
		}
	}
	if len(heard) != 2 || len(want) > 0 {
		t.Errorf("missed %v, among %v", want, census(heard))
	}
}

func noise(config modem.Config, random *rand.Rand, seconds float64) []complex64 {
	samples := make([]complex64, int(seconds*config.SampleRateHz))
	for i := range samples {
		samples[i] = complex(float32(random.NormFloat64()), 0)
		if !config.Real {
			samples[i] += complex(0, float32(random.NormFloat64()))
		}
	}
	return samples
}

func TestAnyHearsNothingInNoiseOrJunk(t *testing.T) {
	config, random := modem.Config{SampleRateHz: 8000, Real: true}, rand.New(rand.NewPCG(3, 4))
	receiver, err := modem.Any().NewReceiver(config)
	if err != nil {
		t.Fatal(err)
	}
	var heard []modem.Reception
	for _, v := range []float64{0, math.NaN(), math.Inf(1), 1e29, 1e-40} {
		heard = append(heard, receiver.Process(slices.Repeat([]complex64{complex(float32(v), 0)}, 10000))...)
	}
	for range 10 {
		heard = append(heard, receiver.Process(noise(config, random, 1))...)
	}
	heard = append(heard, receiver.Flush()...)
	if len(heard) > 0 {
		t.Errorf("heard %v", census(heard))
	}
	for _, samples := range []int{0, 1, 511, 512, 700} {
		for _, rateHz := range []float64{600, 48000} {
			config := modem.Config{SampleRateHz: rateHz}
			if heard := receive(t, modem.Any(), config, noise(config, random, 2)[:samples], 100); len(heard) > 0 {
				t.Errorf("heard %v", census(heard))
			}
		}
	}
}

func TestAnyInLongNoise(t *testing.T) {
	if *anyNoiseSeconds == 0 {
		t.Skip("a measurement: give -any-noise-seconds")
	}
	for _, config := range []modem.Config{{SampleRateHz: 48000, Real: true}, {SampleRateHz: 48000}} {
		t.Run(fmt.Sprintf("audio=%v", config.Real), func(t *testing.T) {
			receiver, err := modem.Any().NewReceiver(config)
			if err != nil {
				t.Fatal(err)
			}
			random := rand.New(rand.NewPCG(7, 8))
			var heard []modem.Reception
			var heapMB [10]uint64
			for i := range heapMB {
				for range int(*anyNoiseSeconds) / len(heapMB) {
					heard = append(heard, receiver.Process(noise(config, random, 1))...)
				}
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				heapMB[i] = stats.HeapAlloc >> 20
			}
			heard = append(heard, receiver.Flush()...)
			t.Logf("%d frames; live heap in MB: %v", len(heard), heapMB)
			if len(heard) > 0 || slices.Min(heapMB[5:]) > slices.Max(heapMB[:5])+2 {
				t.Errorf("it heard %v, or its memory grows", census(heard))
			}
		})
	}
}

func TestAnyRefusesAnInputThatHoldsNoMode(t *testing.T) {
	for _, rateHz := range []float64{0, 100, 1e9, math.NaN()} {
		if _, err := modem.Any().NewReceiver(modem.Config{SampleRateHz: rateHz}); err == nil {
			t.Errorf("%g S/s is taken", rateHz)
		}
	}
}

func TestAnySensitivity(t *testing.T) {
	if *anyBursts == 0 {
		t.Skip("a measurement: give -any-bursts")
	}
	for _, name := range []string{
		"bpsk9600-ax25", "fsk9600-ax25", "funcube", "qo100-beacon", "fox-duv", "dslwp-250", "dslwp-500",
	} {
		t.Run(name, func(t *testing.T) {
			mode, _ := modem.ByName(name)
			for marginDB := 0.0; marginDB <= 6; marginDB += 2 {
				var own, byAny int
				for seed := range uint64(*anyBursts) {
					config, samples, sent := burst(t, mode, 1, marginDB, seed)
					own += arrivals(receive(t, mode, config, samples, 4096), mode, sent)
					byAny += arrivals(receive(t, modem.Any(), config, samples, 4096), mode, sent)
				}
				t.Logf("%s, %g dB over its threshold: %d frames, and %d with any", name, marginDB, own, byAny)
				if byAny >= own {
					return
				}
			}
			t.Error("any still loses frames")
		})
	}
}
