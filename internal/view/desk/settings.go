package desk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
)

// SettingsFile keeps the operator's settings, and the window's preferences beside them.
type SettingsFile struct {
	store   *store
	path    string
	saveDir string // for settings that name none
	// writing is held while the files change. It is taken after the runner's lock.
	writing sync.Mutex
}

func openSettings(st *store, path, documents string) *SettingsFile {
	f := &SettingsFile{store: st, path: path}
	f.loadPreferences()
	f.chooseSaveDir(documents)
	loaded, err := settings.Load(path)
	st.update(func(s *state) {
		s.view.Settings, s.monitoring = f.withSaveDir(loaded), loaded.Listen.Listening() != settings.Data
	})
	st.report(doubted(loaded))
	if profilesErr := f.listProfiles(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		st.report(fmt.Errorf("%w. Mend that and start again, or save new settings", err))
	} else if profilesErr != nil {
		st.report(fmt.Errorf("your other profiles are left out: %w", profilesErr))
	} else if fault := loaded.Own.Fault(); fault != nil {
		st.report(fmt.Errorf("your own satellites are left out: %w", fault))
	}
	return f
}

// doubted returns an error if some values are probably not what was meant.
func doubted(s settings.Settings) error {
	if doubts := s.Doubts(); doubts != nil {
		return errors.New(strings.Join(doubts, " "))
	}
	return nil
}

func (f *SettingsFile) listProfiles() error {
	all, err := settings.LoadProfiles(f.path)
	f.store.update(func(s *state) { s.view.Profiles = all })
	return err
}

// Path returns where the settings are kept.
func (f *SettingsFile) Path() string { return f.path }

func (f *SettingsFile) close() error { return cmp.Or(f.saveAdjusted(), f.savePreferences()) }

// Save writes edits, by key, to the settings file, with all that was adjusted.
// Other keys stay as the file has them, for the command line may have changed them.
// A file that cannot be read is kept beside the new one.
func (f *SettingsFile) Save(edits map[string]string) error {
	f.writing.Lock()
	defer f.writing.Unlock()
	return f.save(edits)
}

func (f *SettingsFile) save(edits map[string]string) error {
	changes := read(f.store, func(s *state) map[string]string { return maps.Clone(s.adjusted) })
	maps.Copy(changes, edits)
	s, loadErr := f.store.view().Settings.Reload(f.path)
	if _, fault := settings.Load(f.path); loadErr != nil && fault == nil {
		return fmt.Errorf("the settings were not saved: %w", loadErr) // The fault is in the profiles.
	}
	if loadErr != nil {
		s = f.store.view().Settings
		if s.Files.SaveDir == f.saveDir {
			s.Files.SaveDir = settings.Default().Files.SaveDir
		}
	}
	if err := s.SetAll(changes); err != nil {
		return err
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
	_ = f.listProfiles() // A fault there was told at the start, and is again when a profile is wanted.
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
