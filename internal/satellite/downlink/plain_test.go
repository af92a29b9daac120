package downlink_test

import (
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/legacy/format"
)

var plainSeeds = flag.Int("plain-seeds", 0, "measure each recording against a plain decoder, with so many seeds")

const plainPerSymbol = 4

// plainSymbols is the demodulator to beat: a discriminator, a low-pass at 0.6 of the symbol rate, and timing that
// is averaged over 400 symbols on both sides. It is told the centre and the rate, which ours must find.
func plainSymbols(r recording, w downlink.Waveform, config format.Config, samples []complex64) (symbols []float64) {
	const reach = 400 * plainPerSymbol
	rateHz, baud := config.SampleRateHz, w.SymbolRateHz
	if r.satellite == "Astrocast 0.1" {
		baud = 9677.7
	}
	outHz := plainPerSymbol * baud
	lowPass := func(x []complex64, cutoffHz float64) []complex64 {
		resampler := dsp.NewKernelResampler(dsp.LowPass(rateHz, cutoffHz-0.2*baud, cutoffHz+0.2*baud), rateHz/outHz)
		rateHz = outHz
		return resampler.Flush(resampler.Process(nil, x))
	}
	x := slices.Clone(samples)
	if !config.Real || w.Modulation == downlink.AFSK {
		dsp.NewMixer(rateHz, -r.centreHz-w.ToneCentreHz).Mix(x, x)
		halfWidth := 0.6
		if r.satellite == "Astrocast 0.1" || r.satellite == "Reaktor Hello World" {
			halfWidth = 0.9
		}
		x = lowPass(x, halfWidth*baud)
		for i, frequency := range new(fm.Discriminator).Process(nil, x) {
			x[i] = complex(frequency, 0)
		}
	}
	x = lowPass(x, 0.6*baud)
	sums, lines := make([]float64, len(x)+1), make([]complex128, len(x)+1)
	for i, v := range x {
		sums[i+1] = sums[i] + float64(real(v))
	}
	level := make([]float64, len(x))
	for i, v := range x {
		from, to := max(i-reach/2, 0), min(i+reach/2, len(x))
		level[i] = float64(real(v)) - (sums[to]-sums[from])/float64(to-from)
		lines[i+1] = lines[i] + cmplx.Rect(level[i]*level[i], -2*math.Pi*float64(i)/plainPerSymbol)
	}
	for at := float64(plainPerSymbol); int(at)+plainPerSymbol < len(x); at += plainPerSymbol {
		line := lines[min(int(at)+reach, len(x))] - lines[max(int(at)-reach, 0)]
		at += math.Remainder(-cmplx.Phase(line)/(2*math.Pi)*plainPerSymbol-at, plainPerSymbol)
		i := int(at)
		symbols = append(symbols, level[i]+(at-float64(i))*(level[i+1]-level[i]))
	}
	return symbols
}

// plainFrames gives the plain demodulator's symbols to our own deframer. They are sliced hard, but for
// Viterbi's algorithm in ccsds, and for usp, which has all of our soft decoding.
func plainFrames(r recording, g downlink.Group, config format.Config, samples []complex64) (frames [][]byte) {
	const reach = 100
	symbols := plainSymbols(r, g[0].Waveform, config, samples)
	sizes, powers := make([]float64, len(symbols)+1), make([]float64, len(symbols)+1)
	for i, v := range symbols {
		sizes[i+1], powers[i+1] = sizes[i]+math.Abs(v), powers[i]+v*v
	}
	soft := make([]float32, len(symbols))
	for i, v := range symbols {
		from, to := max(i-reach, 0), min(i+reach, len(symbols))
		size, power := (sizes[to]-sizes[from])/float64(to-from), (powers[to]-powers[from])/float64(to-from)
		soft[i] = float32(2 * size * v / (power - size*size + 1e-20))
	}
	f := g[len(g)-1].Framing
	if f.Conv != "dsn" {
		return deframe(f, soft)
	}
	f.Conv = "none"
	for pairing := range 2 {
		var decoded []float32
		for _, bit := range fec.ConvDSN.Viterbi(soft[pairing:][:len(soft)/2*2-2], 0) {
			decoded = append(decoded, float32(bit)-0.5)
		}
		frames = append(frames, deframe(f, decoded)...)
	}
	return frames
}

