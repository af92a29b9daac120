//go:build !(amd64 || arm64) || purego

package vec

// Without assembly, every kernel takes its portable form.

func dotReal(x []complex64, taps PairedTaps) complex64 { return dotRealGo(x, taps) }

func dotConj(a, b []complex64) complex64 { return dotConjGo(a, b) }

func correlate(dst, x, taps []float32, stride int) { correlateGo(dst, x, taps, stride) }

func mulComplex(dst, a, b []complex64, scale complex64) { mulComplexGo(dst, a, b, scale) }

func mul(dst, a, b []float32) { mulGo(dst, a, b) }

func addScaled(dst, a, b []float32, scale float32) { addScaledGo(dst, a, b, scale) }

func greater(dst, a, b []float32) { maxGo(dst, a, b) }

func plane(dst, x, y []float32, a, b, c float32) { planeGo(dst, x, y, a, b, c) }

func exp(dst, x []float32, floor float32) { expGo(dst, x, floor) }

func log(dst, x []float32) { logGo(dst, x) }

func dotRealEach(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	dotRealEachGo(dst, x, bank, width, places)
}

func dotConjBlocks(dst, a, b []complex64, block int) { dotConjBlocksGo(dst, a, b, block) }

func mulConj(dst, a, b []complex64) { mulConjGo(dst, a, b) }

func addTurned(dst, x []complex64, scale complex64) { addTurnedGo(dst, x, scale) }

func squaredSizes(dst []float32, x []complex64) { squaredSizesGo(dst, x) }

func total(x []float32) float32 { return totalGo(x) }

func energy(x []float32) float64 { return energyGo(x) }

func bestGain(r *Runs, to int) float32 { return bestGainGo(r, to) }

func radix4(dst, src, twiddles []complex64, stride int) { radix4Go(dst, src, twiddles, stride) }

func maxPower(x []complex64) float32 { return maxPowerGo(x) }
