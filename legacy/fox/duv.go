package fox

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/declick"
	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// DUV is Fox's data under voice. A frame has 64 bytes: the header and one payload.
var DUV = &format.Mode{
	Name:        "fox-duv",
	Description: "AMSAT Fox-1 telemetry: 200 bit/s under the voice of an FM repeater",
	Satellites: []format.Satellite{
		{Name: "Fox-1B (AO-91)", DownlinkHz: 145.960e6},
		{Name: "Fox-1A (AO-85)", DownlinkHz: 145.980e6},
		{Name: "Fox-1Cliff (AO-95)", DownlinkHz: 145.920e6},
		{Name: "Fox-1D (AO-92)", DownlinkHz: 145.880e6},
	},
	SymbolRateHz:   200,
	BandwidthHz:    voiceWidthHz,
	FM:             true,
	ThresholdCN0dB: 41.0,
	Unverified: "Only Fox-1Cliff's real-time and maximum frames have been checked against a real signal. " +
		"The other satellites' telemetry follows FoxTelem.",
	NewReceiver: newDUVReceiver,
}

const (
	// duvBitRateHz is what the satellites were measured to send.
	duvBitRateHz  = 199.59
	samplesPerBit = 8
	dataRateHz    = samplesPerBit * duvBitRateHz
	// The data lies below dataEdgeHz, and the voice above voiceEdgeHz.
	dataEdgeHz, voiceEdgeHz = 150, 300
	voiceWidthHz            = 10000

	// The receiver looks for frames that begin within a hop, in a window that holds the longest of them
	// and a margin on both sides. These are in samples.
	hopSamples    = 200 * samplesPerBit
	marginSamples = 40 * samplesPerBit
	frameSamples  = duvFrameBits * samplesPerBit
	reachSamples  = hopSamples + frameSamples + 2*marginSamples
)

// duvChannels are the filters through which I/Q is heard at once. The narrower reach weaker signals, but
// only while the voice is soft or silent.
var duvChannels = []fm.Channel{
	{WidthHz: voiceWidthHz, RateHz: 10 * dataRateHz},
	{WidthHz: 5000, RateHz: 5 * dataRateHz},
	{WidthHz: 2000, RateHz: 3 * dataRateHz},
}

// dataBand gives what lies under the voice in one channel, at dataRateHz.
type dataBand struct {
	demodulator *fm.Demodulator
	filter      *dsp.Resampler
	history     dsp.History
	audio       []float32
	in, out     []complex64
}

func newDataBand(channel fm.Channel, config format.Config) *dataBand {
	return &dataBand{
		demodulator: fm.NewDemodulator(channel, config),
		filter: dsp.NewKernelResampler(
			dsp.LowPass(channel.RateHz, dataEdgeHz, voiceEdgeHz), channel.RateHz/dataRateHz),
	}
}

func (b *dataBand) add(audio []float32) {
	b.audio, b.in = audio, b.in[:0]
	for _, x := range audio {
		b.in = append(b.in, complex(x, 0))
	}
	b.out = b.filter.Process(b.out[:0], b.in)
	b.history.Append(b.out)
}

func (b *dataBand) read(from, to int64) []float64 {
	b.out = dsp.Resize(b.out, int(to-from))
	b.history.Read(b.out, from)
	samples := make([]float64, len(b.out))
	for i, x := range b.out {
		samples[i] = float64(real(x))
	}
	return samples
}

type duvReceiver struct {
	config format.Config
	// dc and clicks are nil for audio, where the latter would chop the voice into the data's band.
	dc               *fm.DCBlocker
	clicks           *declick.Suppressor
	blocked, cleaned []complex64
	bands            []*dataBand
	deframer         duvDeframer
	// hop is the sample at which the next hop begins, and no frame can begin before free.
	hop   int64
	free  float64
	state format.State
}

func newDUVReceiver(config format.Config) (format.Receiver, error) {
	if err := config.CheckFM(voiceWidthHz, voiceEdgeHz); err != nil {
		return nil, err
	}
	r := &duvReceiver{config: config, hop: -hopSamples, free: math.Inf(-1), deframer: newDUVDeframer()}
	channels := []fm.Channel{{RateHz: dataRateHz}}
	if !config.Real {
		channels, r.dc, r.clicks = duvChannels, fm.NewDCBlocker(config.SampleRateHz), declick.New(config.SampleRateHz)
	}
	for _, channel := range channels {
		r.bands = append(r.bands, newDataBand(channel, config))
	}
	return r, nil
}

