package ft8

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// windowSymbols hold a signal that starts in the latest hop, or in the one before.
	windowSymbols = 128
	// The band is a dial's, from lowestHz to highestHz above it. A channel's centre lies centreHz above its dial.
	lowestHz, highestHz, centreHz = 100, 3900, 1500
	// A hop has at most maxPasses, each of at most maxCandidates.
	maxPasses, maxCandidates = 4, 150
	// lateSymbols of a signal may lie beyond either end of the input.
	lateSymbols = 20
)

type receiver struct {
	*Protocol
	// The window's 0 Hz is middleHz of the input.
	rateHz, middleHz, dialHz float64
	mixer                    *dsp.Mixer
	resampler                *dsp.Resampler
	mixed, pending           []complex64
	// So many waitingSymbols of pending have had their turn.
	waitingSymbols int
	sweep          *sweep // nil between two
	// window has had each signal that decoded taken out. Its first sample is number origin.
	window      []complex64
	origin      int64
	spectrogram *spectrogram
	demodulator *demodulator
	decoder     *ldpc.Decoder
	calls       Calls
	// recent are the signals that have decoded in the window.
	recent          []signal
	wave, residuals []complex64
	state           format.State
}

// signal is one that has decoded. start is in samples, and place in tones.
type signal struct {
	payload      Payload
	start, place float64
}

// NewReceiver returns one for all the signals above a dial. That is 0 Hz of audio, and otherwise 1500 Hz under the
// configured centre. A frame's frequency is that of its lowest tone.
func (p *Protocol) NewReceiver(c format.Config) (format.Receiver, error) {
	if err := c.Check(2 * centreHz); err != nil {
		return nil, err
	}
	dialHz := c.CentreHz - centreHz
	if c.Real && c.SearchHz == 0 {
		dialHz = 0
	}
	lowHz, highHz := max(dialHz+lowestHz, -c.SampleRateHz/2), min(dialHz+highestHz, c.SampleRateHz/2)
	if c.Real {
		lowHz = max(lowHz, lowestHz)
	}
	r := &receiver{
		Protocol: p, rateHz: float64(p.perSymbol) / p.SymbolSeconds, middleHz: (lowHz + highHz) / 2,
		dialHz: dialHz,
		window: make([]complex64, windowSymbols*p.perSymbol), origin: -int64(windowSymbols * p.perSymbol),
		demodulator: newDemodulator(p, windowSymbols), decoder: ldpc.NewDecoder(theCode().code),
	}
	halfHz := (highHz - lowHz) / 2
	r.mixer = dsp.NewMixer(c.SampleRateHz, -r.middleHz)
	r.resampler = dsp.NewKernelResampler(dsp.LowPass(c.SampleRateHz, halfHz, halfHz+2*lowestHz), c.SampleRateHz/r.rateHz)
	half := int(halfHz * p.SymbolSeconds * binsPerTone)
	r.spectrogram = newSpectrogram(p, (windowSymbols-1)*stepsPerSymbol, -half, 2*half-binsPerTone*p.tones())
	return r, nil
}

func (r *receiver) State() format.State { return r.state }

func (r *receiver) Process(samples []complex64) (frames []format.Frame) {
	for chunk := range slices.Chunk(samples, 1<<14) {
		r.mixed = append(r.mixed[:0], chunk...)
		dsp.Sanitise(r.mixed)
		r.mixer.Mix(r.mixed, r.mixed)
		r.pending = r.resampler.Process(r.pending, r.mixed)
		frames = append(frames, r.work()...)
	}
	return frames
}

func (r *receiver) Flush() []format.Frame {
	r.pending = append(r.resampler.Flush(r.pending), make([]complex64, (lateSymbols+r.hopSymbols)*r.perSymbol)...)
	frames := r.work()
	for r.sweep != nil {
		frames = append(frames, r.proceed(maxCandidates)...)
		r.hop()
	}
	return frames
}

// work takes a turn for each symbol of input. All the signals of a slot end at once, and to decode them in one go
// would hold up a live input for seconds. The turns grow longer as input waits, which bounds the delay.
func (r *receiver) work() (frames []format.Frame) {
	for ; len(r.pending) >= (r.waitingSymbols+1)*r.perSymbol; r.hop() {
		if r.waitingSymbols++; r.sweep != nil {
			frames = append(frames, r.proceed(r.attemptsPerSymbol*(1+r.waitingSymbols/r.hopSymbols))...)
		}
	}
	return frames
}

