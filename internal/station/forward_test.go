package station

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// copyAsSimulated returns a copy of a recording that is marked as the simulator's are.
func copyAsSimulated(t *testing.T, path, name string) string {
	t.Helper()
	source, err := file.Open(path, file.Options{})
	must(t, err)
	format, samples := source.Format(), make([]complex64, 4096)
	format.Simulated, name = true, filepath.Join(t.TempDir(), name)
	sink, err := file.Record(name, format)
	must(t, err)
	for err == nil {
		var n int
		n, err = source.Read(samples)
		must(t, sink.Write(samples[:n]))
	}
	must(t, errors.Join(sink.Close(), source.Close()))
	return name
}

func TestOnlyRealFramesWithTheirTimeAreForwarded(t *testing.T) {
	path, dated := testkit.Recording(t, "packet/quetzal1.wav"), time.Date(2025, 5, 18, 19, 30, 0, 0, time.UTC)
	for _, c := range []struct {
		path  string
		start time.Time
		why   string
	}{
		{path, dated, ""},
		{path, time.Time{}, "does not give its time"},
		{copyAsSimulated(t, path, "a.wav"), dated, "simulated"},
		{copyAsSimulated(t, path, "a.sigmf-data"), dated, "simulated"},
	} {
		var taken, heard atomic.Int64
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if taken.Add(1); r.FormValue("noradID") != "45598" || !strings.HasPrefix(r.FormValue("timestamp"), "2025-05-18T19:30:0") {
				t.Errorf("the server was given %v", r.Form)
			}
			w.WriteHeader(http.StatusCreated)
		}))
		config := Config{Settings: settings.Default(), ListenOnly: true, StartTime: c.start}
		s := &config.Settings
		s.Call, s.Locator, s.Watch.SiDS, s.Files.SaveDir = "N0CALL", "JO22", server.URL, t.TempDir()
		s.Receive.Name, s.Receive.Satellite = c.path, "Quetzal-1"
		var said string
		ended := make(chan struct{})
		config.OnEvent = func(e event.Event) {
			switch e := e.(type) {
			case event.Frame:
				heard.Add(1)
			case event.Notice:
				said += e.Text
			case event.End:
				close(ended)
			}
		}
		station, err := Start(config)
		must(t, err)
		<-ended
		must(t, station.Close())
		server.Close()
		want := heard.Load()
		if c.why != "" {
			want = 0
		}
		if heard.Load() == 0 || taken.Load() != want || !strings.Contains(said, c.why) {
			t.Errorf("%s: %d of %d frames were forwarded, and it said %q", c.path, taken.Load(), heard.Load(), said)
		}
	}
}
