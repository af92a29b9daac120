package station

import (
	"errors"
	"io"
	"time"

	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const (
	reopenInterval = time.Second
	// warningSeconds is the least input between two warnings of one kind.
	warningSeconds = 30
	// tooStrongDB allows for the scatter of the measurement against the beacon.
	tooStrongDB = 0.3
)

func (s *Station) currentSession() *receive.Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.session
}

// clock returns the station's time in seconds: that of the input, which runs on
// when a lost one returns. The caller holds s.mu.
func (s *Station) clock() float64 {
	if s.session == nil {
		return 0
	}
	return s.clockSeconds + s.session.Status().Seconds
}

func (s *Station) openSession() error {
	session, err := receive.Open(receive.Config{Settings: s.Settings(), OpenSource: s.config.OpenSource, Link: s.inbox, Tap: s.tap})
	if err != nil {
		return err
	}
	s.mu.Lock()
	if s.session != nil {
		s.clockSeconds = s.clock() + time.Since(s.lostAt).Seconds()
	}
	s.session, s.listens = session, true
	s.mu.Unlock()
	// Close may have come too early to see this session.
	if err := s.ctx.Err(); err != nil {
		return errors.Join(err, session.Close())
	}
	return nil
}

// receiveLoop listens until the station closes or a recording ends. It waits for
// a device that is lost to come back.
func (s *Station) receiveLoop() {
	for {
		session := s.currentSession()
		err := s.listen(session)
		recording := session.Status().Recording
		if closeErr := session.Close(); closeErr != nil {
			s.emit(event.Problemf("%v", closeErr))
		}
		s.mu.Lock()
		s.listens, s.lostAt = false, time.Now()
		s.mu.Unlock()
		if s.ctx.Err() != nil {
			return
		}
		if endpoint.KindOf(s.config.Settings.Receive.Name) == endpoint.File {
			if !errors.Is(err, io.EOF) {
				s.emit(event.Problemf("%v", err))
			}
			s.emit(event.End{})
			return
		}
		s.emit(event.Problemf("Input lost: %v. Waiting for it to return.", err))
		if recording != "" {
			s.emit(event.Problemf("The recording %s has ended.", recording))
		}
		if !s.reopen() {
			return
		}
		s.emit(event.Notef("Input is back."))
	}
}

// reopen reports false if the station closes first.
func (s *Station) reopen() bool {
	for s.sleep(reopenInterval) {
		if s.openSession() == nil {
			return true
		}
	}
	return false
}

func (s *Station) sleep(length time.Duration) bool {
	select {
	case <-time.After(length):
		return true
	case <-s.ctx.Done():
		return false
	}
}

func (s *Station) listen(session *receive.Session) error {
	var watch watchman
	var clock playClock
	for {
		s.keepPace(&clock, session.Status().Seconds)
		events, err := session.Step()
		for _, e := range events {
			s.dispatch(e)
		}
		if err != nil {
			return err
		}
		s.mu.Lock()
		onAir := s.outbox.onAir
		s.mu.Unlock()
		for _, notice := range watch.check(session.Status(), onAir) {
			s.emit(notice)
		}
		if s.kiss != nil {
			if clients := s.kiss.Clients(); clients != watch.kissClients {
				watch.kissClients = clients
				s.emit(event.Notef("KISS clients connected: %d.", clients))
			}
		}
	}
}

// dispatch measures and marks our own echo, and hands packets to the KISS clients.
func (s *Station) dispatch(e event.Event) {
	switch received := e.(type) {
	case event.Frame:
		s.hear(received)
	case event.Text:
		received.Echo = s.sentByUs(received.From, received.ID)
		e = received
	case event.File:
		received.Echo = s.sentByUs(received.From, received.ID)
		e = received
	case event.Satellite:
		if s.kiss != nil {
			s.kiss.Broadcast(received.Data)
		}
	case event.Packet:
		if s.kiss != nil {
			s.kiss.Broadcast(received.Data)
		}
	}
	s.emit(e)
}

// hear learns the level and the frequency of our echo, and the level of others.
func (s *Station) hear(frame event.Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.search != nil {
		return // The burst's frames are for the search to claim.
	}
	if !frame.Decoded {
		if s.echoes.due(frame.Mode, s.clock()) {
			s.levels.hearEcho(frame.CN0dB)
		}
	} else if sent, ours := s.echoes.claim(frame.Frame); ours {
		s.levels.hearEcho(frame.CN0dB)
		s.followEcho(sent, frame.FreqHz)
	} else if frame.From != "" && frame.From != s.settings.Call {
		s.levels.hearOther(frame.From, frame.CN0dB)
	}
}

// watchman warns of what the operator should put right.
type watchman struct {
	overruns                 int64
	kissClients              int
	nextOverrun, nextTooLoud float64 // in seconds of input
}

func (w *watchman) check(status receive.Status, onAir bool) (notices []event.Notice) {
	if status.Overruns > w.overruns && status.Seconds >= w.nextOverrun {
		w.overruns, w.nextOverrun = status.Overruns, status.Seconds+warningSeconds
		notices = append(notices, event.Problemf("The input lost samples (overruns so far: %d).", status.Overruns))
	}
	if b := status.Beacon; onAir && b != nil && b.SignalOverBeaconDB > tooStrongDB && status.Seconds >= w.nextTooLoud {
		w.nextTooLoud = status.Seconds + warningSeconds
		notices = append(notices, event.Problemf("Your signal is stronger than the beacon (%+.1f dB). Lower the level.", b.SignalOverBeaconDB))
	}
	return notices
}
