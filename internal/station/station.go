// Package station is the engine behind rx, scan, the terminal session and the window: it listens and transmits at
// once. One goroutine, the loop, steps policies that are pure state machines, and hands all that may wait to workers.
//
// It transmits only what a client hands it. Nothing that it receives starts a transmission, but for a call that it
// has been told to answer.
package station

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// Config describes a Station. Without a source it only transmits, and without a
// sink it only listens.
type Config struct {
	Settings settings.Settings
	// SettingsPath, unless empty, is the file in which the uplink's error is stored once it is found.
	SettingsPath string
	// OnEvent is called for each event in turn, on a goroutine of its own, until Close returns. It may take its
	// time, and call the station. A recording waits for it. With a live source, events are lost once it
	// has fallen far behind, and a Notice of that failure says so. It gets none of those for the ports.
	OnEvent func(event.Event)
	// ListenOnly leaves the transmitter alone whatever the settings say. With no mode to receive, it
	// decodes only qomodem's own, where a station hears those of every link protocol.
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
	// NoDoppler and Tracking are as in receive.Config. A station that is to be given an api.Track sets Tracking.
	NoDoppler, Tracking bool
	// Monitor, unless nil, says how the channel is played at first, in place of the settings.
	Monitor *api.Monitor

	// Record, unless empty, is a new file to copy the input to from the start.
	Record string
	// Pace is how a recording is played at first.
	Pace api.Pace
	// Tap is as in receive.Config.
	Tap func(samples []complex64, format radio.Format)
	// These, unless nil, stand in for the named streams.
	OpenSource, OpenMicrophone          func() (radio.Source, error)
	OpenSink, OpenMonitor, OpenAudioOut func() (radio.Sink, error)
	// SinkIsSDR is as in transmit.Setup.
	SinkIsSDR bool

	// Tests set these in place of the usual backlog, and of a random seed for the link layers.
	backlog int
	seed    uint64
}

// Station is a running station, and an api.Station. Its methods are safe for concurrent use.
type Station struct {
	loop  *loop
	ports *ports.Ports
	close func() error
}

// Start opens the devices and begins to listen. The caller must close the station.
func Start(config Config) (*Station, error) {
	config.seed = cmp.Or(config.seed, rand.Uint64())
	l, err := newLoop(config)
	if err != nil {
		return nil, err
	}
	s := &Station{loop: l}
	s.close = sync.OnceValue(s.shutDown)
	go l.guarded(l.run)()
	// No event comes before start, since a caller without a station takes none.
	if config.Record != "" {
		_, err = s.Do(api.Record{Path: config.Record})
	}
	if err == nil {
		s.ports, err = ports.Open(s, ports.Config{
			Settings: config.Settings, ListenOnly: config.ListenOnly, Recording: l.input.recording,
		})
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	l.call(func() { l.start(s.ports) })
	return s, nil
}

// Do implements api.Station.
func (s *Station) Do(command api.Command) (api.Reply, error) {
	return s.DoContext(context.Background(), command)
}

// DoContext implements api.Station.
func (s *Station) DoContext(ctx context.Context, command api.Command) (api.Reply, error) {
	if _, stop := command.(api.Stop); stop {
		s.Stop()
		return api.Reply{}, nil
	}
	return s.loop.submit(ctx, command)
}

// Stop is api.Stop. It goes straight to the transmitter, whatever the loop is doing, and nothing that was
// commanded before it goes out afterwards.
func (s *Station) Stop() { s.loop.output.stop() }

// Subscribe implements api.Station.
func (s *Station) Subscribe(handle func(event.Event)) (cancel func()) {
	return subscribe(s.loop, &s.loop.events.subscribers, handle)
}

// Tap calls handle with each block of each channel from now on. As for Subscribe, handle must neither wait nor
// call the station. It must not keep the samples.
func (s *Station) Tap(handle func(receive.Samples)) (cancel func()) {
	return subscribe(s.loop, &s.loop.input.taps, handle)
}

// subscribe adds to a list that the loop owns.
func subscribe[T any](l *loop, list *[]*func(T), handle func(T)) (cancel func()) {
	l.call(func() { *list = append(*list, &handle) })
	return func() {
		l.call(func() { *list = slices.DeleteFunc(*list, func(h *func(T)) bool { return h == &handle }) })
	}
}

// Status implements api.Station. After Close it returns the last.
func (s *Station) Status() (status api.Status) {
	if !s.loop.call(func() { status = s.loop.status() }) {
		return s.loop.lastStatus
	}
	return status
}

// Close stops any transmission, delivers what has been heard, and releases everything.
func (s *Station) Close() error { return s.close() }

// shutDown ends each worker before the one that it feeds. The loop serves them all meanwhile.
func (s *Station) shutDown() error {
	l := s.loop
	l.cancel()
	var input *receive.Input
	l.call(func() {
		l.core.halt()
		l.input.sound.stop()
		input = l.input.current
	})
	var errs []error
	if input != nil {
		errs = append(errs, input.Close())
	}
	l.workers.Wait()
	errs = append(errs, l.output.transmitter.Close(), l.disk.close(), s.ports.Close())
	l.call(func() { l.lastStatus, l.finished = l.status(), true })
	<-l.done
	l.events.queue.Close()
	return errors.Join(errs...)
}
