// Package desk is all of the desktop application but its window. It runs one station at a time, passes the
// operator's commands on, and folds the station's events into bounded histories. The window polls a Snapshot, so
// the modem never waits for it.
package desk

import (
	"cmp"
	"context"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/view/scope"
)

// Desk is safe for concurrent use, and so are its parts. Methods that open or close a device may take seconds;
// Snapshot and Stop never wait for them.
type Desk struct {
	// Scope is the spectrum of whatever is being listened to.
	Scope scope.Scope
	// OnEvent, unless nil, is given each event, on a goroutine of the station's. Set it before anything else.
	OnEvent func(event.Event)

	// Cards must be set before anything else too.
	Cards SoundCards

	Settings   *SettingsFile
	Profiles   *Profiles
	Devices    *Devices
	Simulation *Simulation
	Player     *Player
	Tuning     *Tuning
	Sending    *Sending
	Files      *Files
	Orbits     *Orbits
	Watch      *Watch
	Contacts   *Contacts

	store  *store
	runner *runner
	keeper *logbook.Keeper
}

// New is Open for a desk whose usual save folder lies under the working folder.
func New(path string) *Desk { return Open(path, "") }

// Open reads the settings file. A fault in it shows as a problem in the Snapshot. Files
// are saved under documents unless the settings name a folder.
func Open(path, documents string) *Desk {
	st := newStore()
	d := &Desk{store: st, Settings: openSettings(st, path, documents), Files: openFiles(st)}
	d.keeper = openLog(st, logbook.Folder(path))
	d.Contacts = &Contacts{folder: logbook.Folder(path), keeper: d.keeper}
	d.runner = &runner{store: st, scope: &d.Scope, keeper: d.keeper, handle: d.handle, cards: &d.Cards}
	d.Cards.OpenMicrophone = openMicrophone
	d.Devices = &Devices{store: st, runner: d.runner, settingsPath: path}
	d.Profiles = &Profiles{store: st, runner: d.runner, file: d.Settings, devices: d.Devices}
	d.Simulation = &Simulation{store: st, runner: d.runner}
	d.Player = &Player{store: st, runner: d.runner}
	d.Tuning = &Tuning{store: st, runner: d.runner, devices: d.Devices, player: d.Player}
	d.Sending = &Sending{store: st, tuning: d.Tuning}
	d.Watch = &Watch{store: st, runner: d.runner, devices: d.Devices, simulation: d.Simulation, player: d.Player}
	d.Orbits = openOrbits(st, d.Settings)
	d.Report(d.Sending.UsePattern(modem.DefaultPattern()))
	return d
}

// handle takes an event from the station. It does no more than copy, and keep a notice.
func (d *Desk) handle(e event.Event) {
	if d.OnEvent != nil {
		d.OnEvent(e)
	}
	d.store.journal.Take(e)
	fromBeacon := d.keeper.Take(e)
	d.store.update(func(s *state) {
		if fromBeacon && !s.view.Watching { // The log takes any added channel for the beacon's.
			s.foldBeacon(e)
		} else {
			s.fold(e)
		}
	})
}

// Snapshot returns the present state.
func (d *Desk) Snapshot() Snapshot { return d.store.snapshot() }

// Report shows an error to the operator, unless it is nil.
func (d *Desk) Report(err error) { d.store.report(err) }

// Dismiss takes the problem away.
func (d *Desk) Dismiss() { d.store.update(func(s *state) { s.problem = problem{} }) }

// Stop ends any transmission at once, and drops all that was waiting.
func (d *Desk) Stop() {
	var running *station.Station
	var stopTest context.CancelFunc
	d.store.update(func(s *state) { running, stopTest, s.stops = s.running, s.stopTest, s.stops+1 })
	if stopTest != nil {
		stopTest()
	}
	if running != nil {
		running.Stop()
	}
}

// Close stops any transmission, and saves what was adjusted on the radio.
func (d *Desk) Close() error {
	d.Stop()
	err := d.runner.close()
	d.Orbits.close()
	d.Files.close()
	return cmp.Or(err, d.keeper.Close(), d.Settings.close())
}
