// Package transmit puts transmissions on the air. It alone keys the transmitter,
// and it unkeys on every way out.
package transmit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/ptt"
)

// ErrTimeLimit ends a transmission that has run for as long as the settings allow.
var ErrTimeLimit = errors.New("the transmission reached its time limit (transmit.limit_s)")

// Program writes what one transmission holds, and returns the first error that
// the Writer gives it.
type Program func(*Writer) error

// Transmitter sends one transmission at a time.
type Transmitter struct {
	ptt ptt.Switch
	// file stays open from one transmission to the next. A device is opened for
	// each, so that one that went away in between costs nothing.
	file radio.Sink
}

// New prepares the PTT of a setup, without keying it.
func New(setup Setup) (*Transmitter, error) {
	method := setup.Transmit.PTT
	if !setup.live() {
		method = "none"
	}
	key, err := ptt.Open(method, setup.Transmit.Limit)
	if err != nil {
		return nil, err
	}
	return &Transmitter{ptt: key}, nil
}

// Close releases the PTT, and completes a file.
func (t *Transmitter) Close() error {
	err := t.ptt.Close()
	if t.file != nil {
		err = errors.Join(err, t.file.Close())
	}
	return err
}

// Unkey drops the PTT whatever is under way, for a process that is about to die.
// Any goroutine may call it.
func (t *Transmitter) Unkey() {
	_ = t.ptt.Close() // Nobody is left to tell.
}

// Send makes one transmission. When ctx ends, a device falls silent at once, and
// a file ends on a whole frame. The setup's sink and PTT must be those given to New.
func (t *Transmitter) Send(ctx context.Context, setup Setup, program Program) (err error) {
	if err := setup.Check(0); err != nil {
		return err
	}
	sink := t.file
	if sink == nil {
		if sink, err = setup.openSink(); err != nil {
			return err
		}
	}
	if setup.live() {
		defer func() { err = cmp.Or(err, sink.Close()) }()
	} else {
		t.file = sink
	}
	w, err := newWriter(setup, sink)
	if err != nil {
		return err
	}
	if !setup.live() {
		w.ctx = ctx
		err := program(w)
		return cmp.Or(w.finish(), err)
	}
	return t.sendKeyed(ctx, w, program)
}

func (t *Transmitter) sendKeyed(ctx context.Context, w *Writer, program Program) (err error) {
	if err := context.Cause(ctx); err != nil {
		return err
	}
	timing := w.setup.Transmit
	ctx, cancel := context.WithTimeoutCause(ctx, timing.Limit, ErrTimeLimit)
	defer cancel()
	w.ctx = ctx

	// This runs on a panic too.
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		w.discard()
		if unkeyErr := t.ptt.Unkey(); unkeyErr != nil {
			// The cause of stopping must not hide this.
			err = fmt.Errorf("THE TRANSMITTER MAY STILL BE KEYED: %w", unkeyErr)
		}
	}()
	if err := t.ptt.Key(); err != nil {
		return err
	}
	// The program may be stuck in a read or a write, so stopping cannot wait for it.
	stopped := make(chan struct{})
	disarm := context.AfterFunc(ctx, func() {
		defer close(stopped)
		w.discard()
		_ = t.ptt.Unkey() // The deferred call tries again, and reports.
	})
	defer func() {
		if !disarm() {
			<-stopped
		}
	}()

	// The lead goes out as silence, which also lets a sound card get going.
	if err := w.silence(timing.Lead); err != nil {
		return err
	}
	if err := program(w); err != nil {
		return err
	}
	if err := w.finish(); err != nil {
		return err
	}
	select {
	case <-time.After(timing.Tail):
	case <-ctx.Done():
	}
	return nil
}
