package desk

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/watch"
)

var (
	errWatchSends = errors.New("a station that watches passes only listens. To transmit, press Stop watching under Passes")
	errWatchTunes = errors.New("the watch has the receiver. To use it yourself, press Stop watching under Passes")
)

// Watch hands the receiver to a watch, on a station of its own that has no transmitter. Any other source ends it.
type Watch struct {
	store      *store
	runner     *runner
	devices    *Devices
	simulation *Simulation
	player     *Player

	// before is what ran until the watch began. Only a job of runner.alone touches it.
	before Snapshot
}

// Begin watches the satellites that are ticked, or else all, on the input in the settings.
func (w *Watch) Begin() error {
	return w.runner.alone(func() error {
		s := w.store.view().Settings
		sky, err := s.Sky()
		if errors.Is(err, settings.ErrNoPlace) || errors.Is(err, settings.ErrNoElements) {
			return errors.New("a watch needs your place and some elements. Give them under Passes, Orbits")
		}
		if err == nil {
			_, err = sky.Objects(s.Watch.Names())
		}
		if err != nil {
			return err
		}
		if s.Receive.Name == "" {
			return errors.New("a watch needs an SDR. Choose its input under Settings, or press Simulate a pass")
		}
		return w.start(Radio, station.Config{Settings: s}, watch.Config{Settings: s})
	})
}

// Simulate watches a pass that the simulator makes up. Of the operator's place, elements, rotator and server of
// telemetry it knows nothing.
func (w *Watch) Simulate() error {
	return w.runner.alone(func() error {
		demo := simulated.DemoPass()
		sky, err := simulated.NewSky(demo)
		if err != nil {
			return err
		}
		s := forSimulator(w.store.view().Settings)
		return w.start(Simulator, station.Config{Settings: s, OpenSource: sky.OpenSource},
			watch.Config{Settings: s, Sky: &demo.Sky, Names: demo.Names})
	})
}

// start is a job for runner.alone. If the watch cannot start, the station comes back as it was.
func (w *Watch) start(source Source, config station.Config, plan watch.Config) error {
	was := w.store.snapshot()
	if was.Source == Radio && was.Station.Busy {
		return answer.ErrOnAir
	}
	if !was.Watching {
		w.before = was
	} else if source == Radio && w.before.Source == Radio {
		w.before.Active = was.Settings // They have been saved anew.
	}
	config.Settings.Listen.Mode, config.Settings.Listen.WidthHz = string(settings.Data), 0
	err := w.runner.startWith(source, config, &plan)
	if err == nil || errors.Is(err, answer.ErrOnAir) {
		return err
	}
	return errors.Join(w.restore(), fmt.Errorf("the watch did not start: %w", err))
}

// End stops the watch, and brings back what ran before it.
func (w *Watch) End() error {
	return w.runner.alone(func() error {
		if !w.store.view().Watching {
			return nil
		}
		return w.store.worked(w.restore())
	})
}

func (w *Watch) restore() error {
	switch was := &w.before; was.Source {
	case Radio:
		return w.devices.startRadio(was.Active)
	case Simulator:
		return w.simulation.restartAs(was)
	case Recording:
		rx := was.Station.Receive
		return w.player.play(was.Recording, min(rx.Seconds, rx.TotalSeconds), was.Station.Pace == api.Paused)
	case None, CableTest:
	}
	return w.runner.closeStation()
}

// completeWatch shows the satellite that is being received as if it were on the main channel, which a watch leaves idle.
func (s *Snapshot) completeWatch(status watch.Status) {
	s.Watch = status
	if rx := &s.Station.Receive; rx.Tracking && len(rx.Others) > 0 {
		rx.Channel = rx.Others[max(slices.IndexFunc(rx.Others, receive.Channel.Locked), 0)]
	}
}

// diagnoseWatch says what is being received, or else what comes next.
func (s *Snapshot) diagnoseWatch() string {
	now := s.SkyTime()
	passes := slices.DeleteFunc(s.Passes(now), func(p Pass) bool { return p.Skipped != "" })
	var heard []string
	for _, p := range passes {
		if p.Receiving {
			heard = append(heard, p.Name+" ("+harvest(p.Frames, p.Pictures)+" so far)")
		}
	}
	switch {
	case heard != nil:
		return "Watching, and receiving " + strings.Join(heard, " and ") +
			". Frames are under Satellites, and pictures under Operate, Received."
	case len(passes) > 0:
		return "Watching. Next is " + passes[0].Name + ", at " + passes[0].Rise.Format("15:04") + " UTC."
	}
	return "Watching. No pass is to come in the next 24 hours."
}
