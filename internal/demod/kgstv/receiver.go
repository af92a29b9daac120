package kgstv

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// For followSeconds after a frame, the search reaches jumpHz to each side of it, even beyond the range asked for.
	jumpHz, followSeconds = 800, 10
	// edgeHz is the least between a centre and the edge of the input.
	edgeHz = 600
	// usableShare of a sample rate, on each side, is left clean by the resampler.
	usableShare = 0.47
	// maxWaiting bounds the frames that are under way at once.
	maxWaiting = 128
	// A new sender's clock is expected within clockSpread, and strays by clockStray from frame to frame. Frames within
	// sameSenderHz are taken for one sender's.
	clockSpread, clockStray, sameSenderHz = 1500e-6, 30e-6, 30
	// shownSymbols is the most that a Reception gives for a display.
	shownSymbols = 512
)

// Reception is a frame whose header held.
type Reception struct {
	// Frame has no Data unless Decoded is set.
	Frame
	// Repaired is set if the CRC chose a reading other than the likeliest.
	Decoded, Repaired bool
	// StartSeconds is when the sync began, and FreqHz is the signal's centre, within the input.
	StartSeconds, FreqHz float64
	// ClockPPM is how fast the sender's clock runs.
	CN0dB, ClockPPM float64
	// Points are the phases at the ends of its last symbols, to be shown against the form's Ideal.
	Points []complex64
}

// Ideal returns the phases that a form's symbols end in, against its lowest tone.
func (f Form) Ideal() []complex64 {
	if f.FourLevel {
		return slices.Clone(sixthTurns[:])
	}
	return []complex64{1, -1}
}

// arrival is a frame that is under way.
type arrival struct {
	burst
	// header is nil until it has been read.
	header   *Frame
	repaired bool
}

// symbols is how much of the frame its next step needs.
func (a *arrival) symbols() int {
	if a.header == nil {
		return dataStart
	}
	return a.header.Symbols()
}

// first and end count samples at searchRateHz, and bound what its next step needs.
func (a *arrival) first() int64 { return a.start - 2*leadSymbols }

func (a *arrival) end() int64 {
	return a.first() + int64(basebandSamples(a.symbols())*searchRateHz/basebandRateHz) + templateLead
}

// Receiver finds and decodes the frames of every form, from any number of stations. It has no goroutines, clocks or
// I/O, and gives the same however its input is cut into blocks.
type Receiver struct {
	// The input is moved down by centreHz, and resampled to ratio times searchRateHz.
	// Frequencies are within that stream.
	centreHz  float64
	ratio     int
	mixer     *dsp.Mixer
	resampler *dsp.Resampler
	stream    dsp.History
	// asked is the range of centres to search, and reach is how far a station may be followed.
	asked, reach band
	// piece bounds the input that is taken at once.
	piece          int
	mixed, scratch []complex64

	searcher *searcher
	// hop is where the next search starts, in samples at searchRateHz.
	hop     int64
	waiting []*arrival
	channel *dsp.Interpolator
	decoder decoder
	// recent are the headers of the last two hops.
	recent []sighting
	// The latest frame was on lastHz, with that clock, and is followed until a hop.
	lastHz      float64
	clock       trend
	followUntil int64
	heard       []Reception
}

type band struct{ lowHz, highHz float64 }

func (b band) clamp(hz float64) float64 { return max(b.lowHz, min(hz, b.highHz)) }

// about returns the part of the band that is near a frequency, or else its nearest edge.
func (b band) about(hz, nearHz float64) band { return band{b.clamp(hz - nearHz), b.clamp(hz + nearHz)} }

