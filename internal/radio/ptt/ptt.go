// Package ptt keys a transmitter, through Hamlib's rigctld, a Pluto's pins or a serial
// port's RTS or DTR line, and sees to it that the transmitter is unkeyed again.
package ptt

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pluto"
	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

// ErrUnkeyed reports that the PTT dropped, and not at our word.
var ErrUnkeyed = errors.New("the rig is no longer transmitting: another program, or the rig itself, unkeyed it")

// Switch is a push-to-talk switch. It is safe for concurrent use.
type Switch interface {
	// Key starts transmitting. If it fails half-way, it unkeys.
	Key() error
	// Unkey stops transmitting. It leaves alone a rig that we did not key.
	// After an error the rig may still be keyed, and Unkey may be tried again.
	Unkey() error
	// Check returns ErrUnkeyed if a rig that we keyed says that it is not
	// transmitting. A rig that cannot tell, or does not answer, passes.
	// It returns ErrSuspended if the program has stood still since Key, or is about to.
	Check() error
	// Close unkeys and releases the switch.
	Close() error
}

// line is one way to reach a transmitter.
type line interface {
	// prepare checks that the line can be reached, and changes nothing.
	prepare() error
	set(on bool) error
	// dropped reports whether the line is known to be off.
	dropped() bool
	close() error
}

// Open connects to the switch that spec names, in one of method.Forms.
//
// If RunGuardIfAsked has been called, a guard process unkeys when this one dies or is
// suspended, or when a transmission outlasts limit by a few seconds. A limit of 0 is none.
// Keeping to the limit in the ordinary way is the caller's job.
func Open(spec string, limit time.Duration) (Switch, error) {
	target, err := method.Parse(spec)
	if err != nil {
		return nil, err
	}
	return open(spec, target, limit)
}

func open(spec string, target method.Method, limit time.Duration) (_ Switch, err error) {
	s := &keyer{spec: spec}
	if target.Kind != method.None && guardAllowed.Load() {
		s.guard = newGuard(spec, target, limit)
	}
	if s.line, err = openLine(target); err == nil {
		if err = s.guard.tell(guardUnkeyed); err != nil {
			_ = s.line.close()
		}
	}
	if err != nil {
		s.guard.close()
		return nil, fmt.Errorf("PTT %s: %w", spec, err)
	}
	return s, nil
}

func openLine(m method.Method) (line, error) {
	switch {
	case m.Kind == method.Pluto:
		gpo, err := pluto.OpenGPO(m.Address, pluto.Pins(m.Pins))
		return &gpoLine{GPO: gpo}, err
	case m.Kind == method.Rigctld:
		rig := &rigctld{address: m.Address, data: m.Data}
		return rig, rig.prepare()
	case m.IsSerial():
		return openSerial(m)
	}
	return noLine{}, nil
}

type keyer struct {
	spec string

	mu     sync.Mutex
	line   line
	guard  *guard // may be nil
	pulse  *pulse // while keyed, if guards are allowed
	keyed  bool   // the rig may be transmitting because of us
	closed bool
}

func (s *keyer) Key() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.key(); err != nil {
		return errors.Join(fmt.Errorf("keying PTT %s: %w", s.spec, err), s.unkey())
	}
	return nil
}

func (s *keyer) key() error {
	if s.closed {
		return errors.New("it is closed")
	}
	if err := s.line.prepare(); err != nil {
		return err
	}
	if guardAllowed.Load() && s.pulse == nil {
		s.pulse = startPulse(s.guard.beat)
	}
	// The guard hears first, so that at no moment is the rig keyed unwatched.
	if err := s.guard.tell(guardKeyed); err != nil {
		s.stopPulse()
		return err
	}
	s.keyed = true
	return s.line.set(true)
}

func (s *keyer) Check() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.keyed || s.closed {
		return nil
	}
	// A line may key again when asked, which must not undo the guard's work.
	dropped := !s.pulse.wasSuspended() && s.line.dropped()
	switch {
	case s.pulse.wasSuspended():
		return ErrSuspended
	case dropped:
		return ErrUnkeyed
	}
	return nil
}

func (s *keyer) stopPulse() {
	s.pulse.stop()
	s.pulse = nil
}

func (s *keyer) Unkey() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.unkey()
}

func (s *keyer) unkey() error {
	if !s.keyed || s.closed {
		return nil
	}
	if err := release(s.line); err != nil {
		return fmt.Errorf("unkeying PTT %s: %w", s.spec, err)
	}
	s.keyed = false
	_ = s.guard.tell(guardUnkeyed) // the next Key insists on a guard
	s.stopPulse()
	return nil
}

// Close leaves the guard to go on trying if the rig could not be unkeyed.
func (s *keyer) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil
	}
	err := s.unkey()
	if err != nil {
		err = fmt.Errorf("THE TRANSMITTER MAY STILL BE KEYED: %w", err)
	}
	err = errors.Join(err, s.line.close())
	s.closed = true
	s.stopPulse()
	s.guard.close()
	return err
}

// release unkeys a line. Its attempts span the second or so that rigctld takes
// to reopen a rig after an error.
func release(l line) error {
	err := l.set(false)
	for _, pause := range []time.Duration{100 * time.Millisecond, 1200 * time.Millisecond} {
		if err == nil {
			break
		}
		time.Sleep(pause)
		err = l.set(false)
	}
	return err
}

// noLine serves a rig that needs no keying, such as one with VOX.
type noLine struct{}

func (noLine) prepare() error { return nil }
func (noLine) set(bool) error { return nil }
func (noLine) dropped() bool  { return false }
func (noLine) close() error   { return nil }
