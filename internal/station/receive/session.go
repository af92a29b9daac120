// Package receive runs one source through to events: tuning, the receiver, and
// the link layer. It starts no goroutine.
package receive

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrSettings marks settings that do not suit the source.
var ErrSettings = errors.New("cannot receive")

// blocksPerSecond sets the most that is read at once, and so the added delay.
const blocksPerSecond = 25

// Config describes a Session.
type Config struct {
	settings.Settings
	// Stdin is the source named "-".
	Stdin io.Reader
	// OpenSource, unless nil, opens a source in place of the one that is named.
	OpenSource func() (radio.Source, error)
	// Link, unless nil, takes the link layer's frames.
	Link *link.Receiver
	// Tap, unless nil, sees each block of input, upright as far as is known. It must
	// be quick, and not keep it.
	Tap func(samples []complex64, format radio.Format)
}

func (c Config) openSource() (radio.Source, error) {
	if c.OpenSource != nil {
		return c.OpenSource()
	}
	rx := c.Receive
	options := endpoint.Options{
		RateHz: rx.RateHz, Format: rx.Format, Channels: rx.Channels, GainDB: rx.GainDB, Antenna: rx.Antenna,
		PPM: rx.PPM, BiasTee: rx.BiasTee, Stdin: c.Stdin,
	}
	if endpoint.KindOf(rx.Name).IsSDR() {
		var err error
		if options.TunedHz, err = firstTuning(c.Settings); err != nil {
			return nil, err
		}
	}
	return endpoint.OpenSource(rx.Name, options)
}

// Session is an open source with all that follows it. One goroutine calls Step;
// any may call the other methods.
type Session struct {
	source radio.Source
	block  []complex64
	status atomic.Pointer[Status]

	mu       sync.Mutex
	config   Config
	tuner    *tuner    // nil unless the source is tuned to a radio frequency
	follower *follower // nil without Doppler tuning
	decoder  decoder
	mirror   *mirror // nil unless a tuned stream may yet prove to be mirrored
	recorder *recorder
	meter    meter
	current  Status
	notes    int // of the source, passed on so far
	events   []event.Event
}

// Open opens the source. The caller must close the session.
func Open(config Config) (*Session, error) {
	source, err := config.openSource()
	if err != nil {
		return nil, err
	}
	format := source.Format()
	s := &Session{source: source, config: config, block: make([]complex64, int(format.RateHz/blocksPerSecond)+1)}
	s.current.Format = format
	if finite, ok := source.(radio.Finite); ok {
		s.current.TotalSeconds = float64(finite.TotalSamples()) / format.RateHz
	}
	if s.tuner, err = newTuner(config.Settings, source, s.emit); err == nil {
		err = s.restartDecoder()
	}
	if err == nil {
		err = s.startFollowing()
	}
	if err != nil {
		_ = source.Close() // It was only read.
		return nil, err
	}
	if s.tuner != nil {
		s.mirror = newMirror(s)
	}
	s.publish()
	return s, nil
}

func (s *Session) emit(e event.Event) { s.events = append(s.events, e) }

// Step waits for a block of input, and returns what came of it. With an error,
// which is io.EOF at the end of a recording, it also returns all that the
// receiver still held; it must not be called after that.
func (s *Session) Step() ([]event.Event, error) {
	n, err := s.source.Read(s.block)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.passNotes()
	samples := s.block[:n]
	dsp.Sanitise(samples)
	if s.tuner != nil {
		s.tuner.setUpright(samples)
	}
	s.record(samples)
	if s.config.Tap != nil {
		s.config.Tap(samples, s.current.Format)
	}
	s.meter.add(samples, s.current.Format.RateHz)
	s.current.Seconds += float64(n) / s.current.Format.RateHz
	if s.follower != nil {
		s.follow()
	}
	if last := err != nil; s.tuner == nil {
		s.decode(samples, last)
	} else if tuneErr := s.decodeWide(samples, last); tuneErr != nil && !last {
		err = tuneErr
		s.decode(s.tuner.converter.Flush(nil), true)
	}
	s.publish()
	events := s.events
	s.events = nil
	return events, err
}

func (s *Session) decode(samples []complex64, last bool) {
	if s.decoder.process(samples); last {
		s.decoder.flush()
	}
}

// decodeWide takes a block of a tuned stream, which may be its last.
func (s *Session) decodeWide(wide []complex64, last bool) error {
	narrow := s.tuner.process(wide)
	if last {
		narrow = s.tuner.converter.Flush(narrow)
	}
	s.decode(narrow, last)
	if s.mirror != nil {
		if err := s.mirror.process(wide, last); err != nil {
			return err
		}
	}
	return s.tuner.heedBeacon()
}

// passNotes passes on what the source has newly assumed or found amiss.
func (s *Session) passNotes() {
	if source, ok := s.source.(interface{ Notes() []string }); ok {
		for _, note := range source.Notes()[s.notes:] {
			s.emit(event.Notice{Text: note})
			s.notes++
		}
	}
}

// Retune takes over the frequency, the centre and the mode from new settings. On
// an error, reception goes on as it was.
func (s *Session) Retune(to settings.Settings) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	was := s.config.Settings
	s.config.FrequencyHz, s.config.Receive.CentreHz, s.config.Receive.Mode = to.FrequencyHz, to.Receive.CentreHz, to.Receive.Mode
	var err error
	if s.tuner != nil {
		err = s.tuner.retune(s.config.Settings)
	}
	if err == nil {
		err = s.restartDecoder()
	}
	if err != nil {
		s.config.Settings = was
		if s.tuner != nil {
			err = errors.Join(err, s.tuner.retune(was))
		}
	}
	return err
}

// Interrupt makes the Step under way, or else the next, return an error.
func (s *Session) Interrupt() {
	_ = s.source.Close() // It was only read.
}

// Close interrupts the session, and completes any recording.
func (s *Session) Close() error {
	s.Interrupt()
	if s.follower != nil {
		s.follower.server.Close()
	}
	return s.Record("")
}
