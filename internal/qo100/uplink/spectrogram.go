package uplink

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// A frame of the spectrogram is 0.1 s, and overlaps half of the next.
	frameSamples, hopSamples = 1024, frameSamples / 2
	frameBinHz               = float64(audioRateHz) / frameSamples
	// A frame has up to so many landmarks, which are no more than 25 dB under the strongest of all.
	landmarksPerFrame, landmarkShare = 5, 0.003
	// A place needs leastFrames with landmarks, and a score of four times what noise scatters by.
	leastFrames, leastScore = 10, 1
	// envelopeWeight lets the level decide the delay where the frequencies cannot, as for a tone.
	envelopeWeight = 0.2
)

// spectrogram has a row for each frame, with 0 Hz in the middle.
type spectrogram struct {
	powers [][]float64
	// contrasts say how far each bin stands out from those just beyond a tone's main lobe: 0 on average for noise,
	// and 2/3 for a tone of any strength. A strong station thus counts for no more than a weak one.
	contrasts [][]float32
}

func newSpectrogram(x []complex64, size int) (s spectrogram) {
	periodogram := dsp.NewPeriodogram(size)
	for ; len(x) >= size; x = x[size/2:] {
		power, contrast := make([]float64, size), make([]float32, size)
		periodogram.Add(power, x[:size])
		for bin := 2; bin < size-2; bin++ {
			if sum := power[bin-2] + power[bin] + power[bin+2]; sum > 0 {
				contrast[bin] = float32(power[bin]/sum - 1.0/3)
			}
		}
		s.powers, s.contrasts = append(s.powers, power), append(s.contrasts, contrast)
	}
	return s
}

// level returns that of a tone near a bin, in dB.
func (s spectrogram) level(frame, bin int) float64 {
	row := s.powers[frame]
	return dsp.DB(row[bin-1] + row[bin] + row[bin+1] + math.SmallestNonzeroFloat32)
}

// landmark is a peak in the spectrogram of what was sent: a tone of FSK, or a harmonic of a voice. Its bin counts
// from 0 Hz.
type landmark struct {
	frame, bin int
	weight     float32
	levelDB    float64
}

// landmarks are in order of their frames.
type landmarks []landmark

func findLandmarks(sent []complex64) (all landmarks) {
	s := newSpectrogram(sent, frameSamples)
	var least float64
	for _, row := range s.powers {
		least = max(least, landmarkShare*slices.Max(row))
	}
	const reachBins = halfWidthHz * frameSamples / audioRateHz
	for frame, row := range s.powers {
		var peaks landmarks
		for bin := frameSamples/2 - reachBins; bin <= frameSamples/2+reachBins; bin++ {
			if contrast := s.contrasts[frame][bin]; row[bin] > max(least, row[bin-1], row[bin+1]) && contrast > 0.1 {
				peaks = append(peaks, landmark{frame, bin - frameSamples/2, contrast, s.level(frame, bin)})
			}
		}
		slices.SortFunc(peaks, func(a, b landmark) int { return cmp.Compare(b.levelDB, a.levelDB) })
		all = append(all, peaks[:min(len(peaks), landmarksPerFrame)]...)
	}
	return all
}

// before returns the landmarks of so many frames, or none if those are too few to go by.
func (l landmarks) before(frames int) landmarks {
	var count int
	for i, m := range l {
		if m.frame >= frames {
			l = l[:i]
			break
		}
		if i == 0 || m.frame != l[i-1].frame {
			count++
		}
	}
	if count < leastFrames {
		return nil
	}
	return l
}

// pitches returns in how many bins the landmarks lie.
func (l landmarks) pitches() int {
	bins := map[int]bool{}
	for _, m := range l {
		bins[m.bin] = true
	}
	return len(bins)
}

// place is where an echo may be: so many samples late, and so far too high.
type place struct {
	lag      int
	offsetHz float64
}

// places slides the landmarks over a spectrogram of what was heard, and returns where they fit, the best first.
// That is the idea of A. Wang's "An industrial-strength audio search algorithm" (2003), with a shift in frequency too.
func (l landmarks) places(heard spectrogram, reachHz float64, most int) (places []place) {
	reach := int(reachHz / frameBinHz)
	best, sums := make([]float32, 2*reach+1), make([]float32, 2*reach+1)
	var byLag []landmarks
	for lag := range maxAudioDelay / hopSamples {
		usable := l.before(len(heard.contrasts) - lag)
		if usable == nil {
			break
		}
		byLag = append(byLag, usable)
		var squares float32
		for _, m := range usable {
			squares += m.weight * m.weight
		}
		clear(sums)
		for _, m := range usable {
			row := heard.contrasts[m.frame+lag]
			vec.AddScaled(sums, sums, row[len(row)/2+m.bin-reach:], m.weight/float32(math.Sqrt(float64(squares))))
		}
		vec.Max(best, best, sums)
	}
	for len(places) < most {
		peak := slices.Index(best, slices.Max(best))
		if peak < 0 || best[peak] < leastScore {
			break
		}
		clear(best[max(peak-2, 0):min(peak+3, len(best))])
		places = append(places, place{likeliestLag(byLag, heard, peak-reach), float64(peak-reach) * frameBinHz})
	}
	return places
}

// likeliestLag takes the landmarks that can have been heard at each lag, and the shift in bins.
func likeliestLag(byLag []landmarks, heard spectrogram, shift int) (samples int) {
	scores := make([]float64, len(byLag))
	for lag, usable := range byLag {
		var contrast, squares, x, y, xx, xy, yy float64
		for _, m := range usable {
			bin := len(heard.powers[0])/2 + m.bin + shift
			contrast += float64(m.weight * heard.contrasts[m.frame+lag][bin])
			squares += float64(m.weight * m.weight)
			sent, got := m.levelDB, heard.level(m.frame+lag, bin)
			x, y, xx, xy, yy = x+sent, y+got, xx+sent*sent, xy+sent*got, yy+got*got
		}
		scores[lag] = contrast / squares
		if n := float64(len(usable)); xx > x*x/n && yy > y*y/n {
			scores[lag] += envelopeWeight * (xy - x*y/n) / math.Sqrt((xx-x*x/n)*(yy-y*y/n))
		}
	}
	peak := max(slices.Index(scores, slices.Max(scores)), 0)
	if peak == 0 || peak == len(scores)-1 {
		return peak * hopSamples
	}
	return int((float64(peak) + dsp.PeakOffset(scores[peak-1], scores[peak], scores[peak+1])) * hopSamples)
}
