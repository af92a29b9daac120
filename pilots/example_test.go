package pilots_test

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/qomodem/qomodem/pilots"
)

func Example() {
	sequence, err := pilots.NewSequence(0)
	if err != nil {
		log.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]complex64, pilots.DataSymbols)
	for i := range data {
		data[i] = complex64(cmplx.Rect(1, math.Pi/2*float64(random.IntN(4))))
	}

	// This stands in for a matched filter's output: the frame from sample 500 on,
	// with a carrier that is 0.004 cycles a symbol off.
	samples := make([]complex64, 4000)
	for n, symbol := range sequence.Insert(data) {
		turned, at := symbol*complex64(cmplx.Rect(1, 2*math.Pi*0.004*float64(n))), 500+pilots.SamplesPerSymbol*n
		samples[at] += turned
		for k := 1; k < 60; k += 2 {
			sinc := complex(float32(math.Sin(math.Pi*float64(k)/2)/(math.Pi*float64(k)/2)*(1-float64(k)/60)), 0)
			samples[at-k] += turned * sinc
			samples[at+k] += turned * sinc
		}
	}

	var searcher pilots.Searcher
	match, found := searcher.Search(samples, []pilots.Target{{Sequence: sequence, MinCoherence: 0.6}})
	if !found {
		log.Fatal("no frame")
	}
	var estimator pilots.Estimator
	timing := pilots.Timing{Start: float64(match.Start), Step: pilots.SamplesPerSymbol}
	estimator.Lock(samples, sequence, pilots.Prior{Timing: timing})
	estimator.Refine(data, 0) // A receiver passes soft decisions on estimator.Symbols().
	fmt.Printf("start %.1f, frequency %.4f\n", estimator.Timing().Start, estimator.Frequency())
	// Output: start 500.0, frequency 0.0040
}
