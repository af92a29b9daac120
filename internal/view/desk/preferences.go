package desk

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/settings"
)

// Preferences are how the operator left the window. They lie beside the settings, and
// a file that cannot be read costs nothing but them.
type Preferences struct {
	Width  float32 `json:"width,omitempty"`
	Height float32 `json:"height,omitempty"`
	// Panes has the place of each divider, from 0 to 1.
	Panes map[string]float64 `json:"panes,omitempty"`
	// Theme is "light" or "dark", or empty to follow the system.
	Theme string `json:"theme,omitempty"`
	// Wiring is that of the first profile, and Wirings are those of the others.
	Wiring  string                        `json:"wiring,omitempty"`
	Wirings map[settings.ProfileID]string `json:"wirings,omitempty"`
	// HideOverheard keeps the chat of other channels out of view.
	HideOverheard bool `json:"hide_overheard,omitempty"`
	// SaveDir is the folder that stands in while the settings name none.
	SaveDir string `json:"save_dir,omitempty"`
	// Memories are in rising order of frequency.
	Memories []Memory `json:"memories,omitempty"`
	// Macros is nil for the stock ones, and empty if the operator has removed them all.
	Macros []Macro `json:"macros,omitzero"`
}

// Pane returns the place of a divider, unless it has none of the operator's choosing.
func (p Preferences) Pane(name string) (place float64, chosen bool) {
	// Releases stored this one even if nobody had moved it, and it leaves a small screen next to no waterfall.
	const releasedName, releasedPlace = "plots, narrow", 0.3
	place = p.Panes[name]
	return place, place > 0 && place < 1 && (name != releasedName || place != releasedPlace)
}

func (f *SettingsFile) preferencesPath() string {
	return filepath.Join(filepath.Dir(f.path), "window.json")
}

func (f *SettingsFile) loadPreferences() {
	var p Preferences
	if data, err := os.ReadFile(f.preferencesPath()); err == nil && json.Unmarshal(data, &p) == nil {
		f.store.update(func(s *state) { s.view.Preferences = p })
	}
}

// Prefer changes the preferences, which are saved on Close.
func (f *SettingsFile) Prefer(change func(*Preferences)) {
	f.store.update(func(s *state) {
		panes := map[string]float64{}
		maps.Copy(panes, s.view.Preferences.Panes)
		s.view.Preferences.Panes = panes
		change(&s.view.Preferences)
		s.preferred = true
	})
}

func (f *SettingsFile) savePreferences() error {
	if changed := read(f.store, func(s *state) bool { return s.preferred }); !changed {
		return nil
	}
	data, err := json.MarshalIndent(f.store.view().Preferences, "", "  ")
	if err = cmp.Or(err, os.MkdirAll(filepath.Dir(f.path), 0o777)); err != nil {
		return err
	}
	return os.WriteFile(f.preferencesPath(), append(data, '\n'), 0o666)
}

// chooseSaveDir picks the folder for settings that name none. The default is relative,
// and a window is started from anywhere. One that is in use there stays in use.
func (f *SettingsFile) chooseSaveDir(documents string) {
	usual := settings.Default().Files.SaveDir
	isFolder := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && info.IsDir()
	}
	here, err := filepath.Abs(usual)
	switch remembered := f.store.view().Preferences.SaveDir; {
	case documents == "":
		f.saveDir = usual
	case isFolder(remembered):
		f.saveDir = remembered
	case err == nil && isFolder(here):
		f.saveDir = here
		f.Prefer(func(p *Preferences) { p.SaveDir = here })
	default:
		f.saveDir = filepath.Join(documents, "qomodem")
	}
}

// withSaveDir returns settings as the window uses them.
func (f *SettingsFile) withSaveDir(s settings.Settings) settings.Settings {
	if s.Files.SaveDir == settings.Default().Files.SaveDir {
		s.Files.SaveDir = f.saveDir
	}
	return s
}
