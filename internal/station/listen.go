package station

import (
	"errors"
	"io"
	"math"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const (
	reopenInterval = time.Second
	// warningSeconds is the least input between two warnings of one kind.
	warningSeconds = 30
)

func (s *Station) currentInput() *receive.Input {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.input
}

// clock returns the station's time in seconds: that of the input, which runs on
// when a lost one returns. The caller holds s.mu.
func (s *Station) clock() float64 {
	if s.input == nil {
		return 0
	}
	return s.clockSeconds + s.input.Status().Seconds
}

func (s *Station) inputConfig() receive.Config {
	c := s.config
	return receive.Config{
		Settings: s.Settings(), OpenSource: c.OpenSource, Stdin: c.Stdin, Seconds: c.Seconds, FromSeconds: c.FromSeconds,
		Scan: c.Scan, Tap: s.tap, Hear: s.feedMonitor, AllStations: !c.ListenOnly, StartTime: c.StartTime,
	}
}

// TimeAt returns when a place in the input, such as a frame's start, was received, or zero if that is unknown.
func (s *Station) TimeAt(seconds float64) time.Time {
	if input := s.currentInput(); input != nil {
		return input.Status().Timeline.At(seconds)
	}
	return time.Time{}
}

func (s *Station) openInput() error {
	config := s.inputConfig()
	if lost := s.currentInput(); lost != nil {
		config.After = new(lost.Status())
	}
	input, err := receive.Open(config)
	if err != nil {
		return err
	}
	s.tuning.Lock()
	defer s.tuning.Unlock()
	// A device may take seconds to open, and the tuning may have changed meanwhile.
	if now := s.Settings(); now.DialHz() != config.DialHz() || now.Receive.Mode != config.Receive.Mode {
		if err := input.Retune(now); err != nil {
			return errors.Join(err, input.Close())
		}
	}
	s.mu.Lock()
	if s.input != nil {
		s.clockSeconds += time.Since(s.lostAt).Seconds()
	}
	s.input, s.listens = input, true
	s.mu.Unlock()
	// Close may have come too early to see this input.
	if err := s.ctx.Err(); err != nil {
		return errors.Join(err, input.Close())
	}
	return nil
}

// receiveLoop listens until the station closes or the input ends. It waits for
// a device that is lost to come back.
func (s *Station) receiveLoop() {
	s.awaitKISSClient()
	var lost outage
	for {
		input := s.currentInput()
		err := s.listen(input, &lost)
		s.announceOverdue(math.Inf(1), s.patient)
		last := input.Status()
		if closeErr := input.Close(); closeErr != nil {
			s.dispatch(event.Failuref("Recording stopped: %v", closeErr))
		}
		s.mu.Lock()
		s.listens, s.lostAt = false, time.Now()
		s.dropConnection()
		s.mu.Unlock()
		if s.ctx.Err() != nil {
			return
		}
		if s.patient || s.config.EndIfLost || s.config.Seconds > 0 && last.Seconds >= s.config.Seconds {
			if errors.Is(err, io.EOF) {
				err = nil
			}
			s.dispatch(event.End{Err: err})
			return
		}
		lost.fail(err, s.dispatch)
		if last.Recording != "" {
			s.dispatch(event.Problemf("The recording %s has ended.", last.Recording))
		}
		if !s.reopen(&lost) {
			return
		}
	}
}

// reopen reports false if the station closes first.
func (s *Station) reopen(lost *outage) bool {
	for s.sleep(reopenInterval) {
		err := s.openInput()
		if err == nil || s.ctx.Err() != nil {
			return err == nil
		}
		lost.fail(err, s.dispatch)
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

func (s *Station) listen(input *receive.Input, lost *outage) error {
	watch := watchman{overruns: input.Status().Overruns}
	var clock playClock
	for {
		s.keepPace(&clock, input.Status().Seconds)
		events, err := input.Step()
		if err == nil {
			lost.end(s.dispatch)
		}
		for _, e := range events {
			s.stampKISS(e)
			s.dispatch(e)
		}
		if err != nil {
			return err
		}
		s.stepConnection()
		if s.hsWaiting.Load() {
			s.announceOverdue(input.Status().Seconds, s.patient)
		}
		for _, notice := range watch.check(input.Status()) {
			s.dispatch(notice)
		}
		if s.kiss != nil {
			if clients := s.kiss.Clients(); clients != watch.kissClients {
				watch.kissClients = clients
				s.emit(event.Notef("KISS clients connected: %d.", clients))
			}
		}
	}
}

// watchman warns of what the operator should put right.
type watchman struct {
	overruns    int64
	kissClients int
	nextOverrun float64 // in seconds of input
}

func (w *watchman) check(status receive.Status) (notices []event.Notice) {
	if status.Overruns > w.overruns && status.Seconds >= w.nextOverrun {
		w.overruns, w.nextOverrun = status.Overruns, status.Seconds+warningSeconds
		notices = append(notices, event.Problemf("The input lost samples (overruns so far: %d).", status.Overruns))
	}
	return notices
}
