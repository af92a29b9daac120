package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/ldpc"
)

// codeBatchFrames makes a batch long against the cost of handing it out.
const codeBatchFrames = 50

// CodeExperiment measures an LDPC code on a mode's constellation against Es/N0,
// in white noise with perfect synchronisation. A nil code means the mode's own.
// Unless iterative is set, the demapper runs only once for each frame.
func CodeExperiment(of *modem.Mode, code *ldpc.Code, iterative bool) (Experiment, error) {
	mode := of.LDPC
	if mode == nil {
		return Experiment{}, fmt.Errorf("%s has no LDPC code to simulate alone", of.Name)
	}
	if code == nil {
		code = mode.Code()
	}
	if want := mode.Code().Length(); code.Length() != want {
		return Experiment{}, fmt.Errorf("the code has %d bits, but a frame of %s has %d",
			code.Length(), mode.Name(), want)
	}
	c := &constellation.Constellation{Points: mode.Points(), Probabilities: mode.Probabilities()}
	encoder := ldpc.NewEncoder(code)
	demapping := "single-pass"
	if iterative {
		demapping = "iterative"
	}
	thresholdDB := math.Round(10*(mode.ThresholdCN0dB()-dsp.DB(mode.SymbolRateHz()))) / 10
	return Experiment{
		Name: fmt.Sprintf("%s, (%d, %d) code, perfect sync, %s demapping",
			mode.Name(), code.Length(), encoder.MessageBits(), demapping),
		Axis: "Es/N0, dB", TargetFER: 1e-3, DefaultLevels: levelRange(thresholdDB-0.4, thresholdDB+0.3, 0.1),
		NewTrial: func() (Trial, error) {
			t := &codeTrial{constellation: c, encoder: encoder, decoder: ldpc.NewDecoder(code), iterative: iterative}
			t.cumulative = floats.CumSum(make([]float64, len(c.Points)), c.Probabilities)[:len(c.Points)-1]
			t.llrs = make([]float32, code.Length())
			return t.run, nil
		},
	}, nil
}

type codeTrial struct {
	constellation *constellation.Constellation
	encoder       *ldpc.Encoder
	decoder       *ldpc.Decoder
	demapper      constellation.Demapper
	iterative     bool
	cumulative    []float64 // the probability of each label and those before it, but for the last
	llrs          []float32
}

// run counts as wrong any valid codeword other than the one sent; on the air the
// CRC would stop it.
func (t *codeTrial) run(esN0dB float64, seed uint64) Counts {
	random := rand.New(rand.NewPCG(seed, 0))
	noise := dsp.FromDB(-esN0dB)
	sigma := math.Sqrt(noise / 2)
	counts := Counts{Frames: codeBatchFrames}
	labels := make([]byte, apsk.DataSymbols)
	for range codeBatchFrames {
		// Parity replaces only bits that are uniform, so any shaping stays.
		t.draw(labels, random)
		word, _ := t.encoder.Encode(t.encoder.Message(t.constellation.Word(labels))) // The length is the encoder's own.
		symbols := t.constellation.Map(t.constellation.Labels(word))
		for i := range symbols {
			symbols[i] += complex(float32(sigma*random.NormFloat64()), float32(sigma*random.NormFloat64()))
		}
		t.demapper.Observe(t.constellation, symbols, noise)
		if result := t.decode(); !slices.Equal(result.Bits, word) {
			counts.Errors++
			if result.Valid {
				counts.Wrong++
			}
		}
	}
	return counts
}

func (t *codeTrial) decode() ldpc.Result {
	if t.iterative {
		return t.decoder.DecodeIteratively(&t.demapper)
	}
	t.demapper.Demap(t.llrs, nil)
	result, _ := t.decoder.Decode(t.llrs) // The length is the code's own.
	return result
}

// draw picks random labels. Shaping gives every frame the same composition, so for a
// shaped constellation they are spread evenly over the distribution, and shuffled.
func (t *codeTrial) draw(labels []byte, random *rand.Rand) {
	shaped := slices.Min(t.constellation.Probabilities) != slices.Max(t.constellation.Probabilities)
	for i := range labels {
		quantile := random.Float64()
		if shaped {
			quantile = (float64(i) + quantile) / float64(len(labels))
		}
		labels[i] = byte(sort.SearchFloat64s(t.cumulative, quantile))
	}
	random.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
}
