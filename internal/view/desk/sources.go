package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/loopback"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const testLength = 6 * time.Second

// closeStation is called with d.switching held.
func (d *Desk) closeStation() error {
	running, _ := d.current()
	var err error
	if running != nil {
		err = running.Close() // Until it returns, the window must still show ON AIR.
	}
	var other *partner
	d.update(func(s *Snapshot) { other, d.partner, d.station, d.simulator, s.Source = d.partner, nil, nil, nil, None })
	if other != nil {
		return errors.Join(err, other.close())
	}
	return err
}

var errOnAir = errors.New("the radio is transmitting. Let it finish or press Stop, then try again")

// makeWay is closeStation, unless that would cut off a transmission on the radio.
func (d *Desk) makeWay() error {
	if running, state := d.current(); state.Source == Radio && running.Status().Busy {
		return errOnAir
	}
	return d.closeStation()
}

// start replaces the station. The caller holds d.switching.
func (d *Desk) start(source Source, config station.Config) error {
	if err := d.makeWay(); err != nil {
		return err
	}
	d.mu.Lock()
	closed := d.closed
	d.problem, d.state.tried, d.started = problem{}, [Steps]Check{}, time.Now()
	d.state.Beacon.streamAt, d.state.Beacon.scanned = time.Time{}, receive.Channel{}
	// The operator's choice holds for the simulator and for recordings too.
	config.Scan, config.Settings.Receive.Scan = receive.ScanBeside, config.Settings.Receive.Scan && d.state.Settings.Receive.Scan
	d.mu.Unlock()
	if closed {
		return nil
	}
	d.ResetPattern()
	config.OnEvent = d.handle
	d.connect(&config)
	running, err := station.Start(config)
	if err != nil {
		return err
	}
	var watched bool
	d.update(func(s *Snapshot) { d.station, s.Source, s.Run, watched = running, source, s.Run+1, d.watchesBeacon })
	if watched {
		return do(running, api.WatchBeacon{On: true})
	}
	return nil
}

// UseRadio runs the station on the devices in the settings.
func (d *Desk) UseRadio() error {
	d.switching.Lock()
	defer d.switching.Unlock()
	return d.useRadio()
}

func (d *Desk) useRadio() error {
	_, state := d.current()
	return d.startRadio(state.Settings)
}

// startRadio is called with d.switching held.
func (d *Desk) startRadio(s settings.Settings) error {
	if s.Receive.Name == "" && s.Transmit.Name == "" {
		return errors.New("no devices are chosen yet. Pick an input and an output under Settings")
	}
	config := station.Config{Settings: s, SettingsPath: d.path}
	if radio.KindOf(s.Receive.Name) == radio.File {
		config.Pace = api.RealTime
	}
	err := d.start(Radio, config)
	if err != nil && !errors.Is(err, errOnAir) {
		return fmt.Errorf("%w. Check the devices under Settings, then press Radio", err)
	}
	return err
}

// offAir returns the settings without all that belongs to the operator's radio.
func offAir(s settings.Settings) settings.Settings {
	plain := settings.Default()
	plain.Call, plain.Mode, plain.AutoMarginDB, plain.Files = s.Call, s.Mode, s.AutoMarginDB, s.Files
	plain.Locator, plain.Name, plain.Transmit.HoldLevel = s.Locator, s.Name, s.Transmit.HoldLevel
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
func (d *Desk) TestCable() error {
	stops := d.stopCount()
	d.switching.Lock()
	defer d.switching.Unlock()
	_, before := d.current()
	if err := d.makeWay(); err != nil {
		return err
	}
	s := forCableTest(before.Settings)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	d.update(func(state *Snapshot) {
		if d.stopTest = cancel; d.stops != stops {
			cancel()
		}
		state.Source, state.Verdict, state.TestDone = CableTest, nil, 0
	})
	result, err := loopback.Run(ctx, loopback.Config{
		Transmit: transmit.Setup{Settings: s}, Receive: receive.Config{Settings: s}, Length: testLength,
		Notify:   func(n event.Notice) { d.handle(n) },
		Progress: func(sent, total int) { d.update(func(s *Snapshot) { s.TestDone = float64(sent) / float64(total) }) },
	})
	d.update(func(s *Snapshot) {
		s.Source, s.TestDone = None, 0
		if ctx.Err() != nil {
			s.Verdict = []string{"Stopped."}
		} else if err == nil {
			s.Verdict = append(result.Verdict(), result.Measurements())
		}
	})
	if err != nil {
		err = fmt.Errorf("%w. Check the devices under Settings", err)
	}
	if before.Source == Radio {
		return errors.Join(err, d.useRadio())
	}
	return err
}