// NewReceiver returns a receiver that is searching.
func NewReceiver(c format.Config) (*Receiver, error) {
	if err := c.Check(BandwidthHz); err != nil {
		return nil, err
	}
	reach := band{edgeHz - c.SampleRateHz/2, c.SampleRateHz/2 - edgeHz}
	if c.Real {
		reach.lowHz = edgeHz
	}
	asked := reach
	if c.SearchHz > 0 {
		asked, reach = reach.about(c.CentreHz, c.SearchHz), reach.about(c.CentreHz, c.SearchHz+jumpHz)
	}
	centreHz := (reach.lowHz + reach.highHz) / 2
	passHz := min(reach.highHz-centreHz+(channelPassHz+channelStopHz)/2, usableShare*c.SampleRateHz)
	ratio := max(2, dsp.NextPowerOfTwo(int(math.Ceil(passHz/usableShare/searchRateHz))))
	rateHz := float64(ratio * searchRateHz)
	resampler, err := dsp.NewResampler(c.SampleRateHz, rateHz, passHz)
	if err != nil {
		return nil, err
	}
	return &Receiver{
		centreHz: centreHz, ratio: ratio, mixer: dsp.NewMixer(c.SampleRateHz, -centreHz), resampler: resampler,
		asked: band{asked.lowHz - centreHz, asked.highHz - centreHz},
		reach: band{reach.lowHz - centreHz, reach.highHz - centreHz},
		piece: int(c.SampleRateHz / 8), searcher: newSearcher(ratio),
		hop: -2 * templateLead, followUntil: math.MinInt64, decoder: decoder{model: 1},
	}, nil
}

// Process takes the next samples, at any level, and returns the frames that they complete.
func (r *Receiver) Process(samples []complex64) []Reception {
	for piece := range slices.Chunk(samples, r.piece) {
		r.mixed = append(r.mixed[:0], piece...)
		dsp.Sanitise(r.mixed)
		r.mixer.Mix(r.mixed, r.mixed)
		r.scratch = r.resampler.Process(r.scratch[:0], r.mixed)
		for r.stream.Append(r.scratch); (r.hop+searchSize)*int64(r.ratio) <= r.stream.End(); {
			r.step()
		}
	}
	heard := r.heard
	r.heard = nil
	return heard
}

// Flush ends the input, and returns the frames that were still waiting. One that the end cuts short is left out,
// unless it decodes.
func (r *Receiver) Flush() []Reception {
	r.stream.Append(r.resampler.Flush(r.scratch[:0]))
	for r.hop*int64(r.ratio) < r.stream.End() {
		r.step()
	}
	r.serve(math.MaxInt64)
	endSeconds := float64(r.stream.End()) / float64(r.ratio*searchRateHz)
	return slices.DeleteFunc(r.Process(nil), func(h Reception) bool {
		return !h.Decoded && h.StartSeconds+float64(h.Symbols())/SymbolRateHz > endSeconds
	})
}

// InFrame reports whether a header has been read whose data are still to come.
func (r *Receiver) InFrame() bool {
	return slices.ContainsFunc(r.waiting, func(a *arrival) bool { return a.header != nil })
}

// step searches one hop, and reads whatever is complete.
func (r *Receiver) step() {
	sought := r.asked
	covers := func(a *arrival) bool { return a.header != nil && a.start+2*int64(a.symbols()) > r.hop+searchSize }
	if r.hop < r.followUntil && !slices.ContainsFunc(r.waiting, covers) {
		near := r.reach.about(r.lastHz, jumpHz)
		sought = band{min(sought.lowHz, near.lowHz), max(sought.highHz, near.highHz)}
	}
	for _, s := range r.searcher.search(&r.stream, r.hop, sought.lowHz, sought.highHz) {
		if len(r.waiting) < maxWaiting {
			r.waiting = append(r.waiting, &arrival{burst: burst{sighting: s}})
		}
	}
	r.serve(r.hop + searchSize)
	r.hop += hopLags
	oldest := r.hop
	for _, a := range r.waiting {
		oldest = min(oldest, a.first())
	}
	r.stream.Forget((oldest - 2*templateLead) * int64(r.ratio))
	r.recent = slices.DeleteFunc(r.recent, func(s sighting) bool { return s.start < r.hop-3*hopLags })
}

