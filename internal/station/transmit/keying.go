package transmit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrStuck marks a transmitter that could not be turned off.
var ErrStuck = errors.New("THE TRANSMITTER MAY STILL BE KEYED")

const (
	// pttPollInterval is how often the rig is asked whether it is still keyed.
	pttPollInterval = 250 * time.Millisecond
	// unkeyPause is the wait between attempts to turn a stuck transmitter off.
	unkeyPause = 500 * time.Millisecond
)

// sendKeyed powers an SDR up before the PTT closes and down after it opens, so that
// an amplifier never sees the SDR's switching.
func (t *Transmitter) sendKeyed(ctx context.Context, w *Writer, program Program) (err error) {
	if err := context.Cause(ctx); err != nil {
		return err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	ctx, cancel := context.WithTimeoutCause(ctx, w.setup.Transmit.Limit, ErrTimeLimit)
	defer cancel()
	w.ctx = ctx

	defer t.countUnderruns(w.sink)()
	// This runs on a panic too.
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		// The cause of stopping must not hide a transmitter that is stuck.
		err = cmp.Or(t.insistOff(w.sink), err)
	}()
	if err := t.turnOn(w); err != nil {
		return err
	}
	// The program may be stuck in a read or a write, so stopping cannot wait for it.
	var watcher sync.WaitGroup
	done := make(chan struct{})
	watcher.Go(func() { t.watch(ctx, w.sink, fail, done) })
	defer watcher.Wait()
	defer close(done)

	// The lead goes out as silence, which also lets a sound card get going.
	if err := w.silence(w.setup.Transmit.Lead); err != nil {
		return err
	}
	if err := program(w); err != nil {
		return err
	}
	if err := w.finish(); err != nil {
		return err
	}
	if ctx.Err() == nil {
		err = t.ptt.Check()
	}
	select {
	case <-time.After(w.setup.Transmit.Tail):
	case <-ctx.Done():
	}
	return err
}

func (t *Transmitter) turnOn(w *Writer) error {
	if sdr, ok := w.sink.(radio.Burster); ok {
		if err := t.sdrGuard.Key(); err != nil {
			return err
		}
		if err := sdr.StartBurst(); err != nil {
			return err
		}
	}
	if err := context.Cause(w.ctx); err != nil {
		return err
	}
	return t.ptt.Key()
}

// watch cuts the transmission off when ctx ends, and fails it if the PTT drops.
func (t *Transmitter) watch(ctx context.Context, sink radio.Sink, fail context.CancelCauseFunc, done <-chan struct{}) {
	// A rig that is slow to answer must not delay the silence.
	silenced := make(chan struct{})
	disarm := context.AfterFunc(ctx, func() {
		defer close(silenced)
		_ = silence(sink) // insistOff tries again, and reports.
	})
	defer func() {
		if !disarm() {
			<-silenced
		}
	}()
	poll := time.NewTicker(pttPollInterval)
	defer poll.Stop()
	for {
		select {
		case <-poll.C:
			if err := t.ptt.Check(); err != nil {
				fail(err)
			}
		case <-ctx.Done():
			_ = t.ptt.Unkey() // insistOff tries again, and reports.
			// A context ends before it starts its functions, so disarm could still stop this one.
			<-silenced
			return
		case <-done:
			return
		}
	}
}

// silence drops what a device has not played, and powers an SDR down.
func silence(sink radio.Sink) error {
	switch sink := sink.(type) {
	case radio.Burster:
		return sink.EndBurst()
	case radio.Discarder:
		sink.Discard()
	}
	return nil
}

// turnOff tries every step, whichever fail.
func (t *Transmitter) turnOff(sink radio.Sink) error {
	if card, ok := sink.(radio.Discarder); ok {
		card.Discard()
	}
	err := t.ptt.Unkey()
	if sdrErr := silence(sink); sdrErr != nil {
		return errors.Join(err, sdrErr)
	}
	return errors.Join(err, t.sdrGuard.Unkey())
}

// insistOff tries until the transmitter is off, or the program is ending.
func (t *Transmitter) insistOff(sink radio.Sink) error {
	err := t.turnOff(sink)
	if err == nil {
		return nil
	}
	t.stuck.Store(true)
	t.notify(event.Problemf("%v: %v. Trying until it is off.", ErrStuck, err))
	for ; err != nil; err = t.turnOff(sink) {
		select {
		case <-time.After(unkeyPause):
		case <-t.hurry:
		case <-t.life.Done():
			return fmt.Errorf("%w: %w", ErrStuck, err)
		}
	}
	t.stuck.Store(false)
	t.notify(event.Notef("The transmitter is off now."))
	return nil
}

// countUnderruns returns a function that reports those that came since the call.
func (t *Transmitter) countUnderruns(sink radio.Sink) func() {
	live, ok := sink.(radio.Live)
	if !ok {
		return func() {}
	}
	before := live.Glitches()
	return func() {
		if n := live.Glitches() - before; n > 0 {
			t.underruns.Add(n)
			t.notify(event.Problemf("The output ran dry in mid-transmission (underruns: %d). Each gap costs a frame.", n))
		}
	}
}
