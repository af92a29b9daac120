// Package transmit puts transmissions on the air. It alone keys the transmitter,
// and it unkeys on every way out.
package transmit

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/ptt"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrTimeLimit ends a transmission that has run for as long as the settings allow.
var ErrTimeLimit = errors.New("the transmission reached its time limit (transmit.limit_s)")

// Transmitter sends one transmission at a time.
type Transmitter struct {
	// life ends the attempts to unkey, which the guard process then takes over.
	life   context.Context
	notify func(event.Notice)
	ptt    ptt.Switch
	// sdrGuard is keyed while an SDR is powered up, so that the guard knows.
	sdrGuard ptt.Switch
	// sink is a file or an SDR, which stay open from one transmission to the next.
	// A sound card is opened for each, so that one that went away costs nothing.
	sink radio.Sink
	// gainDB is the gain that the sink has, or nil for its own low one.
	gainDB *float64

	hurry     chan struct{}
	stuck     atomic.Bool
	underruns atomic.Int64
}

// New prepares the PTT of a setup, without keying it. notify is told, from within
// Send, of what the operator should know before Send returns.
func New(life context.Context, setup Setup, notify func(event.Notice)) (_ *Transmitter, err error) {
	t := &Transmitter{life: life, notify: notify, hurry: make(chan struct{}, 1)}
	method, sdr := setup.Transmit.PTT, ""
	if !setup.live() {
		method = "none"
	}
	if setup.kind().IsSDR() {
		sdr = setup.Transmit.Name
	}
	if t.ptt, err = ptt.Open(method, setup.Transmit.Limit); err != nil {
		return nil, err
	}
	if t.sdrGuard, err = ptt.GuardSDR(sdr, setup.Transmit.Limit); err != nil {
		return nil, errors.Join(err, t.ptt.Close())
	}
	return t, nil
}

// Probe opens a device, to find a mistake before anything is sent. An SDR is thus
// set up, and calibrated, before any amplifier is keyed.
func (t *Transmitter) Probe(setup Setup) error {
	if !setup.live() || setup.isSDR() && setup.Check(0) != nil {
		return nil
	}
	if err := t.open(setup); err != nil {
		return err
	}
	err := setup.fits(t.sink.Format(), setup.widthHz())
	if !setup.isSDR() {
		err = errors.Join(err, t.closeSink())
	}
	return err
}

func (t *Transmitter) open(setup Setup) error {
	if t.sink != nil {
		return nil
	}
	sink, err := setup.openSink()
	if err != nil {
		return err
	}
	t.sink, t.gainDB = sink, nil
	if setup.OpenSink == nil {
		t.gainDB = setup.Transmit.GainDB
	}
	return nil
}

func (t *Transmitter) closeSink() error {
	sink := t.sink
	if sink == nil {
		return nil
	}
	t.sink = nil
	return sink.Close()
}

// Close releases the PTT and the sink, and completes a file.
func (t *Transmitter) Close() error {
	return errors.Join(t.ptt.Close(), t.closeSink(), t.sdrGuard.Close())
}

// Abandon drops the PTT whatever is under way, for a process that is about to die.
// Any goroutine may call it.
func (t *Transmitter) Abandon() {
	_ = t.ptt.Close() // Nobody is left to tell.
}

// Stuck reports whether Send has finished sending, but cannot yet turn the
// transmitter off. Any goroutine may call it.
func (t *Transmitter) Stuck() bool { return t.stuck.Load() }

// RetryNow cuts short the wait before the next attempt to turn a stuck transmitter
// off. Any goroutine may call it.
func (t *Transmitter) RetryNow() {
	select {
	case t.hurry <- struct{}{}:
	default:
	}
}

// Underruns returns how often a device has run dry in mid-transmission. Any
// goroutine may call it.
func (t *Transmitter) Underruns() int64 { return t.underruns.Load() }

// Send makes one transmission, and returns once the transmitter is off. When ctx
// ends, a device falls silent at once, and a file ends on a whole frame. The
// setup's sink and PTT must be those given to New.
func (t *Transmitter) Send(ctx context.Context, setup Setup, hooks Hooks, job Job) (err error) {
	setup = setup.For(job)
	if err := setup.Check(0); err != nil {
		return err
	}
	defer func() {
		// An SDR that failed may have been unplugged, and is opened afresh.
		failed := err != nil && ctx.Err() == nil && !errors.Is(err, ErrNoAudio)
		if setup.live() && (!setup.isSDR() || failed) {
			err = cmp.Or(err, t.closeSink())
		}
	}()
	if _, audio := job.(Audio); !audio {
		setup.FixedMode().Prepare()
	}
	reused := t.sink != nil
	w, err := t.openWriter(setup, hooks)
	if err != nil && reused && setup.isSDR() {
		_ = t.closeSink() // It was replugged since the last burst, or fails again now.
		w, err = t.openWriter(setup, hooks)
	}
	if err != nil {
		return err
	}
	w.job = job
	if sink, ok := t.sink.(radio.Prompt); ok {
		sink.SetQueue(setup.jobQueue)
	}
	if !setup.live() {
		w.ctx = ctx
		err := job.Send(w)
		return cmp.Or(w.finish(), err)
	}
	return t.sendKeyed(ctx, w, job.Send)
}

// setGain changes that of an SDR which is open. Only opening it again can unset the gain.
func (t *Transmitter) setGain(gainDB *float64) error {
	sdr, ok := t.sink.(radio.GainSetter)
	if !ok || gainDB == nil || t.gainDB != nil && *gainDB == *t.gainDB {
		return nil
	}
	err := sdr.SetGain(*gainDB)
	if err == nil {
		t.gainDB = gainDB
	}
	return err
}

func (t *Transmitter) openWriter(setup Setup, hooks Hooks) (*Writer, error) {
	if setup.isSDR() && setup.Transmit.GainDB == nil && t.gainDB != nil {
		if err := t.closeSink(); err != nil {
			return nil, err
		}
	}
	if err := t.open(setup); err != nil {
		return nil, err
	}
	w, err := newWriter(setup, t.sink, hooks)
	if err != nil {
		return nil, err
	}
	w.setGain = t.setGain
	return w, cmp.Or(t.setGain(setup.Transmit.GainDB), w.tune())
}
