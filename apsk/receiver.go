package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// Reception is a frame that the receiver heard.
type Reception struct {
	// Frame has only its Mode unless Decoded is set.
	Frame
	// Decoded is set if the frame passed its CRC.
	Decoded bool
	// StartSeconds is the time of the first symbol, from the start of the input.
	StartSeconds float64
	// FreqHz is the signal's centre within the input.
	FreqHz float64
	// MERdB is the power of the symbols over that of their error, and CN0dB the
	// C/N0 in dB-Hz that would cause that error.
	MERdB, CN0dB float64
	// ClockPPM is how much faster the sender's clock runs than the input's.
	ClockPPM float64
	// Mirrored is set if the spectrum is reversed. For a frame that did not
	// decode, that is taken over from the last that did.
	Mirrored bool
	// Symbols are the frame's 1550 symbols, pilots included, at unit signal power
	// and with any mirroring undone.
	Symbols []complex64
	// Impairments are what else than noise was wrong with the channel.
	Impairments Impairments
}

// overlapSymbols is how much earlier than predicted a frame can start, if a gap fell
// in the end of a frame that still decoded.
const overlapSymbols = 200

// Receiver finds a signal, follows it, and decodes its frames. Its results do not
// depend on how the input is cut into blocks, and its memory does not grow.
type Receiver struct {
	input       dsp.History
	chunk       int // the most samples taken in between two rounds of work
	scanners    []*scanner
	demodulator demodulator
	track       track
	claim       claim
	reported    Reception // the latest, without its slices
	end         float64   // of the input, once Flush has named it
}

// NewReceiver returns a receiver that is searching.
func NewReceiver(config ReceiverConfig) (*Receiver, error) {
	usable, err := config.usableModes()
	if err != nil {
		return nil, err
	}
	r := &Receiver{chunk: int(config.SampleRateHz / 4), end: math.Inf(1)}
	wide := newLocator(&r.input, config, maxBinHz)
	r.demodulator.effort = newEffort()
	for _, mode := range usable {
		if r.scannerFor(mode) == nil {
			s := &scanner{front: newFrontEnd(&r.input, config.SampleRateHz, mode), locator: wide}
			if mode.narrow() {
				s.locator = newLocator(&r.input, config, maxNarrowBinHz)
			}
			s.locator.keptSamples = max(s.locator.keptSamples, s.front.symbols(pilots.FrameSymbols))
			r.scanners = append(r.scanners, s)
		}
		r.scannerFor(mode).add(mode)
	}
	return r, nil
}

func (r *Receiver) scannerFor(mode *Mode) *scanner {
	i := slices.IndexFunc(r.scanners, func(s *scanner) bool { return s.front.pulse == mode.pulse })
	if i < 0 {
		return nil
	}
	return r.scanners[i]
}

// Process takes the next samples, at any level, and returns the frames that they
// complete. A frame comes out within 250 ms of input after its last symbol, or 1.2 s in
// the narrow mode.
func (r *Receiver) Process(samples []complex64) []Reception {
	bench := borrowBench()
	defer bench.giveBack()
	bench.equip(r)
	var heard []Reception
	for chunk := range slices.Chunk(samples, r.chunk) {
		r.input.Append(chunk)
		heard = r.work(heard)
		r.forget()
	}
	return heard
}

// Flush ends the input, and returns the whole frames that were still waiting for
// samples after them. The receiver must not be used again.
func (r *Receiver) Flush() []Reception {
	r.end = float64(r.input.End())
	silence := float64(2 * r.chunk)
	for _, s := range r.scanners {
		silence = max(silence, s.front.symbols(searchHopSymbols+pilots.Margin)+s.front.reach())
	}
	return r.Process(make([]complex64, int(silence)+1))
}

// work does every step for which there is input. It takes them in order of how
// much input they need, which is what makes block cuts irrelevant.
func (r *Receiver) work(heard []Reception) []Reception {
	for {
		var scan *scanner
		needs := math.Inf(1)
		if t := &r.track; t.state != searching {
			needs = t.next.end() + t.next.front.symbols(pilots.Margin) + t.next.front.reach()
		}
		for _, s := range r.scanners {
			if r.track.state != tracking && s.needs() < needs {
				scan, needs = s, s.needs()
			}
		}
		switch {
		case needs > float64(r.input.End()):
			return heard
		case scan == nil:
			heard = r.follow(heard)
		default:
			heard = r.search(heard, scan)
		}
	}
}

// follow demodulates the predicted frame.
func (r *Receiver) follow(heard []Reception) []Reception {
	t, at := &r.track, r.track.next
	o := r.demodulator.follow(at, r.scannerFor(at.mode).modes)
	if !t.confirmedBy(&o) {
		t.miss()
		// The search left this frame to the prediction, and must now see to it.
		s := r.scannerFor(at.mode)
		s.cursor = min(s.cursor, at.start-at.front.symbols(pilots.Margin))
		return heard
	}
	o.sync = t.smoothClock(o.sync)
	o.ClockPPM = o.sync.clockPPM()
	return r.accept(heard, o, t.frames)
}

// search runs one hop of a scanner, and demodulates what it finds.
func (r *Receiver) search(heard []Reception, s *scanner) []Reception {
	effort := &r.demodulator.effort
	effort.AdvanceTo(s.cursor / s.front.inputHz)
	for _, at := range s.scan(r.track.occupied(), effort.Empty(), r.claim) {
		if r.track.predicts(at) || r.claim.covers(at.start, at.centreHz, at.mode.symbolRateHz) {
			continue
		}
		o := r.demodulator.acquire(at)
		if o.Decoded || o.coherence >= sureCoherence {
			return r.accept(heard, o, 0)
		}
	}
	return heard
}

// accept reports a frame that follows earlier ones on its track, and predicts the
// next from it.
func (r *Receiver) accept(heard []Reception, o outcome, earlier int) []Reception {
	r.track.update(&o, earlier)
	r.claim = claimOf(&o)
	// After a frame that failed, the next may start anywhere: there may be a gap.
	resume := o.sync.start + pilots.Spacing*o.sync.symbolStep
	if o.Decoded {
		resume = o.sync.end() - overlapSymbols*o.sync.symbolStep
	}
	for _, s := range r.scanners {
		s.cursor = max(s.cursor, resume)
		if o.Decoded { // The search rests, and will have no use for what it kept.
			s.front.lanes, s.locator.recent = nil, nil
		}
	}

	// A frame is reported once, or a second time if only then it decodes.
	last := r.reported
	again := last.Mode != nil && o.StartSeconds < last.StartSeconds+last.Mode.FrameSeconds()/2
	cutOff := o.sync.end()-2*o.sync.symbolStep > r.end
	if !o.Decoded && (again || cutOff) || again && last.Decoded {
		return heard
	}
	r.reported = Reception{Frame: Frame{Mode: o.Mode}, Decoded: o.Decoded, StartSeconds: o.StartSeconds}
	return append(heard, o.Reception)
}

// forget drops the input that no step can need any more.
func (r *Receiver) forget() {
	oldest := math.Inf(1)
	for _, s := range r.scanners {
		from := s.cursor
		if r.track.state != searching {
			from = min(from, r.track.next.start)
		}
		oldest = min(oldest, from-s.front.symbols(4*pilots.Margin)-s.front.reach())
	}
	r.input.Forget(int64(oldest))
}
