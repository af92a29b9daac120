package celestrak_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit/celestrak"
)

const elements = `1 25544U 98067A   25138.37048074  .00007749  00000+0  14567-3 0  9994
2 25544  51.6369  94.7823 0002558 120.7586  15.7840 15.49587957510533
`

type answer struct {
	status int
	body   string
}

func TestTheSitesRulesAreKeptAndSoIsTheLastGoodFile(t *testing.T) {
	var next atomic.Pointer[answer]
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); r.UserAgent() != "qomodem/1" {
			t.Errorf("the program is named %q", r.UserAgent())
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(next.Load().status)
		fmt.Fprint(w, next.Load().body)
	}))
	defer server.Close()
	c := celestrak.Copy{URL: server.URL, Path: filepath.Join(t.TempDir(), "new", "elements.csv"), UserAgent: "qomodem/1"}
	good := answer{200, elements}
	for _, step := range []struct {
		what  string
		hours time.Duration
		asked bool
		answer
		requests int64
		fails    bool
	}{
		{"the first", 0, false, good, 1, false},
		{"asked too soon", 1, true, good, 0, true},
		{"not yet due", 7, false, good, 0, false},
		{"an empty answer", 8, false, answer{200, "No GP data found"}, 1, true},
		{"a redirect", 16, false, answer{301, elements}, 1, true},
		{"stopped by that", 100, false, good, 0, true},
		{"asked, and refused", 100, true, answer{403, ""}, 1, true},
		{"asked again too soon", 101, true, good, 0, true},
		{"asked later", 102, true, good, 1, false},
		{"going again", 110, false, good, 1, false},
		{"a clock put back", -1000, false, good, 0, false},
		{"8 hours by that clock", -992, false, good, 1, false},
	} {
		next.Store(&step.answer)
		requests.Store(0)
		download := c.Refresh
		if step.asked {
			download = c.Download
		}
		_, err := download(t.Context(), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC).Add(step.hours*time.Hour))
		kept, _ := os.ReadFile(c.Path)
		if (err != nil) != step.fails || requests.Load() != step.requests || string(kept) != elements {
			t.Errorf("%s: %d requests, and %q is kept: %v", step.what, requests.Load(), kept, err)
		}
	}
}

func TestATryThatReachedNobodyMayBeRepeated(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	server.Close()
	c := celestrak.Copy{URL: server.URL, Path: filepath.Join(t.TempDir(), "elements.csv")}
	for range 2 {
		if _, err := c.Download(t.Context(), time.Now()); err == nil || errors.Is(err, celestrak.ErrTooSoon) {
			t.Errorf("got %v", err)
		}
	}
}
