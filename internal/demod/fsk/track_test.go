package fsk

import (
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/psk"
)

// A marked frame begins with a symbol of size markSize, and is sound unless one of its symbols is 0.
const markSize, markedSymbols = 99, 5000

// markedDeframer counts the frames that it has had to read to their end.
type markedDeframer struct {
	decodes     *int
	count, left int64
	spoilt      bool
}

func (d *markedDeframer) Push(symbols []complex64) (found []psk.Found) {
	for _, symbol := range symbols {
		if real(symbol) == markSize {
			d.left, d.spoilt = markedSymbols, false
		}
		d.count, d.left, d.spoilt = d.count+1, d.left-1, d.spoilt || symbol == 0
		if d.left == 0 {
			*d.decodes++
			if !d.spoilt {
				found = append(found, psk.Found{First: d.count - markedSymbols, Symbols: markedSymbols})
			}
		}
	}
	return found
}

func (*markedDeframer) Flush() []psk.Found { return nil }

func TestADetectorIsDeframedOnlyWhereItMayHelp(t *testing.T) {
	const windows, frameAt, doubtAt, detectors = 12, 1000, 5000, 3
	for name, c := range map[string]struct {
		doubt bool
		// spoilt is how many detectors are wrong where there is doubt.
		spoilt, decodes int
	}{
		"sure":                {false, 0, 1},
		"the first is right":  {true, 0, 1},
		"the second is right": {true, 1, 2},
		"the last is right":   {true, 2, 3},
	} {
		var made, decodes int
		track := newTrack(1, make([]float64, detectors), func(float64) psk.Deframer {
			made++
			return &markedDeframer{decodes: &decodes}
		})
		random, signs := rand.New(rand.NewPCG(1, 1)), make([]float64, windows*hopSymbols+windowSymbols)
		for i := range signs {
			signs[i] = sign(random.NormFloat64())
		}
		signs[frameAt] = markSize
		var found []candidate
		for start := 0; start < windows*hopSymbols; start += hopSymbols {
			values := signs[start:][:windowSymbols]
			r := &reading{eye: &eye{values: values}, ratios: [][]float64{values}, freqHz: evenly, snr: evenly}
			for k := range values {
				r.eye.times = append(r.eye.times, float64(k)+0.5)
			}
			if k := doubtAt - start; c.doubt && k >= marginSymbols && k < marginSymbols+hopSymbols {
				r.ratios = [][]float64{values, values, values}
				for i := range c.spoilt {
					r.ratios[i] = append(append(values[:k:k], 0), values[k+1:]...)
				}
			}
			found = append(found, track.extend(r, float64(start))...)
		}
		if len(found) != 1 || found[0].from != frameAt || decodes != c.decodes || !c.doubt && made != 1 {
			t.Errorf("%s: %+v, from %d deframers and %d decodes", name, found, made, decodes)
		}
	}
}
