// Package station is the engine behind rx, the terminal session and the window:
// it listens and transmits at once, and serves KISS.
//
// It transmits only what its caller, a KISS client or the TNC's host hands it. Nothing that it
// receives starts a transmission, but for a call that it has been told to answer.
package station

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/monitor"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/worker"
)

// Config describes a Station. Without a source it only transmits, and without a
// sink it only listens.
type Config struct {
	Settings settings.Settings
	// OnEvent is called for each event in turn, on a goroutine of its own, until Close
	// returns. A recording waits for it. With a live source, events are lost once it
	// has fallen far behind, and a Notice of that failure says so.
	OnEvent func(event.Event)
	// ListenOnly leaves the transmitter alone whatever the settings say. With no mode to receive, it
	// decodes only qomodem's own, where a station also hears HSModem's.
	ListenOnly bool
	// EndIfLost ends with a live input that is lost, instead of waiting for it.
	EndIfLost bool
	// Scan is as in receive.Config.
	Scan receive.Scan
	// SaveNothing stops at frames: no chat, packet or file is taken out of them.
	SaveNothing bool
	// Stdin, Seconds, FromSeconds and StartTime are as in receive.Config.
	Stdin                io.Reader
	Seconds, FromSeconds float64
	StartTime            time.Time
	// OnTimeline, unless nil, is told what the input says of its time, before any event.
	OnTimeline func(radio.Timeline)
	// Monitor, unless nil, says how the channel is heard at first, in place of the settings.
	Monitor *monitor.Config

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

	// Tests set these in place of the usual backlog, and of a random seed for the link layers.
	backlog int
	seed    uint64
}

// Station is a running station. Its methods are safe for concurrent use.
type Station struct {
	config      Config
	ctx         context.Context
	cancel      context.CancelFunc
	workers     sync.WaitGroup
	transmitter *transmit.Transmitter
	inbox       *link.Receiver
	hsInbox     *hslink.Receiver
	listingDue  bool            // whether the disk's queue holds a listDownloads
	hsWaiting   atomic.Bool     // whether that holds files back
	kiss        *kiss.Server    // nil if there is none
	kissClient  <-chan struct{} // nil unless the first is awaited
	wake        chan struct{}
	// disk and events are the queues of deliver.go. With patient set, the input waits for them.
	disk, events *worker.Worker
	patient      bool
	dropped      atomic.Int64
	picturePaths [2]string // of the latest picture's packets and JPEG
	close        func() error

	// tuning keeps a change of tuning apart from the return of a lost input. It is taken before any other lock.
	tuning sync.Mutex

	mu        sync.Mutex
	settings  settings.Settings
	input     *receive.Input // the latest, even if it has ended
	listens   bool           // whether that is still running
	stalled   bool           // whether it gives no samples all the same
	outbox    outbox
	levels    levels
	pace      Pace
	monitor   *monitor.Monitor // nil unless the channel is being heard
	receiving []link.Transfer
	// clockSeconds is how long the input has been lost in all, and lostAt when it last was.
	clockSeconds float64
	lostAt       time.Time

	connections connections

	activity scan.Activity
	// echoedSeconds is the station's time by which all of its latest transmission has come back.
	echoedSeconds float64

	echoes       echoes
	hold         *uplink.Hold // nil unless the uplink is held
	search       *search      // nil unless it is being found
	echoOffsetHz *float64
}

// Start opens the devices and begins to listen. The caller must close the station.
func Start(config Config) (_ *Station, err error) {
	config.seed = cmp.Or(config.seed, rand.Uint64())
	s := &Station{config: config, settings: config.Settings, pace: config.Pace, wake: make(chan struct{}, 1)}
	if config.ListenOnly {
		s.settings.Transmit = settings.Default().Transmit
	}
	s.levels.lowPeak = s.settings.Transmit.LowPeak
	s.configureLevel()
	depth := cmp.Or(config.backlog, backlog)
	s.disk, s.events, s.patient = worker.Start(depth), worker.Start(depth), s.inputConfig().IsRecording()
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.close = sync.OnceValue(s.shutDown)
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Close())
		}
	}()
	if s.outbox, err = newOutbox(s.settings, config.seed); err != nil {
		return nil, err
	}
	if s.inbox, err = link.NewReceiver(s.settings.Files.LinkConfig()); err != nil {
		return nil, err
	}
	s.hsInbox = hslink.NewReceiver(s.inbox.Folder())
	if s.settings.Receive.Name != "" || config.OpenSource != nil {
		if err := s.openInput(); err != nil {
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
	if config.Record != "" {
		if err := s.Record(config.Record); err != nil {
			return nil, err
		}
	}
	if err := s.startKISS(); err != nil {
		return nil, err
	}
	if err := s.startConnections(); err != nil {
		return nil, err
	}
	// Nothing is emitted before this, since a caller without a station takes no events.
	if s.kiss != nil {
		s.emit(event.Notef("KISS is on %s.", s.kiss.Addr()))
	}
	if s.connections.tnc != nil {
		s.emit(event.Notef("The TNC is on ports %.0f and %.0f.", s.settings.TNCPort, s.settings.TNCPort+1))
	}
	s.advise(setup)
	s.disk.Do(false, s.checkSaveDir)
	s.workers.Go(s.guarded(s.transmitLoop))
	if s.input != nil {
		if config.OnTimeline != nil {
			config.OnTimeline(s.input.Status().Timeline)
		}
		s.Hear(config.firstMonitor())
		s.workers.Go(s.guarded(s.receiveLoop))
		if !s.patient && config.Settings.Receive.Name != "" {
			s.workers.Go(s.watchStalls)
		}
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

// Close stops any transmission, delivers what has been heard, and releases everything.
func (s *Station) Close() error { return s.close() }

func (s *Station) shutDown() error {
	s.cancel()
	s.Hear(monitor.Config{})
	var errs []error
	if input := s.currentInput(); input != nil {
		errs = append(errs, input.Close())
	}
	s.workers.Wait()
	if s.transmitter != nil {
		errs = append(errs, s.transmitter.Close())
	}
	if s.connections.machine != nil {
		s.mu.Lock()
		s.dropConnection()
		s.mu.Unlock()
	}
	if tnc := s.connections.tnc; tnc != nil {
		errs = append(errs, tnc.Close())
	}
	s.disk.Close()
	if s.kiss != nil {
		errs = append(errs, s.kiss.Close())
	}
	if s.inbox != nil {
		errs = append(errs, s.inbox.Close(), s.hsInbox.Close())
	}
	s.events.Close()
	return errors.Join(errs...)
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

// advise tells of what would stop every transmission. Where the station listens is no fault.
func (s *Station) advise(setup transmit.Setup) {
	if err := setup.CheckStation(); err != nil && setup.OnRadio() {
		s.emit(event.Problemf("Listening only: %v.", err))
	}
}
