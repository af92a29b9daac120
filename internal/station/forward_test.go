package station

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// madeUp says that a source is simulated.
type madeUp struct{ radio.Source }

func (m madeUp) Format() radio.Format {
	format := m.Source.Format()
	format.Simulated = true
	return format
}

func TestOnlyRealFramesWithTheirTimeAreForwarded(t *testing.T) {
	path, dated := testkit.Recording(t, "packet/quetzal1.wav"), time.Date(2025, 5, 18, 19, 30, 0, 0, time.UTC)
	for why, c := range map[string]struct {
		start     time.Time
		simulated bool
	}{"": {start: dated}, "does not give its time": {}, "simulated": {dated, true}} {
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
		s.Receive.Name, s.Receive.Satellite = path, "Quetzal-1"
		if c.simulated {
			config.OpenSource = func() (radio.Source, error) {
				source, err := endpoint.OpenSource(path, endpoint.Options{})
				return madeUp{source}, err
			}
		}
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
		if why != "" {
			want = 0
		}
		if heard.Load() == 0 || taken.Load() != want || !strings.Contains(said, why) {
			t.Errorf("%q: %d of %d frames were forwarded, and it said %q", why, taken.Load(), heard.Load(), said)
		}
	}
}
