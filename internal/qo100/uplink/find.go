package uplink

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// viewHz is the most of a wide stream that is kept: 100 ppm on each side of 2.4 GHz.
	viewHz = 600e3
	// slotSeconds and binHz are about the size of the spectrogram's cells.
	slotSeconds, binHz = 0.1, 150
	// quarters of the signal's width must each rise, which a voice or a carrier that
	// comes on with the burst seldom achieves.
	quarters = 4
	// maxCandidates bounds the work when there is no echo.
	maxCandidates = 12
	// minRiseDB is well under the slowest mode's 3.6 dB at its threshold.
	minRiseDB = 1

	narrowHz, searchHz = 12000, 1000
)

// Finder records a wide stream while a burst goes out, and finds the burst's echo
// anywhere in it. A spectrogram suggests where something of that width and length
// came and went, and decoding decides whether it is ours.
type Finder struct {
	inputHz, rateHz float64
	mixer           dsp.Mixer
	resampler       *dsp.Resampler // nil if the rates are equal
	block, samples  []complex64
	meter           Meter
}

// Echo is a frame that was found.
type Echo struct {
	modem.Frame
	// OffsetHz is how far above the chosen frequency it came down.
	OffsetHz, CN0dB float64
}

// NewFinder returns a finder for a stream of a sample rate.
func NewFinder(inputHz float64) (f *Finder, err error) {
	f = &Finder{inputHz: inputHz, rateHz: min(inputHz, viewHz)}
	f.mixer.Reset(inputHz, 0)
	if inputHz > viewHz {
		f.resampler, err = dsp.NewResampler(inputHz, viewHz, 0.4*viewHz)
	}
	return f, err
}

// Add takes the next block, in which the chosen frequency lies at chosenHz.
func (f *Finder) Add(wide []complex64, chosenHz float64) {
	f.block = dsp.Resize(f.block, len(wide))
	f.mixer.Retune(f.inputHz, -chosenHz)
	f.mixer.Mix(f.block, wide)
	if f.resampler == nil {
		f.samples = append(f.samples, f.block...)
	} else {
		f.samples = f.resampler.Process(f.samples, f.block)
	}
}

// Sent takes the next block of the burst itself, as Meter.Sent does.
func (f *Finder) Sent(baseband []complex64, rateHz float64) { f.meter.Sent(baseband, rateHz) }

// Seconds returns how much has been recorded.
func (f *Finder) Seconds() float64 { return float64(len(f.samples)) / f.rateHz }

// Find looks for a burst of a number of frames, and returns those that ours accepts.
// It returns none if there is no echo, or ctx ends.
func (f *Finder) Find(ctx context.Context, mode *modem.Mode, frames int, ours func(modem.Frame) bool) ([]Echo, error) {
	for _, hz := range f.candidates(mode.BandwidthHz, float64(frames)*mode.FrameSeconds) {
		if ctx.Err() != nil {
			break
		}
		receptions, err := f.receive(mode, hz)
		if err != nil {
			return nil, err
		}
		var echoes []Echo
		for _, r := range receptions {
			// A mirrored copy is the transmitter's image.
			if r.Decoded && !r.Mirrored && ours(r.Frame) {
				echoes = append(echoes, Echo{Frame: r.Frame, OffsetHz: hz + r.FreqHz, CN0dB: r.CN0dB})
			}
		}
		if len(echoes) > 0 {
			return echoes, nil
		}
	}
	return nil, nil
}

// Measure returns the readings of the burst's echo, which Find has found at offsetHz. It may be called once.
func (f *Finder) Measure(offsetHz float64) (readings []Reading, _ error) {
	narrow, err := f.channel(offsetHz)
	f.meter.End()
	for block := range slices.Chunk(narrow, narrowHz/4) {
		readings = append(readings, f.meter.Heard(block, narrowHz)...)
	}
	return readings, err
}

func (f *Finder) receive(mode *modem.Mode, hz float64) ([]modem.Reception, error) {
	narrow, err := f.channel(hz)
	if err != nil {
		return nil, err
	}
	receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: narrowHz, SearchHz: searchHz})
	if err != nil {
		return nil, err
	}
	return append(receiver.Process(narrow), receiver.Flush()...), nil
}

// channel returns the recording around a frequency, at narrowHz.
func (f *Finder) channel(hz float64) (narrow []complex64, _ error) {
	resampler, err := dsp.NewResampler(f.rateHz, narrowHz, 0.4*narrowHz)
	if err != nil {
		return nil, err
	}
	mixer := dsp.NewMixer(f.rateHz, -hz)
	for block := range slices.Chunk(f.samples, 1<<14) {
		f.block = dsp.Resize(f.block, len(block))
		mixer.Mix(f.block, block)
		narrow = resampler.Process(narrow, f.block)
	}
	return narrow, nil
}

// candidates returns the likeliest centres first, each at least a width from the others.
func (f *Finder) candidates(widthHz, burstSeconds float64) (centresHz []float64) {
	size := 1 << int(math.Round(math.Log2(f.rateHz/binHz)))
	periodogram, stepHz := dsp.NewPeriodogram(size), f.rateHz/float64(size)
	// Row n has the power of the first n slots, so that a span of slots is one subtraction.
	sums := [][]float64{make([]float64, size)}
	slot := max(int(slotSeconds*f.rateHz), size)
	for rest := f.samples; len(rest) >= slot; rest = rest[slot:] {
		row := periodogram.Welch(rest[:slot])
		for bin, before := range sums[len(sums)-1] {
			row[bin] += before
		}
		sums = append(sums, row)
	}
	type place struct{ hz, riseDB float64 }
	var places []place
	quarter := max(int(widthHz/stepHz/quarters), 1)
	for bin := 0; bin+quarters*quarter <= size; bin++ {
		if riseDB := rise(sums, bin, quarter, int(burstSeconds*f.rateHz)/slot); riseDB > minRiseDB {
			places = append(places, place{float64(bin+quarters*quarter/2-size/2) * stepHz, riseDB})
		}
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(b.riseDB, a.riseDB) })
	for _, p := range places {
		taken := slices.ContainsFunc(centresHz, func(hz float64) bool { return math.Abs(hz-p.hz) < widthHz/2 })
		if !taken && len(centresHz) < maxCandidates {
			centresHz = append(centresHz, p.hz)
		}
	}
	return centresHz
}

// rise returns by how many dB the bins from first on are stronger during a span of
// slots than outside it: in their weakest quarter, for the best start of the span.
func rise(sums [][]float64, first, quarter, span int) float64 {
	slots, best := len(sums)-1, 0.0
	for start := 0; start+span <= slots && span < slots; start++ {
		least := math.Inf(1)
		for from := first; from < first+quarters*quarter; from += quarter {
			var during, all float64
			for bin := from; bin < from+quarter; bin++ {
				during += sums[start+span][bin] - sums[start][bin]
				all += sums[slots][bin]
			}
			least = min(least, during/float64(span)/((all-during)/float64(slots-span)))
		}
		if least > best {
			best = least
		}
	}
	return dsp.DB(best)
}