// hop moves the window on, if enough input waits and the last sweep is over.
func (r *receiver) hop() {
	for hop := r.hopSymbols * r.perSymbol; r.sweep == nil && r.waitingSymbols >= r.hopSymbols; {
		copy(r.window[copy(r.window, r.window[hop:]):], r.pending)
		r.pending, r.waitingSymbols = slices.Delete(r.pending, 0, hop), r.waitingSymbols-r.hopSymbols
		r.origin += int64(hop)
		r.spectrogram.slide(r.window, r.hopSymbols*stepsPerSymbol)
		if r.origin+int64(len(r.window)) > int64((r.symbols()-lateSymbols)*r.perSymbol) {
			r.beginSweep()
		}
	}
}

// sweep is the decoding of the signals that have newly ended within the window, and of those that they hid.
type sweep struct {
	passes     int
	candidates []candidate // that are left in this pass
	// Signals from number fresh of recent on have decoded in this pass.
	fresh  int
	frames []format.Frame
}

// A signal leaves so many symbols of the window on each side.
const marginSymbols = 2

// lastStep is the latest at which a signal is sought to start.
func (r *receiver) lastStep() int {
	return (windowSymbols - r.symbols() - marginSymbols) * stepsPerSymbol
}

func (r *receiver) beginSweep() {
	oldest := float64(r.origin) - float64(len(r.window))
	r.recent = slices.DeleteFunc(r.recent, func(s signal) bool { return s.start < oldest })
	r.sweep = &sweep{}
	r.beginPass(r.spectrogram.candidates(r.lastStep()-r.hopSymbols*stepsPerSymbol, r.lastStep(), r.firstScore))
}

func (r *receiver) beginPass(candidates []candidate) {
	s := r.sweep
	s.passes, s.candidates, s.fresh = s.passes+1, candidates[:min(len(candidates), maxCandidates)], len(r.recent)
	if len(candidates) > 0 {
		r.demodulator.load(r.window)
	}
}

// proceed makes up to so many attempts, and returns the sweep's frames if that ends it.
func (r *receiver) proceed(attempts int) []format.Frame {
	s := r.sweep
	attempts = min(attempts, len(s.candidates))
	for _, c := range s.candidates[:attempts] {
		if frame, ok := r.attempt(c, r.recent[s.fresh:]); ok {
			s.frames = append(s.frames, frame)
		}
	}
	if s.candidates = s.candidates[attempts:]; len(s.candidates) > 0 {
		return nil
	}
	if fresh := r.recent[s.fresh:]; len(fresh) > 0 {
		r.spectrogram.measure(r.window, 0)
		if s.passes < maxPasses {
			from := max(r.lastStep()-2*r.hopSymbols*stepsPerSymbol, marginSymbols*stepsPerSymbol)
			r.beginPass(slices.DeleteFunc(r.spectrogram.candidates(from, r.lastStep(), r.laterScore),
				func(c candidate) bool { return !r.near(c, fresh, r.tones()+2) || r.isRemnant(c) }))
			return nil
		}
	}
	r.sweep = nil
	slices.SortStableFunc(s.frames, func(a, b format.Frame) int { return cmp.Compare(a.FreqHz, b.FreqHz) })
	if n := len(s.frames); n > 0 {
		// What follows the signal, as the loudspeaker does, must stay on the dial.
		r.state = format.State{Locked: true, FreqHz: r.dialHz + centreHz, CN0dB: s.frames[n-1].CN0dB}
	} else if len(r.recent) == 0 {
		r.state = format.State{}
	}
	return s.frames
}

func (r *receiver) near(c candidate, signals []signal, tones int) bool {
	return slices.ContainsFunc(signals, func(s signal) bool {
		return math.Abs(s.place-float64(c.bin)/binsPerTone) < float64(tones)
	})
}

// isRemnant reports whether a candidate is what subtraction has left of a signal.
func (r *receiver) isRemnant(c candidate) bool {
	start := float64(r.origin) + float64(c.step*r.perSymbol/stepsPerSymbol)
	return slices.ContainsFunc(r.recent, func(s signal) bool {
		return math.Abs(s.place-float64(c.bin)/binsPerTone) < 0.3 && math.Abs(s.start-start) < float64(r.perSymbol)/4
	})
}

