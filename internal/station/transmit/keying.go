package transmit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/ptt"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrStuck marks a transmitter that could not be turned off.
var ErrStuck = errors.New("THE TRANSMITTER MAY STILL BE KEYED")

const (
	// pttPollInterval is how often the rig is asked whether it is still keyed.
	pttPollInterval = 250 * time.Millisecond
	// unkeyPause is the wait between attempts to turn a stuck transmitter off.
	unkeyPause = 500 * time.Millisecond
	// offPatience is how long turning off may take before the operator is warned. A link that has
	// frozen takes far longer to fail.
	offPatience = 3 * time.Second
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

	defer t.countUnderruns(w)()
	var watcher sync.WaitGroup
	done, suspended := make(chan struct{}), ptt.WatchForSuspension()
	// This runs on a panic too.
	defer func() {
		close(done)
		ending := err
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		// A suspension makes devices fail in ways that would hide it.
		if err != nil && !errors.Is(err, context.Canceled) && errors.Is(t.sdrGuard.Check(), ptt.ErrSuspended) {
			err = ptt.ErrSuspended
		}
		// The cause of stopping must not hide a transmitter that is stuck.
		err = cmp.Or(t.insistOff(w.sink, watcher.Wait, ending), err)
		// The other program may have been our own guard. To find out takes a moment, so the transmitter goes off first.
		byAnother := errors.Is(err, radio.ErrSwitchedOff) || errors.Is(err, ptt.ErrUnkeyed)
		if byAnother && !errors.Is(err, ErrStuck) && suspended() {
			err = ptt.ErrSuspended
		}
	}()
	if err := t.turnOn(w); err != nil {
		return err
	}
	// The program may be stuck in a read or a write, so stopping cannot wait for it.
	watcher.Go(func() { t.watch(ctx, w.sink, fail, done) })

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
		err = t.check()
	}
	select {
	case <-time.After(w.setup.Transmit.Tail):
	case <-ctx.Done():
	}
	return err
}

func (t *Transmitter) turnOn(w *Writer) error {
	if sink, ok := w.sink.(interface{ TakeWarning() string }); ok {
		if warning := sink.TakeWarning(); warning != "" {
			t.notify(event.Problemf("%s", warning))
		}
	}
	// Without an SDR it guards nothing, but still notices a suspension.
	if err := t.sdrGuard.Key(); err != nil {
		return err
	}
	if sdr, ok := w.sink.(radio.Burster); ok {
		if err := sdr.StartBurst(); err != nil {
			return err
		}
	}
	if err := cmp.Or(context.Cause(w.ctx), t.sdrGuard.Check()); err != nil {
		return err
	}
	return t.ptt.Key()
}

// check returns why the transmission cannot go on, if it cannot.
func (t *Transmitter) check() error {
	if err := t.sdrGuard.Check(); err != nil {
		return err
	}
	return t.ptt.Check()
}

// watch cuts the transmission off when ctx ends, and fails it if check does.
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
			if err := t.check(); err != nil {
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

// insistOff tries until the transmitter is off, or the program is ending. It first calls wait, and
// warns as soon as there is doubt: from how the transmission ended, from a failure, or from a delay.
func (t *Transmitter) insistOff(sink radio.Sink, wait func(), ending error) error {
	warned := false
	warn := func(cause error) {
		if !warned {
			warned = true
			t.stuck.Store(true)
			t.notify(event.Problemf("%v: %v. Trying until it is off.", ErrStuck, cause))
		}
	}
	first := make(chan error, 1)
	go func() {
		wait()
		first <- t.turnOff(sink)
	}()
	if errors.Is(ending, radio.ErrMayBeOn) {
		warn(ending)
	}
	var err error
	select {
	case err = <-first:
	case <-time.After(offPatience):
		warn(fmt.Errorf("the radio has not confirmed for %v that it is off", offPatience))
		err = <-first
	}
	if err != nil {
		warn(err)
	} else if !warned {
		return nil
	}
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
func (t *Transmitter) countUnderruns(w *Writer) func() {
	live, ok := w.sink.(radio.Live)
	if !ok {
		return func() {}
	}
	before := live.Glitches()
	return func() {
		if n := live.Glitches() - before; n > 0 {
			t.underruns.Add(n)
			cost := " Each gap costs a frame."
			if _, audio := w.job.(Audio); audio {
				cost = ""
			}
			t.notify(event.Problemf("The output ran dry in mid-transmission (underruns: %d).%s", n, cost))
		}
	}
}
