package emission

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// These are SSTV's tones, over the dial.
const syncHz, blackHz, leaderHz, whiteHz = 1200, 1500, 1900, 2300

// lineSeconds are the times from sync to sync of Martin, Scottie, Robot and PD.
var lineSeconds = []float64{
	0.446446, 0.226798, 0.428220, 0.277692, 1.0503, 0.15, 0.3, 0.38816, 0.70304, 0.50848, 0.804416, 0.75424, 1, 0.93728,
}

// The tone is measured over toneSeconds, the shortest sync, every trackSeconds. It is then within toneErrorHz.
const toneSeconds, trackSeconds, toneErrorHz = 0.005, 0.002, 70

// findSSTV returns the frequency that is 1500 Hz over the dial of a header, or of some lines.
func (a *analyser) findSSTV(x []complex64) (centreHz float64, ok bool) {
	track := a.trackTone(x)
	if hz, ok := findHeader(track); ok {
		return hz - leaderHz + dialBelowHz, true
	}
	hz, ok := findSyncs(track)
	return hz - syncHz + dialBelowHz, ok
}

// trackTone returns the strongest frequency of each moment. Unlike a discriminator's, noise does not bias it.
func (a *analyser) trackTone(x []complex64) []float32 {
	length := a.samples(toneSeconds)
	size := dsp.NextPowerOfTwo(2 * length)
	a.track = a.track[:0]
	for start := 0; start+length <= len(x); start = a.samples(float64(len(a.track)) * trackSeconds) {
		spectrum := a.transform(x[start:][:length], size)
		peak, highest := 0, float32(0)
		for bin, v := range spectrum {
			if power := dsp.Power(v); power > highest {
				peak, highest = bin, power
			}
		}
		at := func(bin int) float64 { return float64(dsp.Power(spectrum[bin&(size-1)])) }
		bin := float64((peak+size/2)%size-size/2) + dsp.PeakOffset(at(peak-1), at(peak), at(peak+1))
		a.track = append(a.track, float32(bin*a.rateHz/float64(size)))
	}
	return a.track
}

// A header is sought in one of every stride points.
const stride = 5

// near returns how many of those points of a track are at a tone, and their mean.
func near(track []float32, hz float64) (points int, meanHz float64) {
	for i := 0; i < len(track); i += stride {
		if math.Abs(float64(track[i])-hz) < toneErrorHz {
			points, meanHz = points+1, meanHz+float64(track[i])
		}
	}
	return points, meanHz / float64(max(points, 1))
}

// findHeader returns the tone of the latest leader that is followed by the bits of a VIS code.
func findHeader(track []float32) (hz float64, ok bool) {
	// The leader's second half and the code are each as long. Every code has two ones and two zeros, of three points.
	const part, most, bitPoints = int(0.3 / trackSeconds), 22, 4
	for at := len(track) - part; at >= part; at -= stride {
		points, hz := near(track[at-part:at], float64(track[at-part/2]))
		if points < most {
			continue
		}
		code, toneHz := track[at:at+part], hz-leaderHz+syncHz
		ones, _ := near(code, toneHz-100)
		zeros, _ := near(code, toneHz+100)
		ends, _ := near(code, toneHz)
		if min(ones, zeros) >= bitPoints && ends >= 3 && ones+zeros+ends >= most {
			return hz, true
		}
	}
	return 0, false
}

// findSyncs returns a tone that lies under the rest of a track as the sync does, and recurs as some mode's does.
func findSyncs(track []float32) (hz float64, ok bool) {
	const (
		stepHz, marginHz, mostSyncShare, leastPictureShare = 30, 80, 0.12, 0.6
		// Some 100,000 tones, periods and phases are tried.
		mostChance = 1e-7
	)
	sorted := slices.Sorted(slices.Values(track))
	share := func(lowHz, highHz float64) float64 {
		low, _ := slices.BinarySearch(sorted, float32(lowHz))
		high, _ := slices.BinarySearch(sorted, float32(highHz))
		return float64(high-low) / float64(len(sorted))
	}
	best := mostChance
	for toneHz := -1500.0; toneHz < 0; toneHz += stepHz {
		chance := share(toneHz-toneErrorHz, toneHz+toneErrorHz)
		if !(chance > 0 && chance < mostSyncShare) ||
			share(toneHz+blackHz-syncHz-marginHz, toneHz+whiteHz-syncHz+marginHz) < leastPictureShare {
			continue
		}
		for _, seconds := range lineSeconds {
			if odds, meanHz := fold(track, seconds/trackSeconds, toneHz, chance); odds < best {
				best, hz, ok = odds, meanHz, true
			}
		}
	}
	return hz, ok
}

// fold finds the phase of a period at which a track is most often at a tone. It returns how likely so many hits are
// if each has a chance, and their mean.
func fold(track []float32, period, toneHz, chance float64) (odds, meanHz float64) {
	const leastHitShare = 0.6
	odds = 1
	for phase := range int(period) {
		var lines, hits int
		var sumHz float64
		for at := float64(phase) + 0.5; int(at) < len(track); at += period {
			lines++
			if hz := float64(track[int(at)]); math.Abs(hz-toneHz) < toneErrorHz {
				hits, sumHz = hits+1, sumHz+hz
			}
		}
		if float64(hits) < leastHitShare*float64(lines) {
			continue
		}
		bound := 1.0 // The binomial coefficient times the chance of each choice bounds the tail.
		for i := range hits {
			bound *= chance * float64(lines-i) / float64(i+1)
		}
		if bound < odds {
			odds, meanHz = bound, sumHz/float64(hits)
		}
	}
	return odds, meanHz
}
