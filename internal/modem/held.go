package modem

// holdFrames is how long a signal counts as present after a frame: the next may be
// in a slower mode, and may be missed.
const holdFrames = 2.5

// held is the Signal of a receiver that knows of one only by its frames.
type held struct {
	sampleRateHz         float64
	signal               Signal
	seconds, lostSeconds float64 // of input so far, and when the signal will count as gone
}

func (h *held) Signal() Signal { return h.signal }

func (h *held) pass(samples []complex64) {
	h.seconds += float64(len(samples)) / h.sampleRateHz
	if h.seconds > h.lostSeconds {
		h.signal.State = Searching
	}
}

func (h *held) update(r Reception, found Impairments, symbols, ideal []complex64) {
	h.lostSeconds = h.seconds + holdFrames*r.Mode.FrameSeconds
	h.signal = Signal{
		State: Failing, Mode: r.Mode, OffsetHz: r.FreqHz, CN0dB: r.CN0dB, MERdB: r.MERdB, ClockPPM: r.ClockPPM,
		Mirrored: r.Mirrored, Impairments: found, Symbols: symbols, Ideal: ideal,
	}
	if r.Decoded {
		h.signal.State = Decoding
	}
}
