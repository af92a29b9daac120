package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// The window holds a frame and its lead-in, with room on both sides for the pulses' tails.
	windowSymbols = 2048
	// oversampling shows the peaks between the symbols to within 0.2 dB.
	oversampling = 4
	// heldSymbols wait for the next frame, whose pulses reach back into theirs. pastSymbols have
	// gone, but their pulses still count.
	heldSymbols, pastSymbols = 48, 96
	// More crestRounds settle the peaks better, and cost in proportion.
	crestRounds = 24
	// stiffness weighs the limit against the symbols' error in each round. It sets only how fast they settle.
	stiffness = 6
)

// LowPeak describes a mode as it is sent with Modulator.SetLowPeak.
type LowPeak struct {
	// PeakDB and ThresholdCN0dB are like those of the Mode. C is the mean power, distortion included.
	PeakDB, ThresholdCN0dB float64
	// MERdB is what a receiver measures without any noise.
	MERdB float64
}

// crest holds the measured peaks of a coding's signal, over its mean power.
type crest struct {
	plainDB, lowDB float64
	// limitDB, over the mean power before it, is where the threshold lies lowest in terms of the peak power.
	limitDB float64
	merDB   float64
}

// PeakDB returns how far over the mean the power stands that 99.99 % of the signal stays under.
func (m *Mode) PeakDB() float64 { return m.crest.plainDB }

// LowPeak returns the measured figures of the mode with its peaks reduced.
func (m *Mode) LowPeak() LowPeak {
	return LowPeak{PeakDB: m.crest.lowDB, ThresholdCN0dB: m.lowPeakCN0dB, MERdB: m.crest.merDB}
}

// levels returns the RMS to give the symbols, and the limit on their signal, that leave its peaks where they
// would have been.
func (c crest) levels() (rms, limit float32) {
	const overshootDB = 0.33 // of the peaks between the limiter's samples
	limit = Amplitude * float32(math.Sqrt(dsp.FromDB(c.plainDB-overshootDB)))
	return limit / float32(math.Sqrt(dsp.FromDB(c.limitDB))), limit
}

// crestLimiter moves symbols as little as it can, in the least-squares sense, for their pulses never to
// sum to more than a limit. Since the pulse stays as it is, so does the spectrum.
//
// It clips the signal and filters the error with the pulse, over and over (Armstrong, "Peak-to-average
// power reduction for OFDM by repeated clipping and frequency domain filtering", 2002). Carrying what was
// clipped from round to round makes that the alternating direction method of multipliers, ADMM
// (Boyd et al., 2011), which reaches the optimum where plain clipping only creeps towards the limit.
type crestLimiter struct {
	small, large *dsp.FFT
	// response is the pulse's, at the bins of large from 0 Hz up to its edge.
	response []float32

	past, held      []complex64 // as they were sent, and as they should be
	symbols, wanted []complex64
	signal, clipped []complex64
}

func newCrestLimiter(p pulse) *crestLimiter {
	l := &crestLimiter{
		small: dsp.NewFFT(windowSymbols), large: dsp.NewFFT(oversampling * windowSymbols),
		past:    make([]complex64, pastSymbols),
		symbols: make([]complex64, windowSymbols),
		wanted:  make([]complex64, windowSymbols),
		signal:  make([]complex64, oversampling*windowSymbols), clipped: make([]complex64, oversampling*windowSymbols),
	}
	for bin := 0; float64(bin) < (1+p.rollOff)/2*windowSymbols; bin++ {
		skirt := max(float64(bin)/windowSymbols-(1-p.rollOff)/2, 0) / p.rollOff
		l.response = append(l.response, float32(math.Cos(math.Pi/2*skirt)))
	}
	return l
}

// process takes up to a frame and its lead-in, and returns the symbols to send for all but the last few.
// Given none, it returns those. The next call overwrites them.
func (l *crestLimiter) process(next []complex64, limit float32) []complex64 {
	clear(l.wanted)
	end := pastSymbols + len(l.held) + len(next)
	copy(l.wanted, l.past)
	copy(l.wanted[pastSymbols:], l.held)
	copy(l.wanted[end-len(next):], next)
	copy(l.symbols, l.wanted)
	clear(l.clipped)
	for range crestRounds {
		l.shape()
		for i, v := range l.signal {
			v += l.clipped[i]
			l.clipped[i] = 0
			if power := dsp.Power(v); power > limit*limit {
				l.clipped[i] = dsp.Scale(v, 1-limit/float32(math.Sqrt(float64(power))))
			}
			l.signal[i] = v - 2*l.clipped[i]
		}
		l.match()
		free := vec.Floats(l.symbols[pastSymbols:end])
		for i, want := range vec.Floats(l.wanted[pastSymbols:end]) {
			free[i] = (want + stiffness*free[i]) / (1 + stiffness)
		}
		copy(l.symbols, l.past)
		clear(l.symbols[end:])
	}
	ready := end - min(heldSymbols, len(next))
	l.held = append(l.held[:0], l.wanted[ready:end]...)
	copy(l.past, l.symbols[ready-pastSymbols:])
	return l.symbols[pastSymbols:ready]
}

// shape turns the symbols into their signal, and spoils them.
func (l *crestLimiter) shape() {
	l.small.Forward(l.symbols)
	clear(l.signal)
	for bin := 1 - len(l.response); bin < len(l.response); bin++ {
		gain := l.response[max(bin, -bin)] / windowSymbols
		l.signal[bin&(len(l.signal)-1)] = dsp.Scale(l.symbols[bin&(windowSymbols-1)], gain)
	}
	l.large.Inverse(l.signal)
}

// match is the matched filter, and undoes shape.
func (l *crestLimiter) match() {
	l.large.Forward(l.signal)
	clear(l.symbols)
	for bin := 1 - len(l.response); bin < len(l.response); bin++ {
		gain := l.response[max(bin, -bin)] / (oversampling * windowSymbols)
		l.symbols[bin&(windowSymbols-1)] += dsp.Scale(l.signal[bin&(len(l.signal)-1)], gain)
	}
	l.small.Inverse(l.symbols)
}
