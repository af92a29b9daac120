package sstv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// patch is the side of the squares that are transformed, and patchStep how many rows apart they lie.
	patch, patchStep = 8, 2
	// threshold is in standard deviations of the noise.
	threshold = 2.7
)

// spectrum is the variance of a row's noise in each term of a cosine transform along it.
type spectrum [patch]float32

// basis[k] is term k of the orthonormal cosine transform, and transposed[i] holds each term's value at i.
var basis, transposed, reversed = func() (basis, transposed, reversed [patch][patch]float32) {
	for k := range patch {
		for i := range patch {
			v := float32(math.Sqrt(float64(min(k+1, 2))/patch) * math.Cos(math.Pi*(float64(i)+0.5)*float64(k)/patch))
			basis[k][i], transposed[i][k], reversed[k][patch-1-i] = v, v, v
		}
	}
	return basis, transposed, reversed
}()

// spectrumOf measures a sample of noise by its mean size, which a few edges hardly move.
func spectrumOf(noise []float32) (s spectrum) {
	terms := make([]float32, len(noise)-patch+1)
	for k := range s {
		vec.Correlate(terms, noise, basis[k][:], 1)
		var sum float64
		for _, v := range terms {
			sum += math.Abs(float64(v))
		}
		mean := sum / float64(len(terms))
		s[k] = float32(math.Pi / 2 * mean * mean)
	}
	return s
}

// denoise filters rows in place, each of which has noise of its own spectrum. It shrinks the cosine transform of
// every patch (G. Yu and G. Sapiro, "DCT image denoising", 2011), first by a threshold, and then by the Wiener filter
// that this first result gives (K. Dabov and others, "Image denoising by sparse 3-D transform-domain collaborative
// filtering", 2007). FM's noise rises with frequency along a row, and is white from row to row.
func denoise(levels []float32, width int, noise []spectrum) {
	height, stride := len(noise), width+2*patch
	noisy := make([]float32, (height+2*patch+1)*stride)
	rows := make([]spectrum, height+2*patch)
	for y := range rows {
		from := mirrored(y-patch, height)
		rows[y] = noise[from]
		for x := range stride {
			noisy[y*stride+x] = levels[from*width+mirrored(x-patch, width)]
		}
	}
	pilot := shrink(noisy, nil, stride, rows)
	for y := range rows {
		for x := range stride {
			pilot[y*stride+x] = pilot[(mirrored(y-patch, height)+patch)*stride+mirrored(x-patch, width)+patch]
		}
	}
	clean := shrink(noisy, pilot, stride, rows)
	for y := range height {
		copy(levels[y*width:][:width], clean[(y+patch)*stride+patch:])
	}
}

func mirrored(i, n int) int { return min(max(i, -1-i), max(2*n-1-i, 0), n-1) }

// shrink is one pass over a padded plane. It works on whole rows of patches, one term at a time.
func shrink(noisy, pilot []float32, stride int, rows []spectrum) []float32 {
	size := len(rows) * stride
	out, across, guide := make([]float32, len(noisy)), make([]float32, size), make([]float32, size)
	kept := make([]float32, size+patch-1)
	terms, row := make([]float32, patch*stride), make([]float32, stride)
	for u := range patch {
		vec.Correlate(across, noisy, basis[u][:], 1)
		if pilot != nil {
			vec.Correlate(guide, pilot, basis[u][:], 1)
		}
		clear(kept)
		for y := 0; y+patch <= len(rows); y += patchStep {
			variance := float32(1e-6)
			for _, s := range rows[y : y+patch] {
				variance += s[u] / patch
			}
			for v := range patch {
				term := terms[v*stride:][:stride]
				vec.Correlate(term, across[y*stride:], basis[v][:], stride)
				switch {
				case u+v == 0: // The mean stays.
				case pilot == nil:
					cut(term, threshold*threshold*variance)
				default:
					vec.Correlate(row, guide[y*stride:], basis[v][:], stride)
					weigh(term, row, variance)
				}
			}
			for i := range patch {
				vec.Correlate(row, terms, transposed[i][:], stride)
				sum := kept[patch-1+(y+i)*stride:][:stride]
				vec.AddScaled(sum, sum, row, 1)
			}
		}
		vec.Correlate(across, kept, reversed[u][:], 1)
		vec.AddScaled(out[:size], out, across, 1.0*patchStep/(patch*patch))
	}
	return out
}

func cut(terms []float32, leastPower float32) {
	for i, v := range terms {
		if v*v < leastPower {
			terms[i] = 0
		}
	}
}

func weigh(terms, pilot []float32, variance float32) {
	for i, p := range pilot[:len(terms)] {
		terms[i] *= p * p / (p*p + variance)
	}
}
