package leila_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100/leila"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/testkit"
)

// The signals are audio. A tone of unit amplitude is as strong as the beacon, at 50 dB-Hz.
const rateHz, centreHz, beaconPower = 8000, 1500, 0.5

type source = func(audio []float32)

// keyed sends the frequency that it is given for each element, or nothing for 0.
func keyed(elementSeconds float64, hz func(element int) float64) source {
	var n, phase, present float64
	element := -1
	return func(audio []float32) {
		for i := range audio {
			if at := int(n / rateHz / elementSeconds); at != element {
				element, present = at, hz(at)
			}
			n, phase = n+1, phase+2*math.Pi*present/rateHz
			audio[i] = float32(min(present, 1) * math.Sin(phase))
		}
	}
}

func alternating(turnSeconds, shiftHz float64) source {
	return keyed(turnSeconds, func(turn int) float64 { return 1300 + shiftHz*float64(turn%2) })
}

func scaled(s source, power, overBeaconDB float64) source {
	gain := float32(math.Sqrt(beaconPower * dsp.FromDB(overBeaconDB) / power))
	return func(audio []float32) {
		s(audio)
		for i := range audio {
			audio[i] *= gain
		}
	}
}

func voice(seed uint64, overDB float64) source {
	return scaled(transponder.Voice(seed, rateHz), 0.01, overDB)
}

// data is noise that is as dense as a signal of 2400 baud.
func data(overDB float64) source {
	random := rand.New(rand.NewPCG(1, 1))
	return scaled(func(audio []float32) {
		for i := range audio {
			audio[i] = float32(random.NormFloat64())
		}
	}, 2400.0/(rateHz/2), overDB)
}

func mix(seconds float64, sources ...source) []complex64 {
	sum, audio := make([]complex64, int(seconds*rateHz)), make([]float32, int(seconds*rateHz))
	for _, s := range sources {
		s(audio)
		for i, v := range audio {
			sum[i] += complex(v, 0)
		}
	}
	channel.NewNoise(1).Add(sum, beaconPower/2*rateHz/1e5)
	return sum
}

// first returns when a siren is first recognised and where, or NaN.
func first(x []complex64, rateHz float64) (seconds, offsetHz float64) {
	d := leila.NewDetector(rateHz)
	for block := range slices.Chunk(x, 333) {
		seconds += float64(len(block)) / rateHz
		if offsetHz, heard := d.Process(block, centreHz); heard {
			return seconds, offsetHz
		}
	}
	return math.NaN(), 0
}

func TestTheSirenIsRecognisedOverTheSignalThatItAnswers(t *testing.T) {
	siren := func() source { return alternating(0.2, 210) }
	for name, sources := range map[string][]source{
		"alone":            {siren()},
		"20 dB down":       {scaled(siren(), beaconPower, -20)},
		"fast and narrow":  {alternating(0.192, 195)},
		"slow and wide":    {alternating(0.208, 225)},
		"over speech":      {siren(), voice(1, 10)},
		"over a low voice": {siren(), voice(2, 10)},
		"over data":        {siren(), data(10)},
		"around FT8":       {siren(), scaled(transponder.FT8Like(1, rateHz, 1383), 0.125, 10)},
	} {
		seconds, offsetHz := first(mix(3, sources...), rateHz)
		if t.Logf("%s: after %.2f s", name, seconds); !(seconds < 3) || math.Abs(offsetHz+95) > 20 {
			t.Errorf("%s: after %.2f s, at %.0f Hz", name, seconds, offsetHz)
		}
	}
}

func TestOtherSignalsAreNoSiren(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	either := func(a, b float64) func(int) float64 {
		return func(int) float64 { return []float64{a, b}[random.IntN(2)] }
	}
	dots := keyed(0.2, func(n int) float64 { return 1300 * float64(n%2) })
	for name, sources := range map[string][]source{
		"two voices":             {voice(1, 6), voice(2, 0)},
		"data":                   {data(6)},
		"FT8":                    {transponder.FT8Like(1, rateHz, 1300), transponder.FT8Like(2, rateHz, 1510)},
		"RTTY":                   {keyed(0.022, either(1300, 1500))},
		"RTTY's reversals":       {alternating(0.022, 200)},
		"two stations in CW":     {keyed(0.06, either(0, 1300)), keyed(0.1, either(0, 1510))},
		"slow dots by a carrier": {dots, keyed(100, either(1510, 1510))},
		"another shift":          {alternating(0.2, 400)},
		"another pace":           {alternating(0.25, 210)},
		"Scottie's scans":        {keyed(0.428/3, func(n int) float64 { return 1700 + 210*float64(n%3/2) })},
	} {
		if seconds, offsetHz := first(mix(12, sources...), rateHz); !math.IsNaN(seconds) {
			t.Errorf("%s: after %.2f s, at %.0f Hz", name, seconds, offsetHz)
		}
	}
}

func TestLongNoRecordingHoldsASiren(t *testing.T) {
	var total float64
	for _, folder := range []string{"ft8", "sstv", "kg-stv"} {
		paths, _ := filepath.Glob(filepath.Join(testkit.Recording(t, folder), "*.wav"))
		if len(paths) == 0 {
			t.Errorf("nothing is in %s", folder)
		}
		for _, path := range paths {
			source, err := file.Open(path, file.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var x []complex64
			for block := make([]complex64, 1<<14); err == nil; {
				var n int
				n, err = source.Read(block)
				x = append(x, block[:n]...)
			}
			total += float64(len(x)) / source.Format().RateHz
			if seconds, offsetHz := first(x, source.Format().RateHz); !math.IsNaN(seconds) {
				t.Errorf("%s: after %.2f s, at %.0f Hz", path, seconds, offsetHz)
			}
			_ = source.Close()
		}
	}
	for seed := range uint64(5) {
		if seconds, _ := first(mix(60, voice(seed, 6)), rateHz); !math.IsNaN(seconds) {
			t.Errorf("voice %d: after %.2f s", seed, seconds)
		}
	}
	t.Logf("%.0f s of recordings, and 300 s of speech", total)
}

func BenchmarkASecondOfAChannel(b *testing.B) {
	d, second := leila.NewDetector(48000), make([]complex64, 48000)
	channel.NewNoise(1).Add(second, 1)
	for b.Loop() {
		d.Process(second, 0)
	}
}