// attempt decodes a candidate, and takes its signal out of the window. One that lies on a signal which this pass has
// decoded is left to the next, where that is gone.
func (r *receiver) attempt(c candidate, fresh []signal) (_ format.Frame, isNew bool) {
	if r.near(c, fresh, r.tones()/2) {
		return format.Frame{}, false
	}
	d := r.demodulator
	if !d.measure(c) {
		return format.Frame{}, false
	}
	var message Message
	payload, ok := d.decode(r.decoder, r.missingBits(r.startOf(d)), func(p Payload) (ok bool) {
		message, ok = r.calls.Read(p)
		return ok
	})
	// What is left of a signal, or its echo, decodes as that signal again.
	if !ok || slices.ContainsFunc(r.recent, func(s signal) bool {
		apart := math.Abs(float64(r.origin) + r.startOf(d) - s.start)
		return s.payload == payload && apart < float64(r.symbols()*r.perSymbol/2)
	}) {
		return format.Frame{}, false
	}
	tones := r.Tones(payload)
	d.refine(func(k int) int { return int(tones[k]) })
	s := signal{payload, float64(r.origin) + r.startOf(d), d.place}
	r.recent = append(r.recent, s)
	noise := r.spectrogram.noise(c.bin) / float64(r.perSymbol) / r.rateHz
	frame := format.Frame{
		Data: payload[:], StartSeconds: max(s.start/r.rateHz, 0), FreqHz: r.middleHz + s.place/r.SymbolSeconds,
		CN0dB: dsp.DB(max(r.subtract(tones, r.startOf(d), s.place)/(noise+1e-30), 1)), Text: message.Text,
	}
	for _, field := range []format.Field{{Name: "from", Text: message.From}, {Name: "locator", Text: message.Locator}} {
		if field.Text != "" {
			frame.Fields = append(frame.Fields, field)
		}
	}
	frame.Summary = message.Text
	return frame, true
}

// missingBits counts those of a signal that lie where the input has not begun, or has ended.
func (r *receiver) missingBits(start float64) (missing int) {
	for k := range r.symbols() {
		middle := int(start) + k*r.perSymbol + r.perSymbol/2
		if k%r.period() >= len(r.syncs[0]) && (middle < 0 || middle >= len(r.window) || r.window[middle] == 0) {
			missing += r.bitsPerSymbol()
		}
	}
	return missing
}

// startOf returns that of the demodulator's signal, in samples of the window.
func (r *receiver) startOf(d *demodulator) float64 {
	return d.start * float64(r.perSymbol/r.narrowPerSymbol)
}

// subtract takes a signal out of the window, and returns its power. The channel's gain and phase are what the
// window has in common with the signal's waveform, over a few symbols.
func (r *receiver) subtract(tones []uint8, start, place float64) (power float64) {
	const cellsPerSymbol, reachCells = 4, 5
	start -= float64(r.rampSymbols * r.perSymbol)
	first := int(math.Floor(start))
	r.wave = r.modulate(r.wave[:0], tones, float64(r.perSymbol), place/float64(r.perSymbol), start-float64(first))
	wave := r.wave[max(-first, 0):min(len(r.wave), len(r.window)-first)]
	window, cell := r.window[max(first, 0):][:len(wave)], r.perSymbol/cellsPerSymbol
	cells := (len(wave) + cell - 1) / cell
	r.residuals = append(r.residuals[:0], make([]complex64, 2*cells)...)
	sums, energies := r.residuals[:cells], r.residuals[cells:]
	for i, v := range wave {
		if window[i] != 0 { // The input has not begun, or has ended.
			sums[i/cell] += dsp.MulConj(window[i], v)
			energies[i/cell] += complex(dsp.Power(v), 0)
		}
	}
	gainAt := func(at int) complex64 {
		var sum, energy complex64
		for i := max(at-reachCells, 0); i < min(at+reachCells, cells); i++ {
			weight := float32(1 + math.Cos(math.Pi*(float64(i-at)+0.5)/reachCells))
			sum, energy = sum+dsp.Scale(sums[i], weight), energy+dsp.Scale(energies[i], weight)
		}
		return dsp.Scale(sum, 1/(real(energy)+1e-10))
	}
	var product complex64
	to := gainAt(0)
	for at := range cells {
		from := to
		to = gainAt(at + 1)
		for i := at * cell; i < min((at+1)*cell, len(wave)); i++ {
			if window[i] != 0 {
				window[i] -= dsp.Mul(wave[i], from+dsp.Scale(to-from, float32(i-at*cell)/float32(cell)))
			}
		}
		// Two cells have the signal in common, and not the noise.
		if at >= cellsPerSymbol {
			product += dsp.MulConj(sums[at], sums[at-cellsPerSymbol])
		}
	}
	return float64(dsp.Magnitude(product)) / float64(cells-cellsPerSymbol) / float64(cell*cell)
}
