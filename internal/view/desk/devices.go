package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/loopback"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const testLength = 6 * time.Second

// Devices runs the radio in the settings, and serves the input of whatever station runs.
type Devices struct {
	store        *store
	runner       *runner
	settingsPath string
}

// UseRadio runs the station on the devices in the settings.
func (d *Devices) UseRadio() error {
	return d.runner.alone(func() error { return d.startRadio(d.store.view().Settings) })
}

// startRadio is a job for runner.alone.
func (d *Devices) startRadio(s settings.Settings) error {
	if s.Receive.Name == "" && s.Transmit.Name == "" {
		return errors.New("no devices are chosen yet. Pick an input and an output under Settings")
	}
	config := station.Config{Settings: s, SettingsPath: d.settingsPath}
	if radio.KindOf(s.Receive.Name) == radio.File {
		config.Pace = api.RealTime
	}
	err := d.runner.start(Radio, config)
	switch doubts := doubted(s); {
	case errors.Is(err, answer.ErrOnAir):
	case err == nil:
		d.store.report(doubts)
	case doubts != nil:
		return errors.Join(doubts, err)
	default:
		return fmt.Errorf("%w. Check the devices under Settings, then press Radio", err)
	}
	return err
}

// Listen runs the radio on a live source that is not from the settings. It only receives.
func (d *Devices) Listen(source settings.Settings) error {
	return d.runner.alone(func() error { return d.startRadio(listeningTo(source, d.store.view().Settings)) })
}

// NameCards has problems speak of sound cards by their labels.
func (d *Devices) NameCards(cards []endpoint.Device) {
	// Of two names that begin alike, a Replacer takes the first.
	cards = slices.SortedFunc(slices.Values(cards), func(a, b endpoint.Device) int { return len(b.Name) - len(a.Name) })
	var pairs []string
	for _, card := range cards {
		if label := `"` + safetext.Line(card.Label) + `"`; card.Label != "" {
			bare := strings.TrimPrefix(card.Name, string(radio.Audio))
			pairs = append(pairs, strconv.Quote(card.Name), label, strconv.Quote(bare), label, card.Name, label,
				"("+bare+")", "("+label+")", " "+bare+":", " "+label+":")
		}
	}
	d.store.update(func(s *state) { s.cardLabels = strings.NewReplacer(pairs...) })
}

// offAir returns the settings without all that belongs to the operator's radio.
func offAir(s settings.Settings) settings.Settings {
	plain := settings.Default()
	plain.Call, plain.Mode, plain.AutoMarginDB, plain.Files = s.Call, s.Mode, s.AutoMarginDB, s.Files
	plain.Locator, plain.Name, plain.Transmit.HoldLevel = s.Locator, s.Name, s.Transmit.HoldLevel
	plain.Own, plain.Listen, plain.Position, plain.Orbits.Elements = s.Own, s.Listen, s.Position, s.Orbits.Elements
	plain.Listen.Mode, plain.Listen.WidthHz = string(settings.Data), 0 // These go with the radio's tuning.
	return plain
}

func forCableTest(s settings.Settings) settings.Settings {
	for _, name := range []*string{&s.Receive.Name, &s.Transmit.Name} {
		if *name == "" {
			*name = string(radio.Audio)
		}
	}
	s.ListenToOutput()
	s.Receive.Doppler = ""
	return s
}

// TestGoesOnAir reports whether TestCable would transmit on a radio.
func (s *Snapshot) TestGoesOnAir() bool {
	return transmit.Setup{Settings: forCableTest(s.Settings)}.OnRadio()
}

// TestCable runs a loopback test on the devices in the settings, or else on the
// default sound card. A station on the radio pauses for it.
func (d *Devices) TestCable() error {
	stops := d.store.stopCount()
	return d.runner.alone(func() error {
		before := d.store.view()
		if before.Watching {
			return errWatchSends
		}
		if err := d.runner.makeWay(); err != nil {
			return err
		}
		err := d.loopBack(forCableTest(before.Settings), stops)
		if before.Source == Radio {
			return errors.Join(err, d.startRadio(d.store.view().Settings))
		}
		return err
	})
}

// loopBack runs the test, unless Stop has been called more than so many times.
func (d *Devices) loopBack(test settings.Settings, stops int) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	d.store.update(func(s *state) {
		if s.stops != stops {
			cancel()
		}
		s.stopTest, s.view.Source, s.view.Verdict, s.view.TestDone = cancel, CableTest, nil, 0
	})
	result, err := loopback.Run(ctx, loopback.Config{
		Transmit: transmit.Setup{Settings: test}, Receive: receive.Config{Settings: test}, Length: testLength,
		Notify: func(n event.Notice) { d.runner.handle(n) },
		Progress: func(sent, total int) {
			d.store.update(func(s *state) { s.view.TestDone = float64(sent) / float64(total) })
		},
	})
	d.store.update(func(s *state) {
		s.view.Source, s.view.TestDone = None, 0
		if ctx.Err() != nil {
			s.view.Verdict = []string{"Stopped."}
		} else if err == nil {
			s.view.Verdict = append(result.Verdict(), result.Measurements())
		}
	})
	if err != nil {
		return fmt.Errorf("%w. Check the devices under Settings", err)
	}
	return nil
}

// ToggleMonitor plays the tuned channel through the operator's sound card, or else the default one, or stops that.
func (d *Devices) ToggleMonitor() error {
	running, view := d.store.current()
	if running == nil {
		return errNothingToHear
	}
	if view.Watching {
		return errWatchTunes // The card may be a transceiver's, whose VOX would key it.
	}
	return do(running, monitorFor(view.Settings, !running.Status().Monitoring))
}

// monitorFor guards the operator's transmitter under the simulator and a recording too, for it is still plugged in.
func monitorFor(s settings.Settings, on bool) api.Monitor {
	if !on {
		return api.Monitor{}
	}
	return api.Monitor{Card: cmp.Or(s.Receive.Monitor, string(radio.Audio)), Transmitter: s.Transmit.Name}
}
