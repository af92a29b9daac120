// Package downconv cuts the narrow stream that a receiver needs out of an SDR's
// wide one, and takes out the LNB's error by locking to QO-100's middle beacon.
//
// The lock works in ticks of 5 ms. A spectrum suggests where the beacon may be
// (search.go), demodulation shows whether it is (identify.go), and a loop then
// measures its phase (tracker.go). The wanted signal waits meanwhile, so that it
// can be corrected by that phase, smoothed without lag (lock.go), and with
// any step of frequency taken out exactly (step.go).
package downconv

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// State is what a Band knows of the beacon.
type State struct {
	// Locked stays set through a dropout of a few seconds.
	Locked bool
	// ErrorHz is where signals are, less where they should be. Without a lock it
	// is the last value known.
	ErrorHz, DriftHzPerS float64
	// BeaconCN0dB is in dB-Hz. SignalOverBeaconDB compares the power within
	// ±1350 Hz of the signal, less noise, with the beacon's; it is never below
	// -40. Both are means over 1.5 s, and NaN unless Locked.
	BeaconCN0dB, SignalOverBeaconDB float64
	// BeaconPower is on the scale of the input, without the noise. It too is NaN unless Locked.
	BeaconPower float64
}

// Band follows the LNB's error for all the signals in a wide stream. With Config.Lock
// it holds the stream back by 130 ms. It is not safe for concurrent use.
type Band struct {
	errorHz float64
	lock    *lock         // nil without Config.Lock
	filling []complex64   // the input since the last whole tick
	waiting [][]complex64 // whole ticks, oldest first
}

// Piece takes a stretch of the stream, in which every signal is errorHz too high. It
// must neither change nor keep the samples.
type Piece func(samples []complex64, errorHz float64)

// New returns a band, which with Config.Lock starts by searching.
func New(config Config) (*Band, error) {
	config.SearchHz = cmp.Or(config.SearchHz, defaultSearchHz)
	if !config.Lock {
		return &Band{errorHz: config.ErrorHz}, nil
	}
	if err := config.check(); err != nil {
		return nil, err
	}
	return &Band{lock: newLock(config)}, nil
}

// State returns the state after the input so far.
func (b *Band) State() State {
	if b.lock == nil {
		return unlocked(b.errorHz)
	}
	return b.lock.state()
}

func unlocked(errorHz float64) State {
	return State{ErrorHz: errorHz, BeaconCN0dB: math.NaN(), SignalOverBeaconDB: math.NaN(), BeaconPower: math.NaN()}
}

// Process passes on as much of the stream as the input so far determines.
func (b *Band) Process(in []complex64, out Piece) {
	if b.lock == nil {
		out(in, b.errorHz)
		return
	}
	for len(in) > 0 {
		n := min(len(in), b.lock.clock.samples-len(b.filling))
		b.filling, in = append(b.filling, in[:n]...), in[n:]
		if len(b.filling) == b.lock.clock.samples {
			b.lock.advance(b.enqueue())
			if len(b.waiting) > delayTicks {
				b.release(out)
			}
		}
	}
}

// Flush passes on what is still held back. The band must not be used again.
func (b *Band) Flush(out Piece) {
	if b.lock != nil {
		for b.enqueue(); len(b.waiting) > 0; {
			b.lock.extrapolate()
			b.release(out)
		}
	}
}

// Compare takes what a Converter made of a piece, for State.SignalOverBeaconDB.
func (b *Band) Compare(narrow []complex64, rateHz float64) {
	if b.lock != nil {
		b.lock.meter.addSignal(narrow, rateHz)
	}
}

// enqueue ends the tick that is filling, and returns its samples.
func (b *Band) enqueue() []complex64 {
	samples := b.filling
	dsp.Sanitise(samples)
	b.waiting, b.filling = append(b.waiting, samples), nil
	return samples
}

// release passes on the oldest tick, and reuses its memory.
func (b *Band) release(out Piece) {
	oldest := b.waiting[0]
	b.waiting = b.waiting[:copy(b.waiting, b.waiting[1:])]
	errorHz, jump := b.lock.smoothErrorHz(), b.lock.steps[0]
	before := int(jump.share * float64(len(oldest)))
	if before > 0 {
		out(oldest[:before], errorHz)
	}
	out(oldest[before:], errorHz+jump.hz)
	b.filling = oldest[:0]
}
