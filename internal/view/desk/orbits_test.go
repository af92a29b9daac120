package desk

import (
	"cmp"
	"image"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// emptyCache keeps a test from the user's own downloads.
func emptyCache(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, dir)
	}
}

func writeElements(t *testing.T, text string) {
	t.Helper()
	if err := os.WriteFile("elements.csv", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// elementServer answers with a status, and counts the requests.
func elementServer(t *testing.T, status int) (url string, requests *atomic.Int32) {
	t.Helper()
	emptyCache(t)
	requests = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, simulated.DemoElements(time.Now()))
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

func TestNothingIsDownloadedUnasked(t *testing.T) {
	url, requests := elementServer(t, http.StatusOK)
	d := newDesk(t, "orbits.url="+url, "locator=JO22")
	d.Orbits.Show(true)
	testkit.Eventually(t, "a forecast", func() bool { return d.Snapshot().Forecast != nil })
	d.Orbits.close() // Any try has ended by then.
	if s := d.Snapshot(); requests.Load() != 0 || s.Downloaded != "" || !strings.Contains(s.Forecast.Lacks, "press Download") {
		t.Errorf("%+v after %d requests", s.SkyView, requests.Load())
	}
}

func TestADownloadTakesThePlaceOfAFileAndKeepsTheSitesRule(t *testing.T) {
	url, requests := elementServer(t, http.StatusOK)
	d := newDesk(t, "orbits.url="+url, "orbits.elements=gone.tle", "locator=JO22")
	d.Orbits.Show(true)
	testkit.Eventually(t, "a forecast", func() bool { return d.Snapshot().Forecast != nil })
	if lacks := d.Snapshot().Forecast.Lacks; !strings.Contains(lacks, "gone.tle") || requests.Load() != 0 {
		t.Errorf("%q after %d requests", lacks, requests.Load())
	}
	err := d.Orbits.Download()
	if s := d.Snapshot(); err != nil || len(s.Forecast.Passes) < 3 || s.Settings.Orbits.Elements != "" || s.DownloadFailed {
		t.Errorf("%+v, %v", s.SkyView, err)
	}
	err = d.Orbits.Download()
	if s := d.Snapshot(); err != nil || !strings.Contains(s.Downloaded, "two hours") || len(s.Forecast.Passes) < 3 ||
		requests.Load() != 1 {
		t.Errorf("a second try: %q after %d requests, %v", s.Downloaded, requests.Load(), err)
	}
}

func TestTheSettingDownloadsAndARefusalIsShown(t *testing.T) {
	url, requests := elementServer(t, http.StatusForbidden)
	d := newDesk(t, "orbits.url="+url, "orbits.download=true")
	testkit.Eventually(t, "the refusal", func() bool { return d.Snapshot().DownloadFailed })
	if s := d.Snapshot(); !strings.Contains(s.SkyCautions(), "403") || requests.Load() != 1 || s.Forecast != nil {
		t.Errorf("%+v after %d requests", s.SkyView, requests.Load())
	}
}

func TestAForecastSaysWhatIsOldDamagedOrUnknown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t, "orbits.elements=elements.csv", "position=52,5", "watch.satellites=25544,Nonesuch")
		writeElements(t, simulated.DemoElements(time.Now().Add(-10*24*time.Hour))+"BROKEN,1,yesterday\n")
		d.Orbits.Show(true)
		synctest.Wait()
		s := d.Snapshot()
		for _, want := range []string{"10 days old", "Nonesuch", "Damaged entries"} {
			if !strings.Contains(s.SkyCautions(), want) || len(s.Forecast.Passes) == 0 {
				t.Errorf("no %q in %q, or no pass", want, s.SkyCautions())
			}
		}
		err := d.Orbits.Tick("Nonesuch", false)
		saved, loadErr := settings.Load("settings.toml")
		if err = cmp.Or(err, loadErr); err != nil || !slices.Equal(saved.Watch.Names(), []string{"ISS"}) {
			t.Errorf("%q is saved: %v", saved.Watch.Satellites, err)
		}
		made := d.Snapshot().Forecast
		if time.Sleep(5 * checkInterval); d.Snapshot().Forecast != made {
			t.Error("it was made again for nothing")
		}
		writeElements(t, simulated.DemoElements(time.Now()))
		time.Sleep(2 * checkInterval)
		if s := d.Snapshot(); s.SkyCautions() != "" {
			t.Errorf("with a new file: %q", s.SkyCautions())
		}
	})
}

func TestABadPlaceOrFileIsNotSaved(t *testing.T) {
	emptyCache(t)
	d := newDesk(t, "position=52,5")
	writeElements(t, "<html>")
	for _, err := range []error{
		d.Orbits.SetPlace(""), d.Orbits.SetPlace("Utrecht"), d.Orbits.SetPlace("95,5"), d.Orbits.UseFile("elements.csv"),
	} {
		if s := d.Snapshot().Settings; err == nil || s.Position != "52,5" || s.Orbits.Elements != "" {
			t.Errorf("%q and %q, with %v", s.Position, s.Orbits.Elements, err)
		}
	}
	err := d.Orbits.SetPlace(" jo22 ")
	if s := d.Snapshot().Settings; err != nil || s.Position != "" || s.Locator != "JO22" {
		t.Errorf("%q and %q, with %v", s.Position, s.Locator, err)
	}
}

func TestTheRadioFollowsAChosenSatelliteOnceItHasItsOrbit(t *testing.T) {
	url, _ := elementServer(t, http.StatusOK)
	device := "pluto://" + plutotest.Start(t, plutotest.Config{}).Address
	d := newDesk(t, "frequency=437.825M", "receive.source="+device, "receive.rate=480k", "orbits.url="+url)
	if err := cmp.Or(d.Devices.UseRadio(), d.Tuning.ChooseSatellite(Satellite{Name: "ISS", DownlinkHz: 437.825e6}),
		d.Orbits.SetPlace("52,5")); err != nil {
		t.Fatal(err)
	}
	if s := d.Snapshot(); s.Following() != "" || !strings.Contains(s.diagnoseSatellite(), "its elements under Passes") {
		t.Errorf("with no elements: %q, %q", s.Following(), s.diagnoseSatellite())
	}
	if err := d.Orbits.Download(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the shift", func() bool { return d.Snapshot().Station.Receive.Look != nil })
	// It is rising, and so closes at nearly 7 km/s.
	if text := new(d.Snapshot()).Following(); !strings.HasPrefix(text, "Doppler +10.") {
		t.Error(text)
	}
}

func TestTheUsualProtocolsAreNamedPlainly(t *testing.T) {
	s := Snapshot{Source: Radio, Active: settings.Default()}
	if text := s.diagnoseSilence(); !strings.HasPrefix(text, "No signal of qomodem, HSModem or KG-STV is found") {
		t.Error(text)
	}
}

func TestAMendedPictureIsToldOfOnce(t *testing.T) {
	var s state
	for number, path := range []string{"first.png", "first.png", "second.png"} {
		s.fold(event.Drawing{Drawing: link.Drawing{Number: number, Image: image.NewRGBA(image.Rect(0, 0, 4, 3)), Ended: true}})
		s.fold(event.File{Name: "kg-stv.png", Path: path})
	}
	if len(s.view.Chat) != 2 || len(s.view.Gallery) != 2 {
		t.Errorf("%v, of %d files", s.view.Chat, len(s.view.Gallery))
	}
}
