// Package leila recognises the siren that QO-100's ground station sends on an uplink which is too strong: two tones
// about 210 Hz apart, which take turns every 200 ms. It has no goroutines, clocks or I/O.
package leila

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Seconds is how long a siren must sound to be recognised.
const Seconds = turns * 0.2

const (
	// The tones may lie within reachHz of the channel's centre, and be leastShiftHz to mostShiftHz apart.
	reachHz, leastShiftHz, mostShiftHz = 1600, 180, 240

	// The spectrogram has frames of 64 ms, one in every 20 ms.
	workHz, bins, hop = 4000, 256, 80
	binHz, hopSeconds = float64(workHz) / bins, float64(hop) / workHz
	reachBins         = reachHz * bins / workHz

	// Each of so many turns is sampled in five frames, which reach further than the 140 ms of a scan in SSTV.
	turns, framesPerTurn = 10, 5
	toneFrames           = turns / 2 * framesPerTurn
	keptFrames           = 110

	// A tone is on over onShare of its median power, and off under offShare. The signal that the siren answers lies
	// over it, so only mostlyOn and mostlyOff of its frames need be.
	onShare, offShare   = 1.0 / 3, 1.0 / 4
	mostlyOn, mostlyOff = toneFrames * 9 / 10, toneFrames * 7 / 10
	// besideBins from a tone is clear of it.
	besideBins = 3
	// The two tones differ in power by no more than this.
	balance = 4
)

// turnSeconds are the lengths of a turn that are tried.
var turnSeconds = []float64{0.2, 0.196, 0.204, 0.192, 0.208}

// Detector listens to one channel. It gives the same result however that is cut into blocks.
type Detector struct {
	rateHz, centreHz float64
	mixer            *dsp.Mixer
	resampler        *dsp.Resampler
	periodogram      *dsp.Periodogram
	block, waiting   []complex64
	// frames has the latest last.
	frames [][]float64
}

// NewDetector returns one for a stream of a sample rate.
func NewDetector(rateHz float64) *Detector {
	lowerHz := min(rateHz, workHz)
	return &Detector{
		rateHz: rateHz, mixer: dsp.NewMixer(rateHz, 0), periodogram: dsp.NewPeriodogram(bins),
		resampler: dsp.NewKernelResampler(dsp.LowPass(rateHz, 0.4*lowerHz, 0.6*lowerHz), rateHz/workHz),
	}
}

// RateHz returns that sample rate.
func (d *Detector) RateHz() float64 { return d.rateHz }

// Process takes the next block, in which the channel's centre lies at centreHz. It reports whether a siren has
// sounded for the last Seconds, and how far above the centre. That happens at each change of tone while it lasts.
func (d *Detector) Process(samples []complex64, centreHz float64) (offsetHz float64, heard bool) {
	if centreHz != d.centreHz {
		d.centreHz = centreHz
		d.mixer.Retune(d.rateHz, -centreHz)
	}
	d.block = dsp.Resize(d.block, len(samples))
	d.mixer.Mix(d.block, samples)
	d.waiting = d.resampler.Process(d.waiting, d.block)
	rest := d.waiting
	for ; len(rest) >= bins; rest = rest[hop:] {
		d.addFrame(rest[:bins])
		peaks := d.peaks()
		for _, seconds := range turnSeconds {
			if !heard && len(peaks) > 0 {
				offsetHz, heard = d.match(peaks, seconds)
			}
		}
	}
	d.waiting = d.waiting[:copy(d.waiting, rest)]
	return offsetHz, heard
}

func (d *Detector) addFrame(samples []complex64) {
	var frame []float64
	if len(d.frames) == keptFrames {
		frame, d.frames = d.frames[0], d.frames[1:]
	}
	frame = dsp.Resize(frame, bins)
	clear(frame)
	d.periodogram.Add(frame, samples)
	d.frames = append(d.frames, frame)
}

// peaks returns the bins that have stood out for the last turn. Few do, which spares most of the work.
func (d *Detector) peaks() (peaks []int) {
	var sums [bins]float64
	for at := len(d.frames) - 1; at >= max(len(d.frames)-2*framesPerTurn, 0); at -= 2 {
		for bin, power := range d.frames[at] {
			sums[bin] += power
		}
	}
	for bin := bins/2 - reachBins; bin <= bins/2+reachBins; bin++ {
		if sums[bin] > max(sums[bin-1], sums[bin+1], 3*min(sums[bin-besideBins], sums[bin+besideBins])) {
			peaks = append(peaks, bin)
		}
	}
	return peaks
}

// side holds the frames of every other turn.
type side [toneFrames][]float64

// match looks for turns of a length, of which the last is just ending on one of the peaks.
func (d *Detector) match(peaks []int, seconds float64) (offsetHz float64, heard bool) {
	var sides [2]side
	for turn := range turns {
		for i := range framesPerTurn {
			at := len(d.frames) - 1 - int(math.Round(float64(turn)*seconds/hopSeconds)) - 2*i
			if at < 0 {
				return 0, false
			}
			sides[turn%2][turn/2*framesPerTurn+i] = d.frames[at]
		}
	}
	for _, first := range peaks {
		power := tone(&sides[0], &sides[1], first)
		for second := bins/2 - reachBins; power > 0 && second <= bins/2+reachBins; second++ {
			if apartHz := math.Abs(float64(second-first)) * binHz; apartHz < leastShiftHz || apartHz > mostShiftHz {
				continue
			}
			if other := tone(&sides[1], &sides[0], second); max(power/other, other/power) < balance {
				return float64(first+second-bins) / 2 * binHz, true
			}
		}
	}
	return 0, false
}

// tone returns the power of one in a bin that is on in the frames of one side and off in those of the other, or 0.
func tone(on, off *side, bin int) float64 {
	var powers [toneFrames]float64
	var failures int
	for i := range powers {
		powers[i] = on[i][bin]
		if powers[i] <= off[i][bin] {
			failures++
		}
		if failures > toneFrames-mostlyOff {
			return 0
		}
	}
	slices.Sort(powers[:])
	power := powers[toneFrames/2]
	var quiet, clearBelow, clearAbove int
	for i := range powers {
		quiet += count(off[i][bin] < offShare*power)
		clearBelow += count(on[i][bin-besideBins] < offShare*power)
		clearAbove += count(on[i][bin+besideBins] < offShare*power)
	}
	if powers[toneFrames-mostlyOn] < onShare*power || min(quiet, clearBelow, clearAbove) < mostlyOff {
		return 0
	}
	return power
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
