// Package radio defines the streams of samples that the modem reads and
// writes. Each kind of file or device has a package of its own below this one,
// and converts to complex64 once, at the edge.
package radio

import (
	"errors"
	"time"
)

// Format describes a stream of samples. Full scale is 1.
type Format struct {
	// RateHz is the sample rate.
	RateHz float64
	// Real marks one-channel audio: every imaginary part is zero.
	Real bool
	// TunedHz is the radio frequency that 0 Hz in the stream stands for, or 0
	// when that is unknown.
	TunedHz float64
	// Simulated marks signals that were made up, and never on the air.
	Simulated bool
}

// Source is a stream of received samples.
type Source interface {
	Format() Format
	// Read blocks until it has at least one sample, and returns how many it
	// stored. It returns io.EOF at the end of a recording.
	Read(samples []complex64) (int, error)
	// Close releases the source. It may be called while another goroutine is
	// in Read, which then returns ErrClosed.
	Close() error
}

// Finite is a Source that may know its length, such as a file.
type Finite interface {
	// TotalSamples returns the length of the stream, or 0 when it is unknown.
	TotalSamples() int64
}

// Recorded is a Source that was received earlier.
type Recorded interface {
	Timeline() Timeline
	// Skip passes over so many samples, or all that are left.
	Skip(samples int64) error
}

// Sink is a stream of samples to transmit. A Real sink takes the real parts.
type Sink interface {
	Format() Format
	// Write blocks until the sink has taken all the samples.
	Write(samples []complex64) error
	// Drain ends a transmission: it returns once all that was written has
	// left the device or reached the file. Writing may then resume.
	Drain() error
	// Close releases the sink and completes a file. A device drops what it has
	// not yet played.
	Close() error
}

// ErrClosed is returned by a Source or Sink that has been closed.
var ErrClosed = errors.New("stream is closed")

// ErrMayBeOn is part of an SDR's error when its transmitter could not be seen to go dark.
var ErrMayBeOn = errors.New("the transmitter may still be on")

// ErrSwitchedOff is an SDR's error when its transmitter has gone dark, and not at our word.
var ErrSwitchedOff = errors.New("another program has switched the transmitter off")

// Live is a Source or Sink that runs in real time, and so can fall behind.
type Live interface {
	// Glitches returns how often samples have been lost (overruns) or were
	// missing in mid-transmission (underruns). Any goroutine may call it.
	Glitches() int64
}

// Clocked is a live Source with a clock of its own, which dates the input in place of the computer's.
type Clocked interface {
	// Now returns the time of the next sample. It is called between reads, by the goroutine that makes them.
	Now() time.Time
}

// Tunable is a Source or Sink whose radio frequency can be set.
type Tunable interface {
	// Tune sets the radio frequency of 0 Hz in the stream. It may be called
	// while another goroutine reads or writes.
	Tune(hz float64) error
}

// Discarder is a Sink that can fall silent at once.
type Discarder interface {
	// Discard drops what has not been played, and makes a waiting Write or Drain
	// fail. The sink stays usable. Any goroutine may call it, at any time.
	Discard()
}

// Burster is a Sink with a transmitter of its own: an SDR. It stays open from one
// transmission to the next, since setting it up may radiate, and is dark between
// them. A burst is StartBurst, Write, Drain and EndBurst, with any PTT keyed after
// the first and released before the last.
type Burster interface {
	// StartBurst powers the transmitter up, sending silence. If it fails, the
	// transmitter is left dark. Without it, Write fails.
	StartBurst() error
	// EndBurst darkens the transmitter at once: lowest gain, oscillator off. Like
	// Discard it drops what is queued and makes a waiting Write or Drain fail, and
	// any goroutine may call it, at any time. An error means that the transmitter
	// may still be on; calling it again tries again.
	EndBurst() error
}

// Prompt is a live Sink that can keep less in hand, for a signal that must not be late.
type Prompt interface {
	// SetQueue is called between transmissions. In the next ones, Write waits while more than about so much has not
	// been played. 0 restores the usual length, which is safer against a busy computer.
	SetQueue(time.Duration)
}

// Band returns the frequencies that the stream can hold.
func (f Format) Band() (lowHz, highHz float64) {
	if f.Real {
		return 0, f.RateHz / 2
	}
	return -f.RateHz / 2, f.RateHz / 2
}

// GainSetter is an SDR's sink whose gain can change while it is open.
type GainSetter interface {
	// SetGain is called between writes, by the goroutine that makes them. Within a burst it takes hold at once;
	// otherwise the transmitter stays silent, and the next burst has that gain. After an error the gain is as it was.
	SetGain(gainDB float64) error
}
