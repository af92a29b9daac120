package desk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
)

// SettingsFile keeps the operator's settings, and the window's preferences beside them.
type SettingsFile struct {
	store   *store
	path    string
	saveDir string // for settings that name none
}

func openSettings(st *store, path, documents string) *SettingsFile {
	f := &SettingsFile{store: st, path: path}
	f.loadPreferences()
	f.chooseSaveDir(documents)
	loaded, err := settings.Load(path)
	st.update(func(s *state) {
		s.view.Settings, s.monitoring = f.withSaveDir(loaded), loaded.Listen.Listening() != settings.Data
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		st.report(fmt.Errorf("%w. Mend that and start again, or save new settings", err))
	} else if fault := loaded.Own.Fault(); fault != nil {
		st.report(fmt.Errorf("your own satellites are left out: %w", fault))
	}
	return f
}

// Path returns where the settings are kept.
func (f *SettingsFile) Path() string { return f.path }

func (f *SettingsFile) close() error { return cmp.Or(f.saveAdjusted(), f.savePreferences()) }

// Save writes edits, by key, to the settings file, with all that was adjusted.
// Other keys stay as the file has them, for the command line may have changed them.
// A file that cannot be read is kept beside the new one.
func (f *SettingsFile) Save(edits map[string]string) error {
	changes := read(f.store, func(s *state) map[string]string { return maps.Clone(s.adjusted) })
	maps.Copy(changes, edits)
	s, loadErr := settings.Load(f.path)
	if loadErr != nil {
		s = f.store.view().Settings
		if s.Files.SaveDir == f.saveDir {
			s.Files.SaveDir = settings.Default().Files.SaveDir
		}
	}
	for key, text := range changes {
		if err := s.Set(key, text); err != nil {
			return err
		}
	}
	if _, ok := edits["files.save_dir"]; ok {
		if err := link.CheckSaveDir(f.withSaveDir(s).Files.LinkConfig().SaveDir); err != nil {
			return err
		}
	}
	if loadErr != nil {
		if err := os.Rename(f.path, f.path+".old"); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := s.Save(f.path); err != nil {
		return fmt.Errorf("the settings were not saved: %w", err)
	}
	saved := f.withSaveDir(s)
	f.store.update(func(s *state) {
		s.view.Settings = saved
		clear(s.adjusted)
	})
	return nil
}

// saveAdjusted neither makes a settings file nor replaces a faulty one.
func (f *SettingsFile) saveAdjusted() error {
	if pending := read(f.store, func(s *state) int { return len(s.adjusted) }); pending == 0 {
		return nil
	}
	if _, err := settings.Load(f.path); err == nil {
		return f.Save(nil)
	}
	return nil
}
