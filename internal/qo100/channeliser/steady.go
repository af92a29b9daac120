package channeliser

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// maxSwing is how far a data signal's power may vary from slice to slice, the greatest and
	// the least apart. CW and most speech vary more.
	maxSwing = 1.9
	// maxChiSquared is passed by one look at a steady signal in 2000, with 7 degrees of freedom.
	maxChiSquared = 26
	// hannSpread is how far the window and the overlap raise the variance of a sum of powers.
	hannSpread = 2.05
	// shortestSeconds is a transmission of one frame, less the faint ends of a block.
	shortestSeconds = 0.615
	// A slice in which the whole band has clickRatio times its usual power holds a click.
	clickRatio = 1.15
)

// slicePowers returns a signal's power in each slice of the look, the latest first, and over how many bins.
func (s *Survey) slicePowers(sighting Sighting) (powers [lookSlices]float64, bins int) {
	from, to := max(s.bin(sighting.CentreHz-0.45*sighting.WidthHz), 0), s.bin(sighting.CentreHz+0.45*sighting.WidthHz)
	for bin := from; bin < min(to, len(s.raw)); bin++ {
		if s.raw[bin] >= 3*s.powers[bin] {
			continue // A keyed carrier on top of the signal does not count.
		}
		bins++
		for age := range powers {
			powers[age] += float64(s.slices[s.slot(age)][bin])
		}
	}
	return powers, bins
}

func (s *Survey) slot(age int) int64 { return (s.done + lookSlices - 1 - int64(age)) % lookSlices }

func swings(powers [lookSlices]float64) bool {
	slices.Sort(powers[:])
	return !(powers[lookSlices-2] < maxSwing*powers[1])
}

// varies is Bartlett's test of equal variances ("Properties of sufficiency and statistical tests", 1937).
// It takes only as many slices as some look is sure to have within a lone frame.
func (s *Survey) varies(powers [lookSlices]float64, bins int) bool {
	totals := s.totals
	slices.Sort(totals[:])
	var n, sum, logs float64
	shortestSlices := int(shortestSeconds * float64(s.pace) * lookSlices / s.LookSeconds())
	for age := range min(lookSlices, shortestSlices-slicesBetweenLooks) {
		if s.totals[s.slot(age)] <= clickRatio*totals[lookSlices/2] {
			n, sum, logs = n+1, sum+powers[age], logs+math.Log(powers[age])
		}
	}
	independent := float64(bins) * float64(s.blocksPerSlice) / hannSpread
	return !(2*independent*(n*math.Log(sum/n)-logs) <= maxChiSquared)
}

// Lasted reports whether a sighting kept its power for as long as a lone frame does, somewhere from a time on. That is
// longer than a look, and so rarer in speech.
func (s *Survey) Lasted(sighting Sighting, fromSeconds float64) bool {
	const mostChiSquared = 32 // as maxChiSquared, with 10 degrees of freedom
	from, to := s.bin(sighting.CentreHz-0.45*sighting.WidthHz), s.bin(sighting.CentreHz+0.45*sighting.WidthHz)
	blocks, perSlice := s.bank.Envelope(from, to, fromSeconds), int(s.blocksPerSlice)
	independent := float64((to-from)*perSlice) / hannSpread
	// The first and the last block of a frame may hold only a part of it.
	n := (int(shortestSeconds/s.bank.BlockSeconds()) - 1) / perSlice
	for start := 0; start+n*perSlice <= len(blocks); start++ {
		var sum, logs float64
		for slice := range slices.Chunk(blocks[start:][:n*perSlice], perSlice) {
			power := float64(vec.Total(slice))
			sum, logs = sum+power, logs+math.Log(power)
		}
		if 2*independent*(float64(n)*math.Log(sum/float64(n))-logs) <= mostChiSquared {
			return true
		}
	}
	return false
}
