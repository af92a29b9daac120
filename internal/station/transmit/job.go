package transmit

import (
	"cmp"
	"context"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
)

// Job is what one transmission holds. It need not be made of frames.
type Job interface {
	// WidthHz is what the band plan and the sink must have room for, or 0 for the width of the mode in the settings.
	WidthHz() float64
	// Identify sends the call sign. The Writer calls it before the first part of the signal that does not bear
	// one, and again every five minutes.
	Identify(*Writer) error
	// Send writes the signal, and returns the first error that the Writer gives it.
	Send(*Writer) error
}

// InMode gives a job the width of a mode, and identifies it in frames.
type InMode struct{ Mode *modem.Mode }

// WidthHz implements Job.
func (m InMode) WidthHz() float64 { return m.Mode.BandwidthHz }

// Identify implements Job. The transmission may have changed its mode since it began.
func (m InMode) Identify(w *Writer) error { return w.Identify(cmp.Or(w.checked, m.Mode)) }

// Program is a job in the mode of the settings.
type Program func(*Writer) error

// WidthHz implements Job.
func (Program) WidthHz() float64 { return 0 }

// Identify implements Job.
func (Program) Identify(w *Writer) error { return InMode{w.setup.FixedMode()}.Identify(w) }

// Send implements Job.
func (p Program) Send(w *Writer) error { return p(w) }

// Framed is a program in a mode of its own.
type Framed struct {
	InMode
	Program Program
}

// Send implements Job.
func (f Framed) Send(w *Writer) error { return f.Program(w) }

// Queued sends the frames of Hooks.Next, up to one that is the last.
type Queued struct{ InMode }

// Send implements Job.
func (Queued) Send(w *Writer) error {
	for lead := w.Elapsed(); ; {
		frame, ok := w.hooks.Next(w.Elapsed() - lead)
		if !ok {
			return context.Canceled
		}
		if err := w.Frame(frame); err != nil || frame.Last {
			return err
		}
	}
}

// Burst is a job of frames in one mode. It is not empty.
type Burst []modem.Frame

// WidthHz implements Job.
func (b Burst) WidthHz() float64 { return b[0].Mode.BandwidthHz }

// Identify implements Job.
func (b Burst) Identify(w *Writer) error { return w.Identify(b[0].Mode) }

// Send implements Job.
func (b Burst) Send(w *Writer) error {
	for _, frame := range b {
		if err := w.Frame(frame); err != nil {
			return err
		}
	}
	return nil
}

// Tone is a carrier at the signal's centre and mean power.
type Tone struct {
	InMode
	Length time.Duration
}

// Send implements Job.
func (t Tone) Send(w *Writer) error { return w.Tone(t.Length) }

// Silence keys the transmitter and sends nothing, which needs no call sign before it.
type Silence struct {
	InMode
	Length time.Duration
}

// Send implements Job.
func (s Silence) Send(w *Writer) error { return w.silence(s.Length) }
