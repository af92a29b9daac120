package psk_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

const rateHz = 16000

var bpsk = psk.Waveform{SymbolRateHz: 1200, RollOff: 0.35, HoldSymbols: 4000}

// tape is a deframer that keeps all its symbols.
type tape struct{ symbols []complex64 }

func (t *tape) Push(symbols []complex64) []psk.Found {
	t.symbols = append(t.symbols, symbols...)
	return nil
}

func (t *tape) Flush() []psk.Found { return nil }

// burst returns random bits, and their signal through a channel with noise before and after.
func burst(t *testing.T, config channel.Config, count int, esN0dB float64) (bits []byte, samples []complex64) {
	t.Helper()
	random := rand.New(rand.NewPCG(config.Seed, 1))
	for range count {
		bits = append(bits, byte(random.IntN(2)))
	}
	config.SampleRateHz, config.SignalPower, config.CN0dB = rateHz, 1, esN0dB+dsp.DB(bpsk.SymbolRateHz)
	path, err := channel.New(config)
	if err != nil {
		t.Fatal(err)
	}
	quiet := make([]complex64, rateHz/2+random.IntN(rateHz/2))
	signal := satgen.Shape(satgen.BPSK(bits), bpsk.SymbolRateHz, bpsk.RollOff, rateHz)
	return bits, path.Flush(path.Process(nil, slices.Concat(quiet, signal, quiet)))
}

func demodulate(t *testing.T, audio bool, samples []complex64, blockSize int) (tapes []*tape) {
	t.Helper()
	receiver, err := psk.NewReceiver(bpsk, format.Config{SampleRateHz: rateHz, Real: audio}, func() psk.Deframer {
		tapes = append(tapes, &tape{})
		return tapes[len(tapes)-1]
	})
	if err != nil {
		t.Fatal(err)
	}
	for block := range slices.Chunk(samples, blockSize) {
		receiver.Process(block)
	}
	receiver.Flush()
	return tapes
}

// match returns the symbols of the tape that has the bits, times what was sent,
// so that a right one is positive. A slip of timing or phase spoils all after it.
func match(bits []byte, tapes []*tape) (best []float64) {
	bestSum := 0.0
	for _, t := range tapes {
		limited := make([]float64, len(t.symbols))
		for i, symbol := range t.symbols {
			limited[i] = math.Tanh(float64(real(symbol)))
		}
		for lag := range max(len(t.symbols)-len(bits)+1, 0) {
			var sum float64
			for i, bit := range bits[:min(len(bits), 500)] {
				sum += limited[lag+i] * (2*float64(bit) - 1)
			}
			if math.Abs(sum) > bestSum {
				bestSum, best = math.Abs(sum), make([]float64, len(bits))
				for i, bit := range bits {
					best[i] = float64(real(t.symbols[lag+i])) * (2*float64(bit) - 1) * math.Copysign(1, sum)
				}
			}
		}
	}
	return best
}

func wrong(products []float64) (count int) {
	for _, p := range products {
		if p <= 0 {
			count++
		}
	}
	return count
}

func TestLongErrorRateAndConfidenceAreThoseOfTheory(t *testing.T) {
	const esN0dB, count = 4, 60_000
	bits, samples := burst(t, channel.Config{OffsetHz: -3210}, count, esN0dB)
	products := match(bits, demodulate(t, false, samples, 4096))
	var llr float64
	for _, p := range products {
		llr += p / count
	}
	// 0.2 dB less would give 15 % more errors.
	esN0 := dsp.FromDB(esN0dB)
	if ratio := float64(wrong(products)) / count / (math.Erfc(math.Sqrt(esN0)) / 2); ratio < 0.88 ||
		ratio > 1.15 || math.Abs(llr/(4*esN0)-1) > 0.1 {
		t.Errorf("%.2f times the errors of theory; mean LLR %.2f, want %.2f", ratio, llr, 4*esN0)
	}
}

// ssbFilter passes 300 to 2700 Hz of audio.
func ssbFilter(samples []complex64) []complex64 {
	taps := dsp.LowPass(rateHz, 1100, 1300).Taps()
	for i := range taps {
		taps[i] *= 2 * real(dsp.Phasor(2*math.Pi*1500/rateHz*float64(i-len(taps)/2)))
	}
	return dsp.NewFIR(taps).Process(nil, samples)
}

