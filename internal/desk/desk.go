// Package desk is all of the desktop application but its window: the settings, the
// station that runs on them, and bounded histories of what it has heard. The window
// polls a Snapshot, so the modem never waits for it.
package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/event"
	"github.com/qomodem/qomodem/internal/radio/simulated"
	"github.com/qomodem/qomodem/internal/scope"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
)

// Desk is safe for concurrent use. Methods that open or close a device may take
// seconds; Snapshot and Stop never wait for them.
type Desk struct {
	// Scope is the spectrum of whatever is being listened to.
	Scope scope.Scope
	// OnEvent, unless nil, is given each event, on a goroutine of the station's. Set
	// it before anything else.
	OnEvent func(event.Event)

	path      string
	switching sync.Mutex // held while one station gives way to another
	workers   sync.WaitGroup
	pictures  chan string // paths that await a thumbnail

	mu        sync.Mutex
	closed    bool
	unread    bool              // the settings file has a fault, and must not be lost
	adjusted  map[string]string // settings changed outside the form, to be saved on Close
	station   *station.Station
	simulator *simulated.Radio
	stopTest  context.CancelFunc // of a loopback test
	stops     int                // calls of Stop
	pattern   []byte
	counter   *apsk.PatternCounter
	symbols   Symbols
	serial    int
	state     Snapshot
}

// New reads the settings file. A fault in it shows as a problem in the Snapshot.
func New(path string) *Desk {
	d := &Desk{path: path, adjusted: map[string]string{}, pictures: make(chan string, maxGallery)}
	var err error
	d.state.Settings, err = settings.Load(path)
	d.state.SimulatedCN0dB = defaultCN0dB
	if d.unread = err != nil && !errors.Is(err, fs.ErrNotExist); d.unread {
		d.Report(fmt.Errorf("%w. Mend that and start again, or save new settings", err))
	}
	d.Report(d.UsePattern(apsk.DefaultPattern()))
	d.workers.Go(d.makeThumbnails)
	d.showSavedFiles()
	return d
}

// SettingsPath returns where the settings are kept.
func (d *Desk) SettingsPath() string { return d.path }

// Report shows an error to the operator, unless it is nil.
func (d *Desk) Report(err error) {
	if err != nil {
		d.update(func(s *Snapshot) { s.Problem = sentence(err.Error()) })
	}
}

// Dismiss takes the problem away.
func (d *Desk) Dismiss() { d.update(func(s *Snapshot) { s.Problem = "" }) }

func (d *Desk) update(change func(*Snapshot)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change(&d.state)
}

func (d *Desk) current() (*station.Station, Snapshot) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.station, d.state
}

// Save writes new settings. A file that could not be read is kept beside them.
func (d *Desk) Save(s settings.Settings) error {
	d.mu.Lock()
	unread := d.unread
	d.mu.Unlock()
	if unread {
		if err := os.Rename(d.path, d.path+".old"); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := s.Save(d.path); err != nil {
		return fmt.Errorf("the settings were not saved: %w", err)
	}
	d.update(func(state *Snapshot) {
		state.Settings, d.unread = s, false
		clear(d.adjusted)
	})
	return nil
}

// Adjust changes one of the settings that a running station takes. Where a recording
// or the simulator is tuned is not kept.
func (d *Desk) Adjust(key, text string) error {
	running, state := d.current()
	if running != nil {
		if err := running.Set(key, text); err != nil {
			return err
		}
	}
	var err error
	d.update(func(s *Snapshot) {
		if state.Source == Recording {
			_ = s.Recording.Set(key, text) // The station, or the call below, checks it.
		}
		if state.Source == Radio || state.Source == None || key != "frequency" && key != "receive.centre" {
			if err = s.Settings.Set(key, text); err == nil && state.Source == Radio {
				d.adjusted[key] = text
			}
		}
	})
	return err
}

// Close stops any transmission, and saves what was adjusted on the radio.
func (d *Desk) Close() error {
	d.Stop()
	d.switching.Lock()
	defer d.switching.Unlock()
	err := d.closeStation()
	d.mu.Lock()
	if !d.closed {
		close(d.pictures)
	}
	d.closed = true
	adjusted := d.adjusted
	d.adjusted = map[string]string{}
	d.mu.Unlock()
	d.workers.Wait()

	// The command line may have changed other keys meanwhile.
	s, loadErr := settings.Load(d.path)
	if loadErr != nil || len(adjusted) == 0 {
		return err
	}
	for key, text := range adjusted {
		err = cmp.Or(err, s.Set(key, text))
	}
	return cmp.Or(err, s.Save(d.path))
}
