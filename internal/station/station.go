// Package station is the full-duplex engine behind the terminal session and the
// window: it listens and transmits at once, and serves KISS.
//
// It transmits only what its caller or a KISS client hands it. Nothing that it
// receives starts a transmission.
package station

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Config describes a Station. Without a source it only transmits, and without a
// sink it only listens.
type Config struct {
	Settings settings.Settings
	// OnEvent is called for each event, one at a time, from the station's own
	// goroutines. The modem waits for it, so it must be quick.
	OnEvent func(event.Event)
	// Record, unless empty, is a new file to copy the input to from the start.
	Record string
	// Pace is how a recording is played at first.
	Pace Pace
	// Tap is as in receive.Config.
	Tap func(samples []complex64, format radio.Format)
	// OpenSource and OpenSink, unless nil, stand in for the named streams.
	OpenSource func() (radio.Source, error)
	OpenSink   func() (radio.Sink, error)
	// SinkIsSDR is as in transmit.Setup.
	SinkIsSDR bool
}

// Station is a running station. Its methods are safe for concurrent use.
type Station struct {
	config      Config
	ctx         context.Context
	cancel      context.CancelFunc
	workers     sync.WaitGroup
	transmitter *transmit.Transmitter
	inbox       *link.Receiver
	kiss        *kiss.Server // nil if there is none
	wake        chan struct{}
	eventMu     sync.Mutex
	close       func() error

	mu       sync.Mutex
	settings settings.Settings
	session  *receive.Session // the latest, even if it has ended
	listens  bool             // whether that is still running
	outbox   outbox
	levels   levels
	pace     Pace
	// clockSeconds is the station's time when the session began, and lostAt when
	// the one before ended.
	clockSeconds float64
	lostAt       time.Time

	echoes       echoes
	hold         *uplink.Hold // nil unless the uplink is held
	search       *search      // nil unless it is being found
	echoOffsetHz *float64
}

// Start opens the devices and begins to listen. The caller must close the station.
func Start(config Config) (_ *Station, err error) {
	s := &Station{config: config, settings: config.Settings, pace: config.Pace, wake: make(chan struct{}, 1)}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.close = sync.OnceValue(s.shutDown)
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Close())
		}
	}()
	if s.outbox.sender, err = link.NewSender(s.settings.Call, rand.Uint64()); err != nil {
		return nil, err
	}
	if s.inbox, err = link.NewReceiver(s.settings.Files.LinkConfig()); err != nil {
		return nil, err
	}
	if s.settings.Receive.Name != "" || config.OpenSource != nil {
		if err := s.openSession(); err != nil {
			return nil, err
		}
	}
	setup := s.setup()
	s.resetHold()
	if s.transmitter, err = transmit.New(s.ctx, setup, func(n event.Notice) { s.emit(n) }); err != nil {
		return nil, err
	}
	if err := s.transmitter.Probe(setup); err != nil {
		return nil, err
	}
	if s.settings.KISS != "" {
		if s.kiss, err = kiss.Listen(s.settings.KISS, s.sendPacket); err != nil {
			return nil, err
		}
		s.emit(event.Notef("KISS is on %s.", s.kiss.Addr()))
	}
	if config.Record != "" {
		if err := s.Record(config.Record); err != nil {
			return nil, err
		}
	}
	s.advise(setup)
	s.workers.Go(s.guarded(s.transmitLoop))
	if s.session != nil {
		s.workers.Go(s.guarded(s.receiveLoop))
	}
	return s, nil
}

// guarded unkeys before a panic in a worker takes the process down.
func (s *Station) guarded(work func()) func() {
	return func() {
		finished := false
		defer func() {
			if !finished {
				s.transmitter.Abandon()
			}
		}()
		work()
		finished = true
	}
}

// Close stops any transmission, and releases everything.
func (s *Station) Close() error { return s.close() }

func (s *Station) shutDown() error {
	s.cancel()
	var errs []error
	if session := s.currentSession(); session != nil {
		errs = append(errs, session.Close())
	}
	s.workers.Wait()
	if s.transmitter != nil {
		errs = append(errs, s.transmitter.Close())
	}
	if s.kiss != nil {
		errs = append(errs, s.kiss.Close())
	}
	if s.inbox != nil {
		errs = append(errs, s.inbox.Close())
	}
	return errors.Join(errs...)
}

func (s *Station) emit(e event.Event) {
	s.eventMu.Lock()
	defer s.eventMu.Unlock()
	if s.config.OnEvent != nil {
		s.config.OnEvent(e)
	}
}

// Settings returns the settings now in force.
func (s *Station) Settings() settings.Settings {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.settings
}

func (s *Station) setup() transmit.Setup { return s.setupFor(s.Settings()) }

func (s *Station) setupFor(with settings.Settings) transmit.Setup {
	return transmit.Setup{Settings: with, OpenSink: s.config.OpenSink, SinkIsSDR: s.config.SinkIsSDR}
}

// advise tells what would stop a transmission, or make it unwelcome.
func (s *Station) advise(setup transmit.Setup) {
	if !setup.OnRadio() {
		return
	}
	if err := setup.Check(0); err != nil {
		s.emit(event.Problemf("Listening only: %v.", err))
	} else if advice := setup.Advice(); advice != "" {
		s.emit(event.Problemf("%s", advice))
	}
}
