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
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/view/scope"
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
	saveDir   string     // for settings that name none
	switching sync.Mutex // held while one station gives way to another
	workers   sync.WaitGroup

	mu            sync.Mutex
	closed        bool
	watchesBeacon bool
	problem       problem
	preferred     bool              // whether the preferences have changed
	adjusted      map[string]string // settings changed outside the form, to be saved on Close
	station       *station.Station
	started       time.Time // of the station
	simulator     interface{ SetCN0(cn0dB float64) }
	partner       *partner
	stopTest      context.CancelFunc // of a loopback test
	stops         int                // calls of Stop
	pattern       []byte
	counter       modem.PatternCounter
	places        places
	chat          chatState
	files         fileState
	playback      playbackState
	serial        int
	state         Snapshot
}

// New is Open for a desk whose usual save folder lies under the working folder.
func New(path string) *Desk { return Open(path, "") }

// Open reads the settings file. A fault in it shows as a problem in the Snapshot. Files
// are saved under documents unless the settings name a folder.
func Open(path, documents string) *Desk {
	d := &Desk{path: path, adjusted: map[string]string{}}
	d.loadPreferences()
	d.chooseSaveDir(documents)
	s, err := settings.Load(path)
	d.state.Settings = d.withSaveDir(s)
	d.state.SimulatedCN0dB = defaultCN0dB
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		d.Report(fmt.Errorf("%w. Mend that and start again, or save new settings", err))
	}
	d.Report(d.UsePattern(modem.DefaultPattern()))
	d.openFiles()
	d.openChat()
	return d
}

// SettingsPath returns where the settings are kept.
func (d *Desk) SettingsPath() string { return d.path }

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

// Close stops any transmission, and saves what was adjusted on the radio.
func (d *Desk) Close() error {
	d.Stop()
	d.switching.Lock()
	err := d.closeStation()
	d.mu.Lock()
	if !d.closed {
		d.closeFiles()
	}
	d.closed = true
	d.mu.Unlock()
	d.switching.Unlock()
	d.workers.Wait()
	return cmp.Or(err, d.closeChat(), d.saveAdjusted(), d.savePreferences())
}
