package classify

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The spectrum is summed in cells of about bandCellHz, and those in threes.
	bandCellHz, leastCellBins = 50, 16
	// A band stands bandRatio over the lower quartile about it, for leastBandHz or more.
	bandRatio, leastBandHz = 1.6, 300
	// narrowHz is the widest I/Q that one FM signal can fill.
	narrowHz = 16000
)

// Band is a stretch of the spectrum that something fills.
type Band struct {
	Place
	// CentreHz is the centroid of its power.
	CentreHz float64
	power    float64
}

// Crowds returns, for each short block of the last Look that held several signals, their bands, strongest first.
func (c *Classifier) Crowds() [][]Band { return c.crowds }

// Filled returns the bands of all the short blocks of the last Look. In audio and in narrow I/Q a signal may leave
// no floor to stand on, so there a block with no other band is one itself.
func (c *Classifier) Filled() []Band { return c.filled }

// survey notes the block's bands.
func (c *Classifier) survey(fromSeconds, toSeconds float64) {
	s := &c.block
	cellBins := max(dsp.NextPowerOfTwo(int(bandCellHz/s.binHz/math.Sqrt2)), leastCellBins)
	cellHz, count := float64(cellBins)*s.binHz, len(s.bins)/cellBins
	first := -count / 2
	if c.config.Real {
		first, count = 0, count/2
	}
	s.powers = dsp.Resize(s.powers, count+2)
	for i := range s.powers {
		s.powers[i] = density(s.cell((first+i-1)*cellBins, cellBins))
	}
	cells := s.powers[:count]
	for i := range cells {
		cells[i] += s.powers[i+1] + s.powers[i+2]
	}
	least := int(math.Ceil(leastBandHz / cellHz))
	found := runs(cells, 0, count, least)
	if len(found) == 1 {
		// It may be a radio's passband, with the signals standing on its noise.
		if inner := runs(cells, found[0].from, found[0].to, least); inner != nil {
			found = inner
		}
	}
	if found == nil && (c.config.Real || c.config.SampleRateHz <= narrowHz) {
		found = []run{{0, count}}
	}
	var bands []Band
	for _, r := range found {
		b := Band{Place: Place{fromSeconds, toSeconds, float64(first+r.from) * cellHz, float64(first+r.to) * cellHz}}
		for i, power := range cells[r.from:r.to] {
			b.power += float64(power)
			b.CentreHz += float64(power) * (b.LowHz + (float64(i)+0.5)*cellHz)
		}
		b.CentreHz /= b.power
		if c.searched(b.LowHz, b.HighHz) {
			bands = append(bands, b)
		}
	}
	c.filled = append(c.filled, byPower(joined(bands))...)
	byPower(bands)
	bands = slices.DeleteFunc(bands, func(b Band) bool { return !c.searched(b.CentreHz, b.CentreHz) })
	if len(bands) > 1 {
		c.crowds = append(c.crowds, bands)
	}
}

func byPower(bands []Band) []Band {
	slices.SortStableFunc(bands, func(a, b Band) int { return cmp.Compare(b.power, a.power) })
	return bands
}

// joined takes bands in rising order, and makes one of those that lie as close as the sidebands of one signal.
func joined(bands []Band) (whole []Band) {
	const gapHz = 1000
	for _, b := range bands {
		if len(whole) == 0 || b.LowHz > whole[len(whole)-1].HighHz+gapHz {
			whole = append(whole, b)
			continue
		}
		last := &whole[len(whole)-1]
		last.HighHz, last.power = b.HighHz, last.power+b.power
		last.CentreHz += (b.CentreHz - last.CentreHz) * b.power / last.power
	}
	return whole
}

func (c *Classifier) searched(lowHz, highHz float64) bool {
	centreHz, searchHz := c.config.CentreHz, c.config.SearchHz
	return searchHz == 0 || lowHz <= centreHz+searchHz && highHz >= centreHz-searchHz
}

type run struct{ from, to int }

// runs returns the stretches of so many cells or more, within a range, that stand over its floor.
func runs(cells []float32, from, to, least int) (found []run) {
	if to-from < 2*least {
		return nil
	}
	sorted := slices.Sorted(slices.Values(cells[from:to]))
	level, start := bandRatio*sorted[len(sorted)/4], from
	for i := from; i <= to; i++ {
		if i < to && cells[i] > level {
			continue
		}
		if i-start >= least {
			found = append(found, run{start, i})
		}
		start = i + 1
	}
	return found
}
