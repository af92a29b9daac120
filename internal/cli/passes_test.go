package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

const issElements = `ISS (ZARYA)
1 25544U 98067A   25138.37048074  .00007749  00000+0  14567-3 0  9994
2 25544  51.6369  94.7823 0002558 120.7586  15.7840 15.49587957510533
`

func TestPassesOfAnyObjectInTheFile(t *testing.T) {
	t.Chdir(t.TempDir())
	other := strings.NewReplacer("ISS (ZARYA)", "NEWSAT", "25544", "A5555").Replace(issElements)
	write(t, "elements.txt", []byte(issElements+other))
	const line = "passes --elements elements.txt --from 2025-05-18T11:00:00+02:00 "
	for args, want := range map[string]string{"": "ISS 25544", "zarya": "ISS 25544", "105555": "NEWSAT 105555"} {
		lines := strings.Split(strings.TrimSpace(mustRun(t, line+"--position 52,5,10 --min-elevation 30 --json "+args).stdout), "\n")
		var got struct {
			Event, Name     string
			NORAD           int
			Rise, Set       time.Time
			MaxElevationDeg float64 `json:"max_elevation_deg"`
		}
		if err := json.Unmarshal([]byte(lines[0]), &got); err != nil || len(lines) != 3 ||
			fmt.Sprintf("%s %s %d %s %s %.0f", got.Event, got.Name, got.NORAD, got.Rise.Format(time.TimeOnly),
				got.Set.Format(time.TimeOnly), got.MaxElevationDeg) != "pass "+want+" 17:48:22 17:58:57 36" {
			t.Errorf("%q gives %q: %v", args, lines, err)
		}
	}
	run(t, line).want(t, exitUsage, "--position")
	run(t, line+"--locator JO22 AO-73").want(t, exitUsage, "no orbit for AO-73")
	run(t, line+"--locator JO22 --from 2025-06-18").want(t, exitOK, "30 days old")
}

func TestElementsAreDownloadedOnlyOnTheUsersWord(t *testing.T) {
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, issElements)
	}))
	defer server.Close()
	line := "passes --position 52,5 --from 2025-05-18 --elements-url " + server.URL
	run(t, line).want(t, exitUsage, "--download")
	run(t, line+" --download").want(t, exitOK, "Downloaded the elements of 1 ")
	run(t, line+" --download").want(t, exitOK, "one download in two hours")
	if o := mustRun(t, line+" --keep-elements"); !strings.Contains(o.stdout, "ISS") || requests.Load() != 1 {
		t.Errorf("after %d requests it lists %q", requests.Load(), o.stdout)
	}
}
