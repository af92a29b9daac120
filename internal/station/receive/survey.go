package receive

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	surveyBinHz = 100
	// surveySeconds is the spacing of the blocks that go into the spectrum, and
	// surveyBlocks how many of them it remembers.
	surveySeconds, surveyBlocks = 0.04, 24
	// visibleShare of the rate, on each side, is not yet lost in the SDR's filter.
	visibleShare = 0.48

	// An SDR's image is 20 dB or more down, and no station is 10 dB above the beacon.
	imageRatio = 10
	// The multimedia beacon lies this far above the middle one. As far below, the
	// band plan has the lower beacon's guard and then CW, so nothing wide.
	multimediaHz    = 245e3
	multimediaRatio = 3
)

// orientation is which way round a spectrum lies.
type orientation int

const (
	unknown orientation = iota
	upright
	mirrored
)

// survey keeps the recent spectrum of a wide stream, and reads the transponder's
// landmarks in it.
type survey struct {
	rateHz      float64
	periodogram *dsp.Periodogram
	spectrum    []float64
	block       []complex64
	skipping    int // samples, until the next block
}

func newSurvey(rateHz float64) *survey {
	size := dsp.NextPowerOfTwo(int(math.Ceil(rateHz / surveyBinHz)))
	return &survey{rateHz: rateHz, periodogram: dsp.NewPeriodogram(size), spectrum: make([]float64, size)}
}

func (s *survey) add(samples []complex64) {
	for size := len(s.spectrum); len(samples) > s.skipping; {
		samples, s.skipping = samples[s.skipping:], 0
		n := min(len(samples), size-len(s.block))
		s.block, samples = append(s.block, samples[:n]...), samples[n:]
		if len(s.block) == size {
			for i := range s.spectrum {
				s.spectrum[i] *= 1 - 1.0/surveyBlocks
			}
			s.periodogram.Add(s.spectrum, s.block)
			s.block, s.skipping = s.block[:0], max(0, int(surveySeconds*s.rateHz)-size)
		}
	}
	s.skipping -= len(samples)
}

// level returns the least of the power densities at some distances on both sides
// of a place. Only a signal that covers them all raises it.
func (s *survey) level(centreHz float64, distancesHz ...float64) float64 {
	const halfHz = 150
	size := len(s.spectrum)
	bin := func(hz float64) int { return min(max(size/2+int(math.Round(hz/s.rateHz*float64(size))), 0), size-1) }
	var levels []float64
	for _, distanceHz := range distancesHz {
		for _, hz := range []float64{centreHz - distanceHz, centreHz + distanceHz} {
			var sum float64
			bins := s.spectrum[bin(hz-halfHz) : bin(hz+halfHz)+1]
			for _, power := range bins {
				sum += power
			}
			levels = append(levels, sum/float64(len(bins)))
		}
	}
	return slices.Min(levels)
}

// isImage reports whether a beacon is only the SDR's image of one across the centre.
func (s *survey) isImage(beaconHz float64) bool {
	const humpHz = 350
	return s.level(-beaconHz, humpHz) > imageRatio*s.level(beaconHz, humpHz)
}

// orientation tells on which side of the middle beacon the multimedia beacon is,
// if both of its possible places are in view.
func (s *survey) orientation(beaconHz float64) orientation {
	if math.Abs(beaconHz)+multimediaHz > visibleShare*s.rateHz {
		return unknown
	}
	const innerHz, outerHz, guardHz = 250, 700, 1800
	above, below := s.level(beaconHz+multimediaHz, innerHz, outerHz), s.level(beaconHz-multimediaHz, innerHz, outerHz)
	switch noise := s.level(beaconHz, guardHz); {
	case above > multimediaRatio*max(below, noise):
		return upright
	case below > multimediaRatio*max(above, noise):
		return mirrored
	}
	return unknown
}
