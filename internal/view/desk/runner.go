package desk

import (
	"errors"
	"path/filepath"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/watch"
	"github.com/qomodem/qomodem/internal/view/scope"
)

// runner replaces one station with another.
type runner struct {
	store  *store
	scope  *scope.Scope
	keeper *logbook.Keeper
	handle func(event.Event)
	cards  *SoundCards

	// switching is held while one station gives way to another. It is taken before the store's lock.
	switching sync.Mutex
	workers   sync.WaitGroup
}

// alone runs a job while nothing else can replace the station. Only such a job may call start, makeWay and
// closeStation.
func (r *runner) alone(job func() error) error {
	r.switching.Lock()
	defer r.switching.Unlock()
	return job()
}

// start replaces the station.
func (r *runner) start(source Source, config station.Config) error {
	return r.startWith(source, config, nil)
}

// startWith hands the new station to a watch, unless plan is nil.
func (r *runner) startWith(source Source, config station.Config, plan *watch.Config) error {
	if err := r.makeWay(); err != nil {
		return err
	}
	if closed := read(r.store, func(s *state) bool { return s.closed }); closed {
		return nil
	}
	r.scope.Reset()
	config.Scan, config.Tap, config.OnEvent = receive.ScanBeside, r.scope.Feed, r.handle
	config.OpenMonitor = r.cards.OpenLoudspeaker
	r.store.update(func(s *state) { s.prepare(&config) })
	if plan != nil {
		config, plan.Pacer = watch.Prepare(config)
		plan.OnNotice = func(n event.Notice) { r.handle(n) }
	}
	logged := logbook.Source{Settings: config.Settings, Radio: source == Radio}
	r.keeper.Follow(logged)
	running, err := station.Start(config)
	if err != nil {
		return err
	}
	var watching *watch.Watch
	if plan != nil {
		if watching, err = watch.Start(running, *plan); err != nil {
			return errors.Join(err, running.Close())
		}
	}
	audio := running.Status().Receive.Format.Real
	if audio {
		r.keeper.SetAudio()
	}
	var watched bool
	r.store.update(func(s *state) {
		s.running, s.view.Source, s.view.Run, watched = running, source, s.view.Run+1, s.watchesBeacon
		s.watch, s.view.Watching = watching, watching != nil
		if audio && logged.OnAir(config.Settings.Receive.Stream) {
			s.audioCentreHz = answer.SendingCentreHz(config.Settings)
		}
	})
	if watched && watching == nil {
		return do(running, api.WatchBeacon{On: true})
	}
	return nil
}

// prepare forgets what belonged to the last station, and gives the next what carries over.
func (s *state) prepare(config *station.Config) {
	s.problem, s.view.tried, s.audioCentreHz, s.steps = problem{}, trials{}, 0, 0
	s.nextRun, s.view.Drawings, s.view.visit = s.view.Run+1, nil, visit{}
	s.view.Beacon.streamAt, s.view.Beacon.scanned = time.Time{}, receive.Channel{}
	_ = s.usePattern(s.pattern) // It has been accepted before.
	input := receive.Config{Settings: config.Settings}
	s.view.NeedsMode, s.view.idle = false, choiceIn(input.Receive)
	s.recordingName = report.When(input.IsRecording(), filepath.Base(input.Receive.Name))
	// The operator's choice holds for the simulator and for recordings too.
	config.Settings.Receive.Scan = config.Settings.Receive.Scan && s.view.Settings.Receive.Scan
	config.Monitor = new(monitorFor(s.view.Settings, s.monitoring))
}

// makeWay is closeStation, unless that would cut off a transmission on the radio.
func (r *runner) makeWay() error {
	if running, view := r.store.current(); view.Source == Radio && running.Status().Busy {
		return answer.ErrOnAir
	}
	return r.closeStation()
}

func (r *runner) closeStation() error {
	running, _ := r.store.current()
	if running == nil {
		return nil
	}
	// A card that has failed is not tried again unasked.
	monitoring := running.Status().Monitoring
	err := running.Close() // Until it returns, the window must still show ON AIR.
	err = errors.Join(err, r.closeWatch())
	var other *partner
	r.store.update(func(s *state) {
		if other = s.partner; !s.view.Watching { // A watch plays nothing, and leaves that choice as it was.
			s.monitoring = monitoring
		}
		s.running, s.simulator, s.partner, s.view.Source = nil, nil, nil, None
		s.watch, s.view.Watching = nil, false
	})
	if other != nil {
		return errors.Join(err, other.close())
	}
	return err
}

// closeWatch keeps the list of past passes on show, with the one that was cut short.
func (r *runner) closeWatch() error {
	watching := read(r.store, func(s *state) *watch.Watch { return s.watch })
	if watching == nil {
		return nil
	}
	err := watching.Close()
	past := watching.Status().Past
	r.store.update(func(s *state) { s.view.Watch = watch.Status{Past: past} })
	return err
}

// close ends the station, and lets no other start.
func (r *runner) close() error {
	defer r.workers.Wait()
	return r.alone(func() error {
		r.store.update(func(s *state) { s.closed = true })
		return r.closeStation()
	})
}

// do is Do for a command whose reply says nothing.
func do(running *station.Station, command api.Command) error {
	_, err := running.Do(command)
	return err
}
