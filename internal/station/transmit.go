package station

import (
	"context"
	"errors"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

func (s *Station) transmitLoop() {
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-s.wake:
			for s.transmitNext() {
			}
		}
	}
}

// transmitNext makes one transmission, and reports whether there was one to make.
func (s *Station) transmitNext() bool {
	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	s.mu.Lock()
	o := &s.outbox
	burst := s.connections.burst
	if burst == nil && !o.busy() || ctx.Err() != nil {
		s.mu.Unlock()
		return false
	}
	program, finding, clash := s.sendLink, o.find, s.objection()
	switch {
	case burst != nil:
		program, finding, clash, s.connections.burst = burst.send, false, nil, nil
	case finding:
		program, o.find = s.findBurst, false
	case !o.sender.Pending():
		program, o.tests = o.tests[0], o.tests[1:]
	}
	o.onAir, o.stop = true, stop
	setup := s.setupFor(s.settings)
	if clash != nil && clash.Plan != "" {
		o.misplaced = place{setup.FrequencyHz, s.mode().BandwidthHz}
	}
	if advice := setup.WidthAdvice(); advice != "" && o.tooWide != setup.FixedMode() {
		o.tooWide = setup.FixedMode()
		s.emit(event.Notef("In %s, %s.", o.tooWide.Name, advice))
	}
	s.mu.Unlock()

	if clash != nil {
		s.emit(event.Problemf("%s", clash))
	}
	s.emit(event.OnAir{On: true})
	modes := setup.Ladder()
	if burst != nil {
		modes = modem.Ladder{burst.mode}
	}
	for _, mode := range modes {
		mode.Prepare()
	}
	err := s.transmitter.Send(ctx, setup, s.hooks(setup), program)
	s.fail(err)
	stuck, searching := s.transmitter.Stuck(), finding && err == nil
	s.mu.Lock()
	if burst != nil {
		s.connections.machine.Sent(s.now())
	}
	s.levels.drive.End()
	s.echoedSeconds = s.clock() + ownEchoSeconds
	if o.onAir, o.linkTime = stuck, 0; !searching {
		o.stop, s.search = nil, nil
	}
	s.mu.Unlock()
	if !stuck {
		s.emit(event.OnAir{On: false})
	}
	if searching {
		s.fail(s.finishFind(ctx))
		s.mu.Lock()
		o.stop, s.search = nil, nil
		s.mu.Unlock()
	}
	return true
}

// fail drops the queue after an error: to go on would key a failing transmitter
// again and again.
func (s *Station) fail(err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		s.Stop()
		s.emit(event.Failuref("Transmission stopped, and all that was waiting is dropped: %v.", err))
	}
}

// hooks tie one transmission to the station's level, uplink and echoes.
func (s *Station) hooks(setup transmit.Setup) transmit.Hooks {
	var (
		started      bool
		startSeconds float64
		levelDB      float64
		steering     *uplink.Steering // nil unless the uplink is held
	)
	// start is called with s.mu held.
	start := func() {
		if !started {
			started, startSeconds = true, s.clock()
			levelDB = s.levels.drive.SettledDB(setup.RiseDB(s.mode()))
			if s.hold != nil {
				steering = s.hold.Steer(startSeconds)
			}
		}
	}
	return transmit.Hooks{
		GainDB: func() *float64 { return s.Settings().Transmit.GainDB },
		LevelDB: func(riseDB, seconds float64) float64 {
			s.mu.Lock()
			defer s.mu.Unlock()
			levelDB = s.levels.drive.NextDB(riseDB, seconds)
			return levelDB
		},
		Signal: func(baseband []complex64, rateHz float64) {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.search != nil {
				s.search.finder.Sent(baseband, rateHz)
			} else if s.listens && s.input.Status().Beacon != nil {
				s.levels.drive.Sent(baseband, rateHz)
			}
		},
		UplinkErrorHz: func(seconds float64) float64 {
			s.mu.Lock()
			defer s.mu.Unlock()
			if start(); steering == nil {
				return setup.StoredErrorHz()
			}
			return steering.Advance(startSeconds + seconds)
		},
		Sent: func(frame modem.Frame, seconds float64) {
			s.mu.Lock()
			defer s.mu.Unlock()
			start()
			sent := sentFrame{Frame: frame, atSeconds: startSeconds + seconds + frame.Mode.FrameSeconds/2, correctedHz: setup.StoredErrorHz()}
			sent.levelDB = levelDB
			if steering != nil {
				sent.correctedHz = steering.Peek(sent.atSeconds)
			}
			if sent.finding = s.search != nil; sent.finding {
				s.search.burst.expect(sent)
			}
			s.echoes.expect(sent)
		},
	}
}

// sendLink sends chat, packets and files until none is left. If they would outlast
// the time limit, it ends on a whole frame just before that.
func (s *Station) sendLink(w *transmit.Writer) error {
	warned, lead := false, w.Elapsed()
	for {
		s.mu.Lock()
		o, setup, mode := &s.outbox, s.setupFor(s.settings), s.mode()
		s.levels.send(mode)
		frame, finished := o.sender.Next(mode)
		o.frames++
		o.linkTime = w.Elapsed() - lead + transmit.AirTime(mode, 1)
		outOfTime := !frame.Last && !setup.InTime(o.linkTime+transmit.AirTime(mode, 1))
		late := !warned && !s.filesFit(mode, nil)
		s.mu.Unlock()
		if late && !outOfTime {
			warned = true
			s.emit(event.Problemf("In %s the files need longer than the time limit. Unless the signal recovers, the transmission will end early.", mode.Name))
		}
		frame.Last = frame.Last || outOfTime
		if err := w.Frame(frame); err != nil {
			return err
		}
		if finished != nil {
			s.emit(event.Sent{Name: finished.Name(), SizeBytes: int64(finished.Size())})
		}
		if outOfTime {
			s.dropQueue()
			s.emit(event.Failuref("The transmission ends at its time limit of %v, and all that was waiting is dropped. "+
				"Send a file again to complete it.", setup.Transmit.Limit))
		}
		if frame.Last {
			return nil
		}
	}
}

// filesFit reports whether the files that wait, and one more unless that is nil, keep to
// the time limit in a mode. The caller holds s.mu.
func (s *Station) filesFit(mode *modem.Mode, more *transmit.Parcel) bool {
	o := &s.outbox
	left := transmit.AirTime(mode, o.sender.FramesLeft(mode, more))
	return left == 0 || s.setupFor(s.settings).InTime(o.linkTime+left)
}

// mode returns the mode to send in. The caller holds s.mu.
func (s *Station) mode() *modem.Mode {
	rungs := s.settings.Ladder()
	if rungs == nil {
		return s.settings.FixedMode()
	}
	mode := s.levels.choose(rungs, s.settings.AutoMarginDB)
	// Giving up some of the margin is better than being cut off by the time limit.
	for _, faster := range rungs {
		if s.levels.carries(faster) && faster.BitRate >= mode.BitRate && s.filesFit(faster, nil) {
			return faster
		}
	}
	return mode
}

// Mode returns the mode that the next frame would be sent in.
func (s *Station) Mode() *modem.Mode {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.mode()
}
