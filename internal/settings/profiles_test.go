package settings

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "settings.toml")
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func addRig(t *testing.T, path string) ProfileID {
	t.Helper()
	id, err := AddProfile(path, "Rig", map[string]string{"receive.source": "audio:USB", "transmit.sink": "audio:USB"})
	must(t, err)
	return id
}

// fb64272.toml is from the last build without profiles. Never remake it.
func TestAReleasedFileBecomesAProfileAndComesBackWhole(t *testing.T) {
	for _, name := range []string{"version-1", "1c65eb5", "1c65eb5-default", "fb64272"} {
		released := textOf(t, "testdata/"+name+".toml")
		path := fileWith(t, released)
		want, err := Load(path)
		must(t, err)
		rig := addRig(t, path)
		if textOf(t, path) != released {
			t.Errorf("%s: another profile changed the file", name)
		}
		must(t, UseProfile(path, rig))
		got, err := Load(path)
		wantTx := Default().Transmit
		wantTx.Name = "audio:USB"
		if err != nil || got.Call != want.Call || !reflect.DeepEqual(got.Transmit, wantTx) || got.Receive.ConverterHz != 0 {
			t.Errorf("%s: the rig has %+v, %v", name, got, err)
		}
		must(t, UseProfile(path, 0))
		if got, err = Load(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: came back as %+v, %v", name, got, err)
		}
	}
}

// The first build with profiles wrote these. Never remake them.
func TestReadsStoredProfiles(t *testing.T) {
	const path = "testdata/profiles-1/settings.toml"
	all, err := LoadProfiles(path)
	must(t, err)
	pluto, err := LoadProfile(path, 0)
	must(t, err)
	if !slices.Equal(all.Names(), []string{"Pluto", "Rig"}) || all.InUse().Values["transmit.sink"] != "audio:USB" ||
		*pluto.Transmit.GainDB != 62 || *pluto.Transmit.UplinkErrorHz != -1250 || pluto.Call != "N0CALL" {
		t.Errorf("got %+v and %+v", all, pluto)
	}
}

const plutoFile = "# Ann's\ncall = 'N0CALL'\n[transmit]\nsink = 'pluto://127.0.0.1' # roof\ngain_db = 62 # no more!\n"

func TestASwitchThatIsCutShortLosesNoRadio(t *testing.T) {
	for _, settingsWritten := range []bool{false, true} {
		path := fileWith(t, plutoFile)
		addRig(t, path)
		s, all, err := loadAll(path)
		must(t, err)
		all[0].InUse = false
		must(t, all.write(path))
		if settingsWritten {
			s, err = s.With(all[1])
			must(t, err, s.write(path))
		}
		all, err = LoadProfiles(path)
		if err != nil || len(all) != 2 || all[1].InUse != settingsWritten || all[0].Values["transmit.gain_db"] != "62" {
			t.Errorf("got %+v, %v", all, err)
		}
	}
}

// Both profiles have one sink, so only the profile's identity tells them apart.
func TestAMeasuredErrorGoesToItsOwnProfile(t *testing.T) {
	const sink = "pluto://127.0.0.1"
	path := fileWith(t, plutoFile)
	running, err := Load(path)
	must(t, err)
	other, err := AddProfile(path, "Other", map[string]string{"transmit.sink": sink})
	must(t, err, UseProfile(path, other), RenameProfile(path, 0, "Roof"), running.StoreUplinkError(path, sink, -900))
	all, err := LoadProfiles(path)
	if err != nil || all[0].Values["transmit.uplink_error"] != "-900 Hz" || all[1].Values["transmit.uplink_error"] != "" {
		t.Errorf("got %+v, %v", all, err)
	}
	must(t, DeleteProfile(path, 0))
	if err := running.StoreUplinkError(path, sink, -900); !errors.Is(err, ErrNoProfile) {
		t.Errorf("a deleted profile gave %v", err)
	}
}

func TestProfilesRefuseWhatWouldLoseOne(t *testing.T) {
	path := fileWith(t, plutoFile)
	rig := addRig(t, path)
	_, taken := AddProfile(path, "rig", nil)
	_, escape := AddProfile(path, "a\x1b[2J", nil)
	for i, err := range []error{taken, escape, RenameProfile(path, 0, "RIG"), RenameProfile(path, 0, ""), DeleteProfile(path, 0)} {
		if err == nil {
			t.Errorf("%d was allowed", i)
		}
	}
	must(t, os.WriteFile(path, []byte(plutoFile+"gian = 3\n"), 0o666))
	if err := UseProfile(path, rig); err == nil || !strings.Contains(textOf(t, path), "gian") {
		t.Errorf("an unknown key gave %v", err)
	}
	must(t, os.WriteFile(path, []byte(plutoFile), 0o666), os.WriteFile(ProfilesPath(path), []byte("[[profile"), 0o666))
	s, err := Load(path)
	must(t, err, s.Save(path))
	if _, err := AddProfile(path, "New", nil); err == nil || textOf(t, ProfilesPath(path)) != "[[profile" {
		t.Errorf("damaged profiles gave %v", err)
	}
}

func TestSavingKeepsComments(t *testing.T) {
	path := fileWith(t, plutoFile)
	s, err := Load(path)
	must(t, err, s.SetAll(map[string]string{
		"name": "Ann", "transmit.gain_db": "50", "transmit.ptt": "gpo1", "receive.lnb_offset": "9750M",
	}), s.Save(path))
	const want = "# Ann's\ncall = 'N0CALL'\nname = 'Ann'\n[transmit]\nsink = 'pluto://127.0.0.1' # roof\n" +
		"gain_db = 50 # no more!\nptt = 'pluto://127.0.0.1/gpo1'\n\n[receive]\nlnb_offset = '9750 MHz'\n"
	if got := textOf(t, path); got != want {
		t.Errorf("got\n%s", got)
	}
	const inline = "transmit = {gain_db = 62} # mine\n"
	path = fileWith(t, inline)
	must(t, s.Save(path))
	if got, err := Load(path); err != nil || !reflect.DeepEqual(got, s) || textOf(t, path+".old") != inline {
		t.Errorf("got %+v, %v", got, err)
	}
}
