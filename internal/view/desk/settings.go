package desk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
)

// tuningKeys say where a station listens.
var tuningKeys = []string{"frequency", "receive.centre"}

// Save writes edits, by key, to the settings file, with all that was adjusted.
// Other keys stay as the file has them, for the command line may have changed them.
// A file that cannot be read is kept beside the new one.
func (d *Desk) Save(edits map[string]string) error {
	d.mu.Lock()
	shown, changes := d.state.Settings, maps.Clone(d.adjusted)
	d.mu.Unlock()
	maps.Copy(changes, edits)
	s, loadErr := settings.Load(d.path)
	if loadErr != nil {
		s = shown
	}
	for key, text := range changes {
		if err := s.Set(key, text); err != nil {
			return err
		}
	}
	if loadErr != nil {
		if err := os.Rename(d.path, d.path+".old"); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := s.Save(d.path); err != nil {
		return fmt.Errorf("the settings were not saved: %w", err)
	}
	d.update(func(state *Snapshot) {
		state.Settings = s
		clear(d.adjusted)
	})
	return nil
}

// saveAdjusted neither makes a settings file nor replaces a faulty one.
func (d *Desk) saveAdjusted() error {
	d.mu.Lock()
	pending := len(d.adjusted) > 0
	d.mu.Unlock()
	if !pending {
		return nil
	}
	if _, err := settings.Load(d.path); err == nil {
		return d.Save(nil)
	}
	return nil
}

// Adjust changes one of the settings that a running station takes. The operator's
// settings follow only what is done on the radio: not in the simulator or a
// recording, nor on a visit to another satellite.
func (d *Desk) Adjust(key, text string) (err error) {
	running, state := d.current()
	keep := running == nil
	if running != nil {
		visiting := running.Settings().Receive.Mode != state.Settings.Receive.Mode
		if err := running.Set(key, text); err != nil {
			return err
		}
		keep = state.Source == Radio
		switch {
		case key == "receive.mode":
			if keep = keep && text == ""; keep && visiting {
				err = tuneBack(running, state.Settings)
			}
		case slices.Contains(tuningKeys, key):
			keep = keep && !visiting
		}
	}
	d.update(func(s *Snapshot) {
		if state.Source == Recording {
			err = s.Recording.Set(key, text)
		} else if keep {
			setErr := s.Settings.Set(key, text)
			if err = cmp.Or(err, setErr); setErr == nil && (key != "receive.mode" || text == "") {
				d.adjusted[key] = text
			}
		}
	})
	return err
}

// tuneBack ends a visit to another satellite.
func tuneBack(running *station.Station, home settings.Settings) error {
	for _, key := range tuningKeys {
		field, err := home.Field(key)
		if err != nil {
			return err
		}
		if err := running.Set(key, field.String()); err != nil {
			return err
		}
	}
	return nil
}
