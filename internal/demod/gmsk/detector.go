package gmsk

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// Peak is a time and frequency at which a marker may be.
type Peak struct {
	// StartSeconds is when the marker's first symbol began, from the start of the input.
	StartSeconds float64
	// FreqHz is the signal's centre within the input, and CN0dB its C/N0 in dB-Hz.
	FreqHz, CN0dB float64
	// Mirrored is set if the spectrum is reversed, as by swapped I and Q.
	Mirrored bool
	// Statistic ranks peaks. It is the correlation's power over its mean at that
	// frequency, plus the log of the weight that the spectrum gives the frequency.
	// The best in a second of noise is near 13. The burst's own data counts in the
	// mean, so even a strong marker gives only about 50, or 100 if it has 128 bits.
	Statistic float64
	// Correlation is in dB over its mean, at CorrelationSteps values a symbol. The
	// peak is in the middle.
	Correlation []float32
	// Spectrum is the same against frequency, at steps of SpectrumStepHz.
	Spectrum []float32
}

// CorrelationSteps is the number of values a symbol in Peak.Correlation.
const CorrelationSteps = 4

// SpectrumStepHz is the spacing of Peak.Spectrum.
const SpectrumStepHz = 0.5

// maxSearchRateHz bounds the memory of a search.
const maxSearchRateHz = 4e6

// Detector finds a marker at any time and frequency, in either sense.
//
// It transforms overlapping blocks of a second or two, removes carriers from
// them, and correlates by overlap-save at each of the frequencies where the
// spectrum looks most like a burst. Each correlation is divided by the power
// around it, which holds the rate of false alarms constant (CFAR) whatever the noise.
//
// Its memory is bounded, and its results do not depend on how the input is cut.
type Detector struct {
	*grid
	mixer     *dsp.Mixer // with resampler, nil unless the input is wider than the search
	resampler *dsp.Resampler
	shiftHz   float64
	scratch   []complex64

	pending  []complex64 // the next block so far
	received int64       // samples, at the grid's rate
	analyser *analyser
	blocks   [4]*block // the one before that to be searched, itself, and two more
	added    int64     // blocks
	searcher *searcher
	held     []Peak // those that a later peak may yet explain
	recent   []Peak // those already returned that may explain a later one
}

// NewDetector returns a detector of a marker in the input that config describes.
func NewDetector(marker Marker, config format.Config) (*Detector, error) {
	if err := config.Check(2 * marker.SymbolRateHz); err != nil {
		return nil, err
	}
	d := &Detector{}
	rateHz := config.SampleRateHz
	lowHz, highHz := -rateHz/2, rateHz/2
	if config.Real {
		lowHz, highHz = marker.SymbolRateHz/4, highHz-marker.SymbolRateHz/4
	}
	if config.SearchHz > 0 {
		lowHz = min(max(lowHz, config.CentreHz-config.SearchHz), highHz)
		highHz = max(min(highHz, config.CentreHz+config.SearchHz), lowHz)
	}
	passHz := (highHz-lowHz)/2 + flankEnd*marker.SymbolRateHz
	if narrowHz := 1000 * float64(dsp.NextPowerOfTwo(int(min(3*passHz, rateHz)/1000)+1)); 4*narrowHz <= rateHz {
		var err error
		if d.resampler, err = dsp.NewResampler(rateHz, narrowHz, passHz); err != nil {
			return nil, err
		}
		d.shiftHz = (lowHz + highHz) / 2
		d.mixer, rateHz = dsp.NewMixer(rateHz, -d.shiftHz), narrowHz
	}
	if rateHz > maxSearchRateHz {
		return nil, fmt.Errorf(
			"%.0f Hz is too wide to search for a marker: use a lower sample rate or a narrower search", highHz-lowHz)
	}
	d.grid = newGrid(marker, rateHz)
	d.analyser, d.searcher = newAnalyser(d.grid), newSearcher(d.grid, lowHz-d.shiftHz, highHz-d.shiftHz)
	d.pending = make([]complex64, d.taper, d.size)
	for i := range d.blocks {
		d.blocks[i] = newBlock(d.grid)
	}
	return d, nil
}

