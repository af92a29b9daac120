package web

import (
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio/rotator"
	"github.com/qomodem/qomodem/internal/station/watch"
)

// watching is a watch at the top of a pass, with one that is past in a folder.
func watching(t *testing.T, dir string) func() watch.Status {
	t.Helper()
	epoch := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	o, err := orbit.New(orbit.Elements{
		Name: "TESTSAT", NORAD: 99999, Epoch: epoch, RevolutionsPerDay: 15, InclinationDeg: 97, Eccentricity: 0.001,
	})
	if err != nil {
		t.Fatal(err)
	}
	passes, err := o.Passes(orbit.Place{LatitudeDeg: 51.4779, LongitudeDeg: -0.0015}, epoch, epoch.Add(24*time.Hour), 5)
	if err != nil || len(passes) < 3 {
		t.Fatalf("%d passes: %v", len(passes), err)
	}
	status := watch.Status{
		Now: passes[0].Top, Cautions: []string{"Cannot read /private/my files/private.csv: no such file."},
		Rotator: &rotator.State{Fault: "private:4533 refuses"},
		Coming: []watch.Planned{
			{Pass: passes[0], Receiving: true, Frames: 3, DownlinksHz: []float64{145.9e6}},
			{Pass: passes[1], Skipped: "another is higher"},
			{Pass: passes[2]},
		},
		Past: []watch.Summary{{
			Name: "OLDSAT", Frames: 1, Dir: dir, Waterfall: "waterfall.png", Pictures: []string{"../outside.png"},
		}},
	}
	return func() watch.Status { return status }
}

func TestTheSkyShowsThePassUnderWayOrElseTheNextToBeReceived(t *testing.T) {
	status := watching(t, "")()
	s, pass := skyOf(status), status.Coming[0]
	if s.Now == nil || math.Abs(90-math.Hypot(s.Now[0], s.Now[1])-pass.MaxElevationDeg) > 1 {
		t.Errorf("at %.0f° it is drawn at %v", pass.MaxElevationDeg, s.Now)
	}
	if north, east := pointOf(orbit.Look{}), pointOf(orbit.Look{AzimuthDeg: 90, ElevationDeg: 60}); north !=
		(point{0, -90}) || east != (point{30, 0}) {
		t.Errorf("north is at %v, and east at %v", north, east)
	}
	status.Coming, status.Now = status.Coming[1:], status.Coming[2].Rise.Add(-3725*time.Second)
	if s := skyOf(status); s.Now != nil || s.Countdown != "rises in 1:02:05" {
		t.Errorf("the next is %+v", s)
	}
	if skyOf(watch.Status{}) != nil {
		t.Error("a sky with no pass")
	}
}

func TestAPastPassServesOnlyWhatIsInItsFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "pass")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	write(t, dir, "waterfall.png", pngOf(grey(8, 8, 0)))
	write(t, dir, "../outside.png", pngOf(grey(8, 8, 0)))
	s := serve(t, Sources{Station: listening, Watch: watching(t, dir)})
	cards := content[[]pastPass](t, lookAfresh(s, 0), "past")[0].Pictures
	decoded(t, get(t, s, "/picture/"+cards[0].ID))
	if r := get(t, s, "/picture/"+cards[1].ID); r.status != http.StatusNotFound {
		t.Errorf("a picture outside the folder: status %d", r.status)
	}
	if later := content[[]pastPass](t, lookAfresh(s, 0), "past")[0].Pictures; len(later) != 1 || later[0] != cards[0] {
		t.Errorf("%v became %v", cards, later)
	}
}

func TestCautionsNameNoPlace(t *testing.T) {
	for _, place := range []string{
		"/home/my name/a.csv", `C:\Users\name`, "received/passes", "~/name", "https://name:pw@a.example", "name:4533",
		"192.0.2.7", "[2001:db8::7]:4533",
	} {
		if got := discreet("It failed: " + place + " is gone."); !strings.HasPrefix(got, "It failed: … (") {
			t.Errorf("%s: %s", place, got)
		}
	}
	for _, sentence := range []string{"The I/Q of AO-73 at 12:30 was cut.", "At 48000 S/s, 145.935 MHz is out of view."} {
		if got := discreet(sentence); got != sentence {
			t.Errorf("%s became %s", sentence, got)
		}
	}
}
