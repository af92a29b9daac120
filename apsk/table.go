package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/constellation"
	"github.com/qomodem/qomodem/ldpc"
)

// Everything here but the descriptions and thresholds is on-air format.

const fullRateHz = 2570

var mode32APSK = newMode(0, Mode{
	name: "32apsk", description: "32APSK, rate 8/9: the transponder's power limit",
	symbolRateHz: fullRateHz, thresholdCN0dB: 49.25, constellation: constellation.APSK32,
	design: design(27, 1, position{{27, 2}, {6, 14}}, nil, nil, nil, position{{12, 14}}),
})

var modes = []*Mode{mode32APSK}

// DataSymbols is 49 times 31, so each bit position of the labels fills 49 block
// columns of a quasi-cyclic code.
const (
	circulantSize      = 31
	columnsPerPosition = DataSymbols / circulantSize
)

// position gives the degrees of the first block columns of one bit position. The
// rest have degree 3. The profiles come from a search by simulation, with the
// demapper in the loop: the positions differ both in how reliable they are and
// in how much they gain from knowing the others.
type position []struct{ columns, degree int }

func design(blockRows int, seed uint64, positions ...position) ldpc.Design {
	d := ldpc.Design{CirculantSize: circulantSize, BlockRows: blockRows, Seed: seed}
	for _, p := range positions {
		degrees := slices.Repeat([]int{3}, columnsPerPosition)
		rest := degrees
		for _, run := range p {
			rest = rest[copy(rest, slices.Repeat([]int{run.degree}, run.columns)):]
		}
		d.Degrees = append(d.Degrees, degrees...)
	}
	return d
}
