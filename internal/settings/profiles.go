package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/wholefile"
)

// The settings file always holds the radio that is in use, and says nothing of profiles, so a release that knows
// none reads and writes it as ever. The names, and the radios that are not in use, are in a file beside it. Without
// that file there is one profile, which is named after its device.

// ProfileID outlasts a change of name, so a running station stores what it measures with its own radio.
// The profile that was there before any other has 0.
type ProfileID int

// ErrNoProfile is wrapped by the error for a profile that does not exist.
var ErrNoProfile = errors.New("there is no such profile")

const maxProfileName = 40

// Profile is one radio's set-up.
type Profile struct {
	ID    ProfileID `toml:"id"`
	Name  string    `toml:"name"`
	InUse bool      `toml:"in_use,omitempty"`
	// Values are by key. They are stored only while the profile is not in use.
	Values map[string]string `toml:"settings,omitempty"`
}

// Profiles are in the order of their making. Exactly one is in use.
type Profiles []Profile

type profilesFile struct {
	Profiles Profiles `toml:"profile"`
}

// InProfile reports whether a setting belongs to a radio. All profiles share the others.
func InProfile(key string) bool {
	return ofStream(key) || slices.Contains([]string{"frequency", "mode", "listen.mode", "listen.width"}, key)
}

func (s *Settings) profileValues() map[string]string {
	values := map[string]string{}
	for _, field := range s.Fields() {
		if InProfile(field.Key) {
			values[field.Key] = field.String()
		}
	}
	return values
}

// With returns the settings with another radio. Nothing of the last one remains: a key that the profile lacks has
// its default.
func (s Settings) With(p Profile) (Settings, error) {
	values := new(Default()).profileValues()
	maps.Copy(values, p.Values)
	for key := range values {
		if !InProfile(key) {
			return s, fmt.Errorf("profile %q: %q is not a setting of a radio", p.Name, key)
		}
	}
	if err := s.SetAll(values); err != nil {
		return s, fmt.Errorf("profile %q: %w", p.Name, err)
	}
	s.Profile = p.ID
	return s, nil
}

// Blank reports whether a profile says nothing of any radio. One with no device may still hold the gain and the
// error of a radio that flags name.
func (p Profile) Blank() bool {
	for key, usual := range new(Default()).profileValues() {
		if ofStream(key) && p.Values[key] != usual {
			return false
		}
	}
	return true
}

func ofStream(key string) bool {
	return strings.HasPrefix(key, "receive.") || strings.HasPrefix(key, "transmit.")
}

// ProfilesPath returns the file of profiles that goes with a settings file.
func ProfilesPath(path string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + ".profiles.toml"
}

// LoadProfiles returns the profiles of a settings file, which need not exist.
func LoadProfiles(path string) (Profiles, error) {
	_, all, err := loadAll(path)
	return all, err
}

func loadAll(path string) (Settings, Profiles, error) {
	s, err := Load(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return s, nil, err
	}
	all, err := readProfiles(path, s)
	return s, all, err
}

// readProfiles gives the profile in use the values of the settings file, which are held.
func readProfiles(path string, held Settings) (Profiles, error) {
	var file profilesFile
	data, err := readText(ProfilesPath(path))
	if err == nil {
		err = toml.NewDecoder(strings.NewReader(string(data))).DisallowUnknownFields().Decode(&file)
	}
	if err == nil {
		err = file.Profiles.check()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", ProfilesPath(path), err)
	}
	all, values := file.Profiles, held.profileValues()
	at := slices.IndexFunc(all, func(p Profile) bool { return p.InUse })
	if at < 0 { // A switch was cut short.
		at = slices.IndexFunc(all, func(p Profile) bool { return maps.Equal(p.Values, values) })
	}
	if at < 0 {
		at, all = len(all), append(all, Profile{ID: all.freeID(), Name: all.FreeName(held.deviceName())})
	}
	all[at].InUse, all[at].Values = true, values
	return all, nil
}

func (all Profiles) check() error {
	for i, p := range all {
		if slices.ContainsFunc(all[:i], func(q Profile) bool { return q.ID == p.ID || q.InUse && p.InUse }) {
			return fmt.Errorf("profile %q has the id of another, or is not the only one in use", p.Name)
		}
		if err := all[:i].CheckName(p.Name); err != nil {
			return err
		}
	}
	return nil
}

func (s *Settings) deviceName() string {
	names := map[radio.Kind]string{
		radio.Pluto: "Pluto", radio.RTLTCP: "RTL-SDR", radio.Soapy: "SDR", radio.Audio: "Sound card",
	}
	if name, ok := names[radio.KindOf(s.Receive.Name)]; ok {
		return name
	}
	return "My radio"
}

func (all Profiles) write(path string) error {
	stored := slices.Clone(all)
	for i := range stored {
		if stored[i].InUse {
			stored[i].Values = nil
		}
	}
	data, err := toml.Marshal(profilesFile{stored})
	if err != nil {
		return err
	}
	const heading = "# qomodem's profiles. The one in use has its values in the settings file.\n\n"
	return wholefile.Write(ProfilesPath(path), append([]byte(heading), data...))
}

// InUse returns the profile that the settings file holds.
func (all Profiles) InUse() Profile {
	return all[slices.IndexFunc(all, func(p Profile) bool { return p.InUse })]
}

// Names returns the name of each.
func (all Profiles) Names() (names []string) {
	for _, p := range all {
		names = append(names, p.Name)
	}
	return names
}

