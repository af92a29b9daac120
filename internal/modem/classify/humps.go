package classify

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// A hump is measured in humpParts, and each must have leastPartShare of their mean over the flanks. A carrier
	// fills only one.
	humpParts, leastPartShare = 4, 0.3
	// maxHumps are kept of each block.
	maxHumps = 16
)

// Humps returns the places of the last Look where something of a small width stands over the spectrum on both
// sides, as slow FSK does. It has too few symbols in a block to show a clock. The strongest are first.
func (c *Classifier) Humps(widthHz float64) []Band { return c.humps[widthHz] }

// SeekHumps adds a width to those that Humps can be asked for.
func (c *Classifier) SeekHumps(widthHz float64) { c.humps[widthHz] = nil }

// findHumps looks at the block in cells of half a part.
func (c *Classifier) findHumps(widthHz, fromSeconds, toSeconds float64) (humps []Band) {
	const innerCells, guardCells, flankCells = 2 * humpParts, 2, 6
	s := &c.block
	cellBins := widthHz / innerCells / s.binHz
	if cellBins < 1 {
		return nil
	}
	count := int(float64(len(s.bins))/cellBins) / 2 * 2
	first := -count / 2
	if c.config.Real {
		first, count = 0, min(count/2, int(audioTopHz/s.binHz/cellBins))
	}
	s.powers = dsp.Resize(s.powers, count)
	for i := range s.powers {
		from := int(math.Floor(float64(first+i) * cellBins))
		s.powers[i] = density(s.cell(from, int(math.Floor(float64(first+i+1)*cellBins))-from))
	}
	mean := func(from, cells int) (sum float32) {
		for _, power := range s.powers[from:][:cells] {
			sum += power
		}
		return sum / float32(cells)
	}
	// Noise seldom passes this anywhere in a block: the logarithm of a ratio of two powers is nearly normal.
	deviations := 1 + math.Sqrt(2*math.Log(max(float64(count)/innerCells, 1)))
	least := float32(math.Exp(deviations * math.Sqrt((1.0/innerCells+1.0/flankCells)/cellBins)))
	for at := guardCells + flankCells; at+innerCells+guardCells+flankCells <= count; at++ {
		inner, floor := mean(at, innerCells), mean(at-guardCells-flankCells, flankCells)
		if inner < least*floor {
			continue
		}
		floor = max(floor, mean(at+innerCells+guardCells, flankCells))
		filled := inner >= least*floor
		for part := range humpParts {
			filled = filled && mean(at+2*part, 2)-floor >= leastPartShare*(inner-floor)
		}
		lowHz := float64(first+at) * cellBins * s.binHz
		if filled && c.searched(lowHz, lowHz+widthHz) {
			humps = append(humps, Band{Place{fromSeconds, toSeconds, lowHz, lowHz + widthHz}, lowHz + widthHz/2, float64(inner)})
			at += innerCells
		}
	}
	return slices.Clip(byPower(humps)[:min(len(humps), maxHumps)])
}

// audioTopHz is the top of the widest SSB filter.
const audioTopHz = 4000
