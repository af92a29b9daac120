package classify

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// A scout's bins are at most scoutBinHz wide, so that a carrier fills only a part of the narrowest signal's width.
	scoutBinHz = 110
	// It looks about every lookSeconds, for bursts, and at slowLooks of those together, for weak signals.
	lookSeconds, slowLooks = 0.1, 10
	// A signal stands scoutSigmas over the floor. Noise seldom does, anywhere in 20 MHz.
	scoutSigmas = 5.5
	// hannSpread is the variance of a sum of neighbouring bins under a Hann window, over that of independent ones.
	hannSpread = 1.94
	// What lies under scoutRange of the highest bin is an artefact of the recording.
	scoutRange = 1e-8
	// A slice's floor is the median of floorBins of its bins, and then of floorSlices of those medians.
	floorBins, floorSlices = 96, 5
)

// scoutWidthsHz are those over which power is summed. Each serves signals from half to twice as wide.
var scoutWidthsHz = []float64{450, 1800, 7200}

// Peak is the plainest signal in a slice of the spectrum. Its Score is 0 if there is none.
type Peak struct {
	// Score grows with the width and with the logarithm of the power, so that a spur ranks below a signal.
	Score  float64
	FreqHz float64
}

// Scout finds which slices of wide I/Q hold a signal, by power alone (Urkowitz, "Energy detection of unknown
// deterministic signals", 1967). It keeps only spectra, whereas a receiver keeps seconds of samples.
type Scout struct {
	periodogram    *dsp.Periodogram
	binHz, sliceHz float64
	block          []complex64
	next           int64
	looks          int
	quick, slow    exposure
	logs, medians  []float32
	sample         []float32
}

// exposure is the sum of some blocks' spectra, and what the last such sum showed.
type exposure struct {
	powers []float64
	blocks int
	peaks  []Peak
}

// NewScout returns a scout whose slices are sliceHz wide. The middle one is centred on 0 Hz.
func NewScout(rateHz, sliceHz float64) *Scout {
	size, count := dsp.NextPowerOfTwo(int(rateHz/scoutBinHz)), 2*int(math.Ceil(rateHz/2/sliceHz-0.5))+1
	return &Scout{
		periodogram: dsp.NewPeriodogram(size), binHz: rateHz / float64(size), sliceHz: sliceHz,
		block: make([]complex64, size), logs: make([]float32, size), medians: make([]float32, count),
		quick: exposure{powers: make([]float64, size), peaks: make([]Peak, count)},
		slow:  exposure{powers: make([]float64, size), peaks: make([]Peak, count)},
	}
}

// Slices returns how many there are.
func (s *Scout) Slices() int { return len(s.medians) }

// CentreHz returns the centre of a slice.
func (s *Scout) CentreHz(slice int) float64 { return float64(slice-s.Slices()/2) * s.sliceHz }

// LookSamples returns how many samples should come between two looks.
func (s *Scout) LookSamples() int { return len(s.block) * int(math.Round(lookSeconds*s.binHz)) }

// Peak returns what the latest looks showed in a slice.
func (s *Scout) Peak(slice int) Peak {
	if s.slow.peaks[slice].Score > s.quick.peaks[slice].Score {
		return s.slow.peaks[slice]
	}
	return s.quick.peaks[slice]
}

// Look takes the input that has come since the last, which the tape must still hold.
func (s *Scout) Look(input *Tape, ended bool) {
	for size := int64(len(s.block)); s.next+size <= input.End(); s.next += size {
		input.Read(s.block, s.next)
		s.periodogram.Add(s.quick.powers, s.block)
		s.quick.blocks++
	}
	for i, power := range s.quick.powers {
		s.slow.powers[i] += power
	}
	s.slow.blocks += s.quick.blocks
	s.develop(&s.quick)
	if s.looks++; s.looks%slowLooks == 0 || ended {
		s.develop(&s.slow)
	}
}

// bins returns those of a slice.
func (s *Scout) bins(slice int) (from, to int) {
	edge := func(hz float64) int { return min(max(int(math.Round(hz/s.binHz))+len(s.logs)/2, 0), len(s.logs)) }
	return edge(s.CentreHz(slice) - s.sliceHz/2), edge(s.CentreHz(slice) + s.sliceHz/2)
}

// develop finds an exposure's peaks, and begins the next.
func (s *Scout) develop(e *exposure) {
	clear(e.peaks)
	if highest := slices.Max(e.powers); highest > 0 && !math.IsInf(highest, 0) {
		for i, power := range e.powers {
			s.logs[i] = float32(power/highest) + scoutRange
		}
		vec.Log(s.logs, s.logs)
		for slice := range s.medians {
			from, to := s.bins(slice)
			s.medians[slice] = s.median(s.logs[min(from, len(s.logs)-1):max(to, 1)])
		}
		// The first is nearly that of the logarithm of a sum of so many exponential variables. A gap leaves fewer.
		sigma := max(1/math.Sqrt(float64(e.blocks)-0.4), roughness(s.logs))
		for slice := range e.peaks {
			floor := s.median(s.medians[max(slice-floorSlices/2, 0):min(slice+floorSlices/2+1, len(s.medians))])
			e.peaks[slice] = s.peakIn(slice, floor, sigma)
		}
	}
	clear(e.powers)
	e.blocks = 0
}

// roughness estimates the standard deviation of bins about their trend, from pairs that the window leaves independent.
func roughness(logs []float32) float64 {
	const apart = 4
	var sum float64
	for i := apart; i < len(logs); i += apart {
		sum += math.Abs(float64(logs[i] - logs[i-apart]))
	}
	return sum * apart / float64(len(logs)) * math.SqrtPi / 2
}

// median looks at no more than floorBins values.
func (s *Scout) median(values []float32) float32 {
	s.sample = s.sample[:0]
	for i := 0; i < len(values); i += len(values)/floorBins + 1 {
		s.sample = append(s.sample, values[i])
	}
	slices.Sort(s.sample)
	return s.sample[len(s.sample)/2]
}

func (s *Scout) peakIn(slice int, floor float32, sigma float64) (peak Peak) {
	from, to := s.bins(slice)
	for _, widthHz := range scoutWidthsHz {
		width := int(math.Round(widthHz / s.binHz))
		first, last := max(from-width/2, 0), min(to-width/2, len(s.logs)-width)
		if first >= last {
			continue
		}
		var sum float32
		for _, v := range s.logs[first:][:width] {
			sum += v - floor
		}
		most, best := sum, first
		for at := first + 1; at < last; at++ {
			if sum += s.logs[at+width-1] - s.logs[at-1]; sum > most {
				most, best = sum, at
			}
		}
		if score := float64(most) - scoutSigmas*sigma*math.Sqrt(hannSpread*float64(width)); score > peak.Score {
			peak = Peak{score, float64(best+width/2-len(s.logs)/2) * s.binHz}
		}
	}
	return peak
}
