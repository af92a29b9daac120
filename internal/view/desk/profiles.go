package desk

import (
	"errors"
	"maps"
	"strings"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/wiring"
)

// Profiles switches between the operator's radios.
type Profiles struct {
	store   *store
	runner  *runner
	file    *SettingsFile
	devices *Devices
}

// Profile returns the one that the window uses.
func (s *Snapshot) Profile() settings.Profile {
	for _, p := range s.Profiles {
		if p.ID == s.Settings.Profile {
			return p
		}
	}
	return settings.Profile{ID: s.Settings.Profile}
}

// Wiring returns how the station is wired, as the operator said or the settings suggest.
func (s *Snapshot) Wiring() *wiring.Wiring { return s.WiringOf(s.Settings) }

// WiringOf is Wiring for the settings of any profile.
func (s *Snapshot) WiringOf(radio settings.Settings) *wiring.Wiring {
	if radio.Profile == 0 {
		return wiring.Named(s.Preferences.Wiring, radio)
	}
	return wiring.Named(s.Preferences.Wirings[radio.Profile], radio)
}

// SetWiring says how the radio in use is wired.
func (p *Profiles) SetWiring(name string) { p.setWiring(p.store.view().Settings.Profile, name) }

func (p *Profiles) setWiring(id settings.ProfileID, name string) {
	p.file.Prefer(func(prefs *Preferences) {
		if id == 0 {
			prefs.Wiring = name
			return
		}
		wirings := map[settings.ProfileID]string{}
		maps.Copy(wirings, prefs.Wirings)
		wirings[id], prefs.Wirings = name, wirings
	})
}

// Use switches to a profile, and starts its radio if the last one was running. It refuses while that is on the air.
func (p *Profiles) Use(id settings.ProfileID) error {
	return p.runner.alone(func() error {
		before := p.store.view()
		if id == before.Settings.Profile {
			return nil
		}
		if err := p.switchTo(func() (settings.ProfileID, error) { return id, nil }); err != nil {
			return err
		}
		if now := p.store.view(); before.Source == Radio && now.HasRadio() {
			return p.devices.startRadio(now.Settings)
		}
		return p.store.worked(nil)
	})
}

// Update switches to a profile and changes some of its settings. It leaves the radio stopped.
func (p *Profiles) Update(id settings.ProfileID, edits map[string]string) error {
	return p.runner.alone(func() error {
		if err := p.switchTo(func() (settings.ProfileID, error) { return id, nil }); err != nil {
			return err
		}
		return p.file.Save(edits)
	})
}

// Add is Update for a new profile. It takes the place of a blank one.
func (p *Profiles) Add(name string, edits map[string]string) error {
	name, own := strings.TrimSpace(name), maps.Clone(edits)
	maps.DeleteFunc(own, func(key, _ string) bool { return !settings.InProfile(key) })
	return p.runner.alone(func() error {
		err := p.switchTo(func() (settings.ProfileID, error) {
			if view := p.store.view(); view.Profile().Blank() {
				return view.Settings.Profile, settings.RenameProfile(p.file.path, view.Settings.Profile, name)
			}
			return settings.AddProfile(p.file.path, name, own)
		})
		if err != nil {
			return err
		}
		return p.file.Save(edits)
	})
}

// switchTo is a job for runner.alone. Whatever runs is stopped first: the radio so that all it has measured is
// stored with its own profile, and anything else since its loudspeaker may be the next radio's transmitter.
func (p *Profiles) switchTo(choose func() (settings.ProfileID, error)) error {
	if err := p.runner.makeWay(); err != nil {
		return err
	}
	f := p.file
	f.writing.Lock()
	defer f.writing.Unlock()
	// If the command line has deleted the profile, what was adjusted on its radio has nowhere to go.
	if err := f.save(nil); err != nil && !errors.Is(err, settings.ErrNoProfile) {
		return err
	}
	id, err := choose()
	if err != nil {
		return err
	}
	if err = settings.UseProfile(f.path, id); err != nil {
		return err
	}
	loaded, err := settings.LoadProfile(f.path, id)
	if err != nil {
		return err
	}
	p.store.update(func(s *state) {
		s.view.Settings = f.withSaveDir(loaded)
		clear(s.adjusted)
	})
	return f.listProfiles()
}

// Rename leaves the radio running.
func (p *Profiles) Rename(id settings.ProfileID, name string) error {
	return p.change(func(path string) error { return settings.RenameProfile(path, id, strings.TrimSpace(name)) })
}

// Delete refuses the profile in use.
func (p *Profiles) Delete(id settings.ProfileID) error {
	return p.change(func(path string) error {
		if id == p.store.view().Settings.Profile {
			return errors.New("that profile is in use; switch to another one first")
		}
		err := settings.DeleteProfile(path, id)
		if err == nil {
			p.setWiring(id, "")
		}
		return err
	})
}

func (p *Profiles) change(do func(path string) error) error {
	p.file.writing.Lock()
	defer p.file.writing.Unlock()
	if err := do(p.file.path); err != nil {
		return err
	}
	return p.store.worked(p.file.listProfiles())
}
