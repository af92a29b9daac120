package desk

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

// Release 1c65eb5 saved this window.json, with every field set. Never remake it.
func TestReleasedPreferencesAreReadAndKept(t *testing.T) {
	want := Preferences{
		Width: 1280, Height: 720.5, Panes: map[string]float64{"chat": 0.625},
		Theme: "dark", Wiring: "SSB rig", HideOverheard: true, SaveDir: "/home/ann/received",
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/1c65eb5")); err != nil {
		t.Fatal(err)
	}
	for _, when := range []string{"as released", "saved again"} {
		d := New(filepath.Join(dir, "settings.toml"))
		if got := d.Snapshot().Preferences; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v", when, got)
		}
		d.Settings.Prefer(func(*Preferences) {})
		if err := d.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

// This window.json has every divider of a release whose Multimedia page was named Beacon. Never remake it.
func TestReleasedDividersStayButForOneThatNobodyMoved(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/e906c96")); err != nil {
		t.Fatal(err)
	}
	d := New(filepath.Join(dir, "settings.toml"))
	defer d.Close() //nolint:errcheck // Nothing is changed.
	p := d.Snapshot().Preferences
	if len(p.Panes) < 8 || !reflect.DeepEqual(p.OwnMacros(), StockMacros()) || len(p.Memories) != 1 {
		t.Fatalf("got %+v", p)
	}
	for name, stored := range p.Panes {
		if place, chosen := p.Pane(name); place != stored || chosen != (name != "plots, narrow") {
			t.Errorf("%s: %v, %v", name, place, chosen)
		}
	}
}
