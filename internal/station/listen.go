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
		Scan: c.Scan, Tap: s.tap, Hear: s.feedMonitor, AllStations: !c.ListenOnly,
	}
}

func (s *Station) openInput() error {
	input, err := receive.Open(s.inputConfig())
	if err != nil {
		return err
	}
	s.mu.Lock()
	if s.input != nil {
		s.clockSeconds = s.clock() + time.Since(s.lostAt).Seconds()
	}
	s.input, s.listens = input, true
	s.mu.Unlock()
	// Close may have come too early to see this input.
	if err := s.ctx.Err(); err != nil {
		return errors.Join(err, input.Close())
	}
	return nil
}

// receiveLoop listens until the station closes or a recording ends. It waits for
// a device that is lost to come back.
func (s *Station) receiveLoop() {
	for {
		input := s.currentInput()
		err := s.listen(input)
		s.announceOverdue(math.Inf(1), s.patient)
		recording := input.Status().Recording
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
		if s.patient || s.config.ListenOnly {
			if errors.Is(err, io.EOF) {
				err = nil
			}
			s.dispatch(event.End{Err: err})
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
		if s.openInput() == nil {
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

func (s *Station) listen(input *receive.Input) error {
	var watch watchman
	var clock playClock
	for {
		s.keepPace(&clock, input.Status().Seconds)
		events, err := input.Step()
		for _, e := range events {
			s.dispatch(e)
		}
		if err != nil {
			return err
		}
		s.stepConnection()
		if s.hsWaiting.Load() {
			s.announceOverdue(input.Status().Seconds, s.patient)
		}
		s.watchLevel()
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