// Named finds a profile, whatever the case of its name.
func (all Profiles) Named(name string) (Profile, error) {
	for _, p := range all {
		if strings.EqualFold(p.Name, strings.TrimSpace(name)) {
			return p, nil
		}
	}
	return Profile{}, fmt.Errorf("%w as %q; the profiles are: %s", ErrNoProfile, name, strings.Join(all.Names(), ", "))
}

func (all Profiles) index(id ProfileID) (int, error) {
	if at := slices.IndexFunc(all, func(p Profile) bool { return p.ID == id }); at >= 0 {
		return at, nil
	}
	return 0, fmt.Errorf("%w: it has been deleted", ErrNoProfile)
}

func (all Profiles) freeID() (id ProfileID) {
	for _, p := range all {
		id = max(id, p.ID+1)
	}
	return id
}

// FreeName returns a name, with a number after it if it is taken.
func (all Profiles) FreeName(name string) string {
	free := name
	for n := 2; ; n++ {
		if _, err := all.Named(free); err != nil {
			return free
		}
		free = fmt.Sprintf("%s %d", name, n)
	}
}

// CheckName says why a new profile cannot have a name.
func (all Profiles) CheckName(name string) error {
	unprintable := func(r rune) bool { return !unicode.IsPrint(r) }
	if name == "" || name != strings.TrimSpace(name) || utf8.RuneCountInString(name) > maxProfileName ||
		!utf8.ValidString(name) || strings.ContainsFunc(name, unprintable) {
		return fmt.Errorf("%q cannot name a profile: use 1 to %d printable characters", name, maxProfileName)
	}
	if other, err := all.Named(name); err == nil {
		return fmt.Errorf("there is a profile named %q already; choose another name", other.Name)
	}
	return nil
}

// LoadProfile is Load with the radio of a profile, which need not be in use.
func LoadProfile(path string, id ProfileID) (Settings, error) {
	s, all, err := loadAll(path)
	if err != nil {
		return s, err
	}
	at, err := all.index(id)
	if err != nil {
		return s, err
	}
	return s.With(all[at])
}

// AddProfile makes a profile of some values, and defaults for the rest. It does not put it to use.
func AddProfile(path, name string, values map[string]string) (ProfileID, error) {
	s, all, err := loadAll(path)
	if err != nil {
		return 0, err
	}
	if err = all.CheckName(name); err != nil {
		return 0, err
	}
	added := Profile{ID: all.freeID(), Name: name, Values: values}
	if s, err = s.With(added); err != nil {
		return 0, err
	}
	added.Values = s.profileValues()
	return added.ID, append(all, added).write(path)
}

// UseProfile puts a profile's radio into the settings file, and keeps the one that was there.
func UseProfile(path string, id ProfileID) error {
	s, all, err := loadAll(path)
	if err != nil {
		return err
	}
	at, err := all.index(id)
	if err != nil || all[at].InUse {
		return err
	}
	if s, err = s.With(all[at]); err != nil {
		return err
	}
	// Every radio is on the disk, with none in use, before the settings file changes. After a crash at any point,
	// readProfiles knows the one in use by its values.
	all[at].Values = s.profileValues()
	for i := range all {
		all[i].InUse = false
	}
	if err = all.write(path); err != nil {
		return err
	}
	if err = s.write(path); err != nil {
		return err
	}
	all[at].InUse = true
	return all.write(path)
}

// RenameProfile changes nothing but the name.
func RenameProfile(path string, id ProfileID, name string) error {
	return changeProfile(path, id, func(all Profiles, at int) (Profiles, error) {
		all[at].Name = name
		return all, slices.Delete(slices.Clone(all), at, at+1).CheckName(name)
	})
}

// DeleteProfile refuses the one in use.
func DeleteProfile(path string, id ProfileID) error {
	return changeProfile(path, id, func(all Profiles, at int) (Profiles, error) {
		if all[at].InUse {
			return nil, fmt.Errorf("the profile %q is in use; switch to another one first", all[at].Name)
		}
		return slices.Delete(all, at, at+1), nil
	})
}

func changeProfile(path string, id ProfileID, change func(all Profiles, at int) (Profiles, error)) error {
	all, err := LoadProfiles(path)
	if err != nil {
		return err
	}
	at, err := all.index(id)
	if err != nil {
		return err
	}
	if all, err = change(all, at); err != nil {
		return err
	}
	return all.write(path)
}

// Save writes the settings, and their radio to the profile that it came from, even if another has come into use.
// The old file stays whole until the new one is.
func (s *Settings) Save(path string) error {
	held, _ := load(path) // The caller has decided what becomes of a faulty file.
	all, err := readProfiles(path, held)
	if err != nil {
		if s.Profile != 0 {
			return err
		}
		return s.write(path) // Load passes over faulty profiles, and gives the settings file's own radio.
	}
	at, err := all.index(s.Profile)
	if err != nil {
		return err
	}
	if all[at].InUse {
		return s.write(path)
	}
	shared, err := s.With(all.InUse())
	if err != nil {
		return err
	}
	all[at].Values = s.profileValues()
	if err := all.write(path); err != nil {
		return err
	}
	return shared.write(path)
}

// Reload reads the file afresh, with the radio of the profile that these settings came from.
func (s Settings) Reload(path string) (Settings, error) {
	fresh, err := Load(path)
	if fresh.Profile == s.Profile || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fresh, err
	}
	return LoadProfile(path, s.Profile)
}
