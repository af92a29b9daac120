package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"sort"
)

const (
	// Below baseQuality JPEG's blocks show, so pixels are given up instead.
	baseQuality = 60
	topQuality  = 95
	// A blank JPEG takes about a byte for 64 pixels, and a photograph one for 10.
	maxPixelsPerByte = 64
	minSidePixels    = 16
	sizeSteps        = 127
)

// FitJPEG encodes the picture in at most maxBytes: as large as fits at a fair quality,
// then at the best quality that fits at that size. Transparency becomes white.
func (p Picture) FitJPEG(maxBytes int) ([]byte, error) {
	// Size is only nearly monotonic in scale and quality, so keep what was seen to fit.
	var best []byte
	var bestImage *image.RGBA
	fits := func(candidate *image.RGBA, quality int) bool {
		var out bytes.Buffer
		if jpeg.Encode(&out, candidate, &jpeg.Options{Quality: quality}) != nil || out.Len() > maxBytes {
			return false
		}
		best, bestImage = out.Bytes(), candidate
		return true
	}
	size := p.Size()
	scale := min(1, math.Sqrt(maxPixelsPerByte*float64(maxBytes)/float64(size.X*size.Y)))
	smallest := min(minSidePixels, longSide(size))
	largest := max(smallest, int(scale*float64(longSide(size))))
	sort.Search(sizeSteps, func(step int) bool {
		return !fits(p.Within(smallest+(largest-smallest)*step/(sizeSteps-1)), baseQuality)
	})
	if best == nil {
		return nil, fmt.Errorf("no picture fits in %d bytes", maxBytes)
	}
	sort.Search(topQuality-baseQuality, func(step int) bool { return !fits(bestImage, baseQuality+1+step) })
	return best, nil
}
