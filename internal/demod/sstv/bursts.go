package sstv

import "slices"

// patchBursts covers the streaks that a crash of static or a short fade leaves, with the rows above and below.
// It finds them by a sample of each pixel's noise, which it overwrites.
func patchBursts(levels, noise []float32, width int) {
	const (
		reachRows = 3
		// A burst has burstRatio times the variance of the rows that cover it, usualRatio times the picture's
		// median, and more than leastVariance, which the picture's own edges can give.
		burstRatio, usualRatio, leastVariance = 3, 4, 400
	)
	for row := range slices.Chunk(noise, width) {
		localVariance(row)
	}
	if len(noise) == 0 {
		return
	}
	var some []float64
	for i := 0; i < len(noise); i += 101 {
		some = append(some, float64(noise[i]))
	}
	heard, least := slices.Clone(levels), max(leastVariance, usualRatio*float32(median(some)))
	for i, own := range noise {
		if own < least {
			continue
		}
		sum, weights := heard[i]/own, 1/own
		for rows := -reachRows; rows <= reachRows; rows++ {
			if j := i + rows*width; j >= 0 && j < len(noise) && burstRatio*noise[j] < own {
				// A row is a worse guess the further off it is.
				weight := 1 / (noise[j] + leastVariance*float32(rows*rows))
				sum, weights = sum+weight*heard[j], weights+weight
			}
		}
		levels[i] = sum / weights
	}
}

// localVariance replaces each value with the mean square of those about it.
func localVariance(row []float32) {
	const reach = 12
	sums := make([]float64, len(row)+1)
	for i, v := range row {
		sums[i+1] = sums[i] + float64(v*v)
	}
	for i := range row {
		from, to := max(i-reach, 0), min(i+reach+1, len(row))
		row[i] = float32((sums[to] - sums[from]) / float64(to-from))
	}
}