// Process takes the next samples, at any level, and returns peaks in order of time.
// Noise gives a few weak ones a second, so callers judge each by its Statistic.
func (d *Detector) Process(samples []complex64) []Peak {
	var peaks []Peak
	for chunk := range slices.Chunk(samples, 1<<14) {
		d.scratch = append(d.scratch[:0], chunk...)
		dsp.Sanitise(d.scratch)
		if d.mixer != nil {
			d.mixer.Mix(d.scratch, d.scratch)
			d.scratch = d.resampler.Process(d.scratch[:0], d.scratch) // It copies its input first.
		}
		peaks = d.take(peaks, d.scratch)
	}
	return peaks
}

// Flush ends the input, and returns the peaks that were still waiting.
func (d *Detector) Flush() []Peak {
	var peaks []Peak
	if d.resampler != nil {
		peaks = d.take(peaks, d.resampler.Flush(nil))
	}
	for (d.added-2)*int64(d.hop) < d.received {
		peaks = d.advance(peaks)
	}
	return d.release(peaks, math.Inf(1))
}

// FalseAlarm returns the chance that noise alone gives a peak with this Statistic,
// or a greater one, anywhere in the input so far.
func (d *Detector) FalseAlarm(statistic float64) float64 {
	// The peaks of a smooth chi-squared field over a plane that pass a high level u
	// number area·(2u-1)·exp(-u) (R. Adler, "The Geometry of Random Fields", 1981).
	// peaksPerCell is measured on noise.
	const peaksPerCell = 0.18
	seconds := max(float64(d.received)/d.rateHz-d.marker.Seconds(), 1/d.marker.SymbolRateHz)
	cells := 2 * seconds * float64(len(d.marker.Bits)) * max(d.searcher.searchedHz(), 1/d.marker.Seconds())
	u := max(statistic, 1.5)
	return -math.Expm1(-peaksPerCell * cells * (2*u - 1) * math.Exp(-u))
}

func (d *Detector) take(peaks []Peak, samples []complex64) []Peak {
	for len(samples) > 0 {
		n := min(len(samples), d.size-len(d.pending))
		d.pending, samples = append(d.pending, samples[:n]...), samples[n:]
		d.received += int64(n)
		if len(d.pending) == d.size {
			peaks = d.advance(peaks)
		}
	}
	return peaks
}

// advance makes a block of what is pending, and searches the last but two.
func (d *Detector) advance(peaks []Peak) []Peak {
	d.blocks = [...]*block{d.blocks[1], d.blocks[2], d.blocks[3], d.blocks[0]}
	lead := 0
	if d.added == 0 {
		lead = d.taper
	}
	d.analyser.analyse(d.blocks[3], d.pending, lead)
	d.pending = d.pending[:copy(d.pending, d.pending[min(d.hop, len(d.pending)):])]
	d.added++

	startSeconds := float64((d.added-3)*int64(d.hop)-int64(d.taper)) / d.rateHz
	for _, peak := range d.searcher.search(d.blocks) {
		peak.StartSeconds += startSeconds
		peak.FreqHz += d.shiftHz
		d.held = append(d.held, peak)
	}
	return d.release(peaks, startSeconds+float64(d.hop)/d.rateHz-d.marker.Seconds())
}

// release appends the held peaks before a time, but for those that are only the
// sidelobe, mirror image or second sighting of a greater one.
func (d *Detector) release(peaks []Peak, beforeSeconds float64) []Peak {
	slices.SortStableFunc(d.held, func(a, b Peak) int { return cmp.Compare(a.StartSeconds, b.StartSeconds) })
	for len(d.held) > 0 && d.held[0].StartSeconds < beforeSeconds {
		peak := d.held[0]
		d.held = slices.Delete(d.held, 0, 1)
		explains := func(other Peak) bool {
			return other.Statistic >= peak.Statistic &&
				d.overlap(other.StartSeconds-peak.StartSeconds, math.Remainder(other.FreqHz-peak.FreqHz, d.rateHz))
		}
		if !slices.ContainsFunc(d.held, explains) && !slices.ContainsFunc(d.recent, explains) {
			peaks = append(peaks, peak)
		}
		d.recent = slices.DeleteFunc(append(d.recent, peak), func(old Peak) bool {
			return !d.overlap(peak.StartSeconds-old.StartSeconds, 0)
		})
	}
	return peaks
}