// Process implements format.Receiver.
func (r *duvReceiver) Process(samples []complex64) (frames []format.Frame) {
	// A second at a time keeps the carrier within the tuners' memory.
	for block := range slices.Chunk(samples, int(r.config.SampleRateHz)) {
		if r.clicks != nil {
			r.blocked = r.dc.Process(r.blocked[:0], block)
			r.cleaned = r.clicks.Process(r.cleaned[:0], r.blocked)
			block = r.cleaned
		}
		r.demodulate(block)
		for r.hop+reachSamples <= r.end() {
			frames = r.step(frames)
		}
	}
	return frames
}

func (r *duvReceiver) demodulate(block []complex64) {
	for _, b := range r.bands {
		b.add(b.demodulator.Process(b.audio[:0], block))
	}
}

// Flush implements format.Receiver.
func (r *duvReceiver) Flush() (frames []format.Frame) {
	if r.clicks != nil {
		r.demodulate(r.clicks.Flush(nil))
	}
	for _, b := range r.bands {
		b.add(b.demodulator.Flush(b.audio[:0]))
		b.history.Append(b.filter.Flush(nil))
	}
	const leastSamples = frameSamples - duvMissingBits*samplesPerBit
	for max(r.hop, 0)+leastSamples <= r.end() {
		frames = r.step(frames)
	}
	return frames
}

// State implements format.Receiver.
func (r *duvReceiver) State() format.State {
	if r.clicks != nil {
		r.state.Clicks = r.clicks.Clicks()
	}
	return r.state
}

// end returns how many samples all the bands have.
func (r *duvReceiver) end() int64 {
	end := int64(math.MaxInt64)
	for _, b := range r.bands {
		end = min(end, b.history.End())
	}
	return end
}

// step appends the frame that begins in the next hop, if there is one.
func (r *duvReceiver) step(frames []format.Frame) []format.Frame {
	from, to := max(r.hop-marginSamples, 0), min(r.hop+reachSamples, r.end())
	windows := make([][]float64, len(r.bands))
	for i, b := range r.bands {
		windows[i] = b.read(from, to)
		b.history.Forget(from)
	}
	bits := slice(windows)
	// Hops overlap by a little, since each has its own clock.
	const overlapSamples = 2 * samplesPerBit
	first := bits.clock.bitAt(max(float64(r.hop-overlapSamples), r.free) - float64(from))
	last := bits.clock.bitAt(float64(r.hop + hopSamples - from))
	r.hop += hopSamples

	phase, coded := characterPhase(bits.llr)
	r.state = (format.State{})
	if !coded {
		return frames
	}
	const shownBits = 200
	r.state = format.State{Locked: true, Ideal: []complex64{-1, 1}}
	r.state.FreqHz, r.state.CN0dB = r.measure(bits, from, len(bits.llr)-shownBits, len(bits.llr))
	for _, level := range bits.levels[len(bits.levels)-shownBits:] {
		r.state.Symbols = append(r.state.Symbols, complex(float32(level), 0))
	}
	data, start := r.deframer.find(bits.llr, phase, first, last)
	if data == nil {
		return frames
	}
	frame, startSample := describeDUV(data), float64(from)+bits.clock.sample(float64(start)-0.5)
	frame.StartSeconds, r.free = max(startSample, 0)/dataRateHz, startSample+frameSamples/2
	frame.FreqHz, frame.CN0dB = r.measure(bits, from, start, start+duvFrameBits)
	return append(frames, frame)
}

// measure returns the carrier's frequency and C/N0 over some bits of the window that begins at a sample.
// Audio has no carrier, so there it gives 0 Hz, and the C/N0 of the data alone.
func (r *duvReceiver) measure(bits softBits, window int64, from, to int) (freqHz, cn0dB float64) {
	from, to = max(from, 0), min(to, len(bits.llr))
	for _, b := range r.bands {
		var freqs, levels []float64
		for bit := from; bit < to; bit += characterBits {
			c := b.demodulator.CarrierAt((float64(window) + bits.clock.sample(float64(bit))) / dataRateHz)
			if c.Present {
				freqs, levels = append(freqs, c.FreqHz), append(levels, c.CN0dB)
			}
		}
		if 2*len(freqs)*characterBits > to-from {
			return median(freqs), median(levels)
		}
	}
	return 0, dsp.DB(duvBitRateHz / (2 * median(slices.Clone(bits.noise[from:to]))))
}

// median sorts x, and returns its middle value.
func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}
