package desk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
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
		if s = shown; s.Files.SaveDir == d.saveDir {
			s.Files.SaveDir = settings.Default().Files.SaveDir
		}
	}
	for key, text := range changes {
		if err := s.Set(key, text); err != nil {
			return err
		}
	}
	if _, ok := edits["files.save_dir"]; ok {
		if err := link.CheckSaveDir(d.withSaveDir(s).Files.LinkConfig().SaveDir); err != nil {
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
		state.Settings = d.withSaveDir(s)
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

// Adjust changes one of the settings that a running station takes. The operator's own
// settings follow what is done on the radio, and nothing that is done in the simulator
// or to a recording.
func (d *Desk) Adjust(key, text string) error {
	running, state := d.current()
	switch {
	case running == nil && (key == "receive.mode" || slices.Contains(tuningKeys, key)):
		return nil // These could be meant for a recording that failed to open.
	case running == nil:
		return d.keep(key, text)
	case state.Source == Radio:
		return d.worked(d.adjustRadio(running, state.Settings, key, text))
	}
	err := do(running, api.Set{Key: key, Text: text})
	if err == nil && state.Source == Recording {
		d.update(func(s *Snapshot) { err = s.Recording.Set(key, text) })
	}
	return d.worked(err)
}

// adjustRadio keeps all but a visit to another satellite: its mode, and its tuning.
func (d *Desk) adjustRadio(running *station.Station, home settings.Settings, key, text string) error {
	visiting := running.Status().Settings.Receive.Mode != home.Receive.Mode
	switch err := do(running, api.Set{Key: key, Text: text}); {
	case err != nil:
		return err
	case key == "receive.mode" && text != "", visiting && slices.Contains(tuningKeys, key):
		return nil
	case key == "receive.mode" && visiting:
		return cmp.Or(tuneBack(running, home), d.keep(key, text))
	}
	return d.keep(key, text)
}

// keep changes the operator's settings, which are saved on Close.
func (d *Desk) keep(key, text string) (err error) {
	d.update(func(s *Snapshot) {
		if err = s.Settings.Set(key, text); err == nil {
			d.adjusted[key] = text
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
		if err := do(running, api.Set{Key: key, Text: field.String()}); err != nil {
			return err
		}
	}
	return nil
}