func TestEverySymbolOfABurstIsFound(t *testing.T) { checkBursts(t, 0, 1) }

func TestLongEverySymbolOfABurstIsFound(t *testing.T) { checkBursts(t, 2, 3, 4, 5, 6, 7) }

func checkBursts(t *testing.T, seeds ...uint64) {
	echo := func(x []complex64) []complex64 {
		return dsp.NewFIR(slices.Concat([]float32{1}, make([]float32, 12), []float32{0.45})).Process(nil, x)
	}
	carriers := []channel.Carrier{
		{OffsetHz: 1300, LevelDB: 15}, {OffsetHz: -3000, LevelDB: 25}, {OffsetHz: 5000, LevelDB: 20},
	}
	for name, c := range map[string]struct {
		config  channel.Config
		symbols int
		after   func([]complex64) []complex64
	}{
		"200 symbols, no preamble": {config: channel.Config{OffsetHz: 5000}, symbols: 200},
		"2 % fast, drifting up":    {config: channel.Config{OffsetHz: -2000, ClockPPM: 20000, DriftHzPerS: 150}},
		"2 % slow, drifting down": {
			config: channel.Config{Real: true, OffsetHz: 6000, ClockPPM: -20000, DriftHzPerS: -150},
		},
		"phase noise":            {config: channel.Config{WanderHz: 15, WanderSeconds: 1, LinewidthHz: 1}},
		"strong carriers about":  {config: channel.Config{Carriers: carriers}},
		"low in an SSB passband": {config: channel.Config{Real: true, OffsetHz: 1000}, after: ssbFilter},
		"an echo":                {config: channel.Config{OffsetHz: 700}, after: echo},
		"very quiet":             {config: channel.Config{GainDB: -300}},
		"very loud":              {config: channel.Config{GainDB: 300}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, seed := range seeds {
				c.config.Seed = seed
				bits, samples := burst(t, c.config, cmp.Or(c.symbols, 2000), 11)
				if c.after != nil {
					samples = c.after(samples)
				}
				if products := match(bits, demodulate(t, c.config.Real, samples, 4096)); products == nil ||
					wrong(products) > 1 {
					t.Errorf("seed %d: %d of %d symbols are wrong", seed, wrong(products), len(products))
				}
			}
		})
	}
}

func TestLongSymbolsStayCountedThroughAFade(t *testing.T) {
	for seed := range uint64(8) {
		config := channel.Config{
			Seed: seed, ClockPPM: 1750, Gaps: []channel.Gap{{StartSeconds: 5, Seconds: 1.5, Zeroed: true}},
		}
		bits, samples := burst(t, config, 10_000, 5)
		channel.NewNoise(seed+100).Add(samples, rateHz/bpsk.SymbolRateHz/dsp.FromDB(8))
		products := match(bits, demodulate(t, false, samples, 4096))
		// The phase may come back either way up.
		if products == nil || min(wrong(products[8000:]), 2000-wrong(products[8000:])) > 100 {
			t.Errorf("seed %d: the symbols after the fade are out of step", seed)
		}
	}
}

func TestBlockCutsAndJunkChangeNothing(t *testing.T) {
	bits, samples := burst(t, channel.Config{OffsetHz: 1000}, 3000, 10)
	random := rand.New(rand.NewPCG(1, 2))
	junk := make([]complex64, 4*rateHz)
	for i := range rateHz {
		junk[i] = complex(math.Float32frombits(random.Uint32()), float32(math.NaN()))
		junk[rateHz+i] = complex(math.Float32frombits(random.Uint32()), 0)
		junk[2*rateHz+i] = dsp.Phasor(float64(i))
	}
	samples = append(junk, samples...)
	whole, cut := demodulate(t, false, samples, len(samples)), demodulate(t, false, samples, 77)
	if !slices.EqualFunc(whole, cut, func(a, b *tape) bool { return slices.Equal(a.symbols, b.symbols) }) {
		t.Error("the symbols depend on the block size")
	}
	if products := match(bits, whole); products == nil || wrong(products) > 0 {
		t.Errorf("%d of %d symbols are wrong", wrong(products), len(products))
	}
}
