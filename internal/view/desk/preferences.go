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
	Theme  string `json:"theme,omitempty"`
	Wiring string `json:"wiring,omitempty"`
	// HideOverheard keeps the chat of other channels out of view.
	HideOverheard bool `json:"hide_overheard,omitempty"`
	// SaveDir is the folder that stands in while the settings name none.
	SaveDir string `json:"save_dir,omitempty"`
}

func (d *Desk) preferencesPath() string { return filepath.Join(filepath.Dir(d.path), "window.json") }

func (d *Desk) loadPreferences() {
	var p Preferences
	if data, err := os.ReadFile(d.preferencesPath()); err == nil && json.Unmarshal(data, &p) == nil {
		d.state.Preferences = p
	}
}

// Prefer changes the preferences, which are saved on Close.
func (d *Desk) Prefer(change func(*Preferences)) {
	d.update(func(s *Snapshot) {
		panes := map[string]float64{}
		maps.Copy(panes, s.Preferences.Panes)
		s.Preferences.Panes = panes
		change(&s.Preferences)
		d.preferred = true
	})
}

func (d *Desk) savePreferences() error {
	d.mu.Lock()
	p, changed := d.state.Preferences, d.preferred
	d.mu.Unlock()
	if !changed {
		return nil
	}
	data, err := json.MarshalIndent(p, "", "  ")
	if err = cmp.Or(err, os.MkdirAll(filepath.Dir(d.path), 0o777)); err != nil {
		return err
	}
	return os.WriteFile(d.preferencesPath(), append(data, '\n'), 0o666)
}

// chooseSaveDir picks the folder for settings that name none. The default is relative,
// and a window is started from anywhere. One that is in use there stays in use.
func (d *Desk) chooseSaveDir(documents string) {
	usual := settings.Default().Files.SaveDir
	isFolder := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && info.IsDir()
	}
	here, err := filepath.Abs(usual)
	switch remembered := d.state.Preferences.SaveDir; {
	case documents == "":
		d.saveDir = usual
	case isFolder(remembered):
		d.saveDir = remembered
	case err == nil && isFolder(here):
		d.saveDir = here
		d.Prefer(func(p *Preferences) { p.SaveDir = here })
	default:
		d.saveDir = filepath.Join(documents, "qomodem")
	}
}

// withSaveDir returns settings as the window uses them.
func (d *Desk) withSaveDir(s settings.Settings) settings.Settings {
	if s.Files.SaveDir == settings.Default().Files.SaveDir {
		s.Files.SaveDir = d.saveDir
	}
	return s
}