// serve takes each waiting frame as far as the stream allows, up to a sample at searchRateHz.
func (r *Receiver) serve(until int64) {
	r.waiting = slices.DeleteFunc(r.waiting, func(a *arrival) bool {
		if a.header == nil && a.end() <= until && !r.readHeader(a) {
			return true
		}
		if a.end() > until {
			return false
		}
		r.readData(a)
		return true
	})
}

func (r *Receiver) readHeader(a *arrival) bool {
	// A sync at the edge of a hop is sighted in both.
	again := func(s sighting) bool {
		return max(s.start-a.start, a.start-s.start) < syncBits && math.Abs(s.freqHz-a.freqHz) < apartHz
	}
	if slices.ContainsFunc(r.recent, again) {
		return false
	}
	clock := trend{slopeVar: squared(clockSpread * chunkSymbols)}
	if r.hop < r.followUntil && math.Abs(a.freqHz-r.lastHz) < sameSenderHz {
		clock = trend{slope: r.clock.slope, slopeVar: r.clock.slopeVar + squared(clockStray*chunkSymbols)}
	}
	r.cut(a)
	a.acquire(clock)
	header, repaired, ok := r.decoder.header(&a.burst)
	if ok {
		a.header, a.repaired, r.recent = &header, repaired, append(r.recent, a.sighting)
	}
	return ok
}

// cut gives a frame the baseband for its next step.
func (r *Receiver) cut(a *arrival) {
	rateHz, step := float64(r.ratio*searchRateHz), r.ratio*searchRateHz/basebandRateHz
	if r.channel == nil {
		r.channel = dsp.NewInterpolator(channelKernel(rateHz))
	}
	count, reach := basebandSamples(a.symbols()), r.channel.Reach()
	r.scratch = dsp.Resize(r.scratch, count*step+2*reach)
	r.stream.Read(r.scratch, a.first()*int64(r.ratio)-int64(reach))
	dsp.NewMixer(rateHz, -a.freqHz).Mix(r.scratch, r.scratch)
	a.baseband = dsp.Resize(a.baseband, count)
	r.channel.Read(a.baseband, r.scratch, float64(reach), float64(step))
}

func (r *Receiver) readData(a *arrival) {
	heard := Reception{Frame: *a.header, Decoded: true, Repaired: a.repaired}
	if heard.Command.HasData() {
		r.cut(a)
		var repaired bool
		heard.Data, repaired, heard.Decoded = r.decoder.data(&a.burst, heard.Frame)
		heard.Repaired = heard.Decoded && (heard.Repaired || repaired)
	}
	certain := dataStart
	if heard.Decoded {
		certain = len(a.path)
	}
	a.smooth(carrierWanders[r.decoder.model])
	a.gauge(certain)
	chunks := chunkOf(certain)
	r.decoder.learn(&a.burst, chunks)

	first, last := a.chunks[0].used, a.chunks[chunks-1].used
	r.lastHz = a.freqHz + (last.phase.value-first.phase.value)/float64(chunks-1)/chunkRadiansPerHz
	r.clock, r.followUntil = a.chunks[chunks-1].belief.delay, r.hop+followSeconds*searchRateHz
	heard.StartSeconds = float64(a.start)/searchRateHz + first.delay.value/SymbolRateHz
	heard.FreqHz, heard.ClockPPM = r.centreHz+r.lastHz, -1e6*r.clock.slope/chunkSymbols
	heard.CN0dB, heard.Points = dsp.DB(max(a.esN0, leastHeaderEsN0)*SymbolRateHz), a.points()
	r.heard = append(r.heard, heard)
}

// points returns the latest symbols at unit power, each turned to the phase that it ends in.
func (b *burst) points() []complex64 {
	from := syncBits
	if len(b.path) > dataStart {
		from = max(dataStart, len(b.path)-shownSymbols)
	}
	points := make([]complex64, len(b.path)-from)
	for i := range points {
		points[i] = dsp.Mul(b.along(from+i), sixthTurns[b.path[from+i].endPhase()])
	}
	dsp.Normalise(points)
	return points
}