func deframe(f framing.Framing, soft []float32) (frames [][]byte) {
	const hardRatio = 7
	symbols := make([]complex64, len(soft))
	for i, ratio := range soft {
		if f.Name != "usp" {
			ratio = float32(math.Copysign(hardRatio, float64(ratio)))
		}
		symbols[i] = complex(ratio, 0)
	}
	deframer := framing.NewDeframer([]framing.Framing{f}, 1)
	for _, found := range append(deframer.Push(symbols), deframer.Flush()...) {
		frames = append(frames, found.Data)
	}
	return frames
}

// noisy adds white noise, whose power is in dB over the recording's.
func noisy(samples []complex64, audio bool, noiseDB float64, seed uint64) []complex64 {
	random, sigma := rand.New(rand.NewPCG(seed, 0)), math.Sqrt(dsp.MeanPower(samples)*dsp.FromDB(noiseDB))
	out := slices.Clone(samples)
	for i := range out {
		if audio {
			out[i] += complex(float32(sigma*random.NormFloat64()), 0)
		} else {
			out[i] += dsp.Scale(complex(float32(random.NormFloat64()), float32(random.NormFloat64())), float32(sigma/math.Sqrt2))
		}
	}
	return out
}

// halfPointDB returns the added noise at which a decoder gets half of the known frames, searching from a guess.
func halfPointDB(share func(noiseDB float64) float64, guessDB, stepDB float64) float64 {
	const lowestDB = -30
	at, here := guessDB, share(guessDB)
	if here < 0.5 {
		stepDB = -stepDB
	}
	for ; at > lowestDB; at += stepDB {
		next := share(at + stepDB)
		if (next < 0.5) != (here < 0.5) {
			return at + stepDB*(here-0.5)/(here-next)
		}
		here = next
	}
	return math.Inf(-1)
}

// gainDB returns how much more noise our receiver takes than the plain decoder.
func gainDB(t *testing.T, r recording, seeds int) float64 {
	t.Helper()
	samples, config := sattest.ReadRaw(t, "cubesats/"+r.file, r.rateHz)
	g, want := r.group(t), r.expected(t)
	share := func(seeds int, decode func([]complex64) [][]byte) func(float64) float64 {
		return func(noiseDB float64) float64 {
			var lost int
			for seed := range uint64(seeds) {
				lost += len(missing(decode(noisy(samples, config.Real, noiseDB, seed)), want))
			}
			return 1 - float64(lost)/float64(seeds*len(want))
		}
	}
	plain := func(x []complex64) [][]byte { return plainFrames(r, g, config, x) }
	roughDB := max(halfPointDB(share(1, plain), -6, 3), -30)
	plainDB := halfPointDB(share(seeds, plain), roughDB, 1)
	oursDB := halfPointDB(share(seeds, func(x []complex64) [][]byte { return receive(t, g, config, x) }),
		max(plainDB, -12)+0.5, 1)
	t.Logf("half of the frames with noise at %.1f dB, and the plain decoder at %.1f: %+.1f dB", oursDB, plainDB, oursDB-plainDB)
	return oursDB - plainDB
}

func TestAgainstAPlainDecoder(t *testing.T) {
	if *plainSeeds == 0 {
		t.Skip("a measurement: give -plain-seeds")
	}
	for _, r := range recordings {
		if r.group(t)[0].Modulation != downlink.BPSK {
			t.Run(r.name(), func(t *testing.T) {
				if gainDB(t, r, *plainSeeds) <= 0 {
					t.Error("the plain decoder is as good")
				}
			})
		}
	}
}
