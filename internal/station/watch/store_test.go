package watch

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestOnlyTheWatchsOwnIQAndWaterfallsGiveWayOldestFirst(t *testing.T) {
	s := newStore(settings.Files{SaveDir: t.TempDir(), DiskCapMB: 1}, func(event.Notice) {})
	const fileBytes = 50e3
	put := func(names ...string) (paths []string) {
		for _, name := range names {
			path := filepath.Join(s.dir, name)
			must(t, os.MkdirAll(filepath.Dir(path), 0o777))
			must(t, os.WriteFile(path, make([]byte, fileBytes), 0o666))
			paths = append(paths, path)
		}
		return paths
	}
	ownFiles := put("1/iq.sigmf-data", "2/iq.sigmf-data", "1/waterfall.png", "2/waterfall.png")
	// Some have the names of our own, but are not listed. Others are listed, but no watch would name them so.
	kept := put("../mine.png", "0/iq.sigmf-data", "0/waterfall.png", "1/iq-2.sigmf-data", "1/waterfall-2.png",
		"1/frames.jsonl", "1/picture.png", "1/notes.txt", "1/mine.sigmf-data", "3/iq.sigmf-data")
	for _, dir := range []string{"1", "2", "3"} {
		s.writeSummary(Summary{
			Dir: filepath.Join(s.dir, dir), Format: summaryFormat, Name: "ISS", Rise: dayStart, Pictures: []string{"picture.png"},
			IQ: []string{"iq.sigmf-data", "mine.sigmf-data", "frames.jsonl"}, Waterfalls: []string{"waterfall.png", "notes.txt"},
		})
	}
	s.busy[filepath.Join(s.dir, "3")] = true
	var gone []string
	for s.appendFrames(filepath.Join(s.dir, "3"), make([]byte, fileBytes/5)) {
		for _, path := range ownFiles {
			if sizeOf(path) == 0 && !slices.Contains(gone, path) {
				gone = append(gone, path)
			}
		}
		if sizeOf(filepath.Join(s.dir, "3", framesFile))+int64(len(kept)+len(ownFiles)-len(gone))*fileBytes > 1e6 {
			t.Error("the folder is over its cap")
			break
		}
	}
	if !slices.Equal(gone, ownFiles) {
		t.Errorf("these gave way: %q", gone)
	}
	for _, path := range kept {
		if sizeOf(path) != fileBytes {
			t.Errorf("%s was deleted", path)
		}
	}
	if _, err := os.Stat(filepath.Join(s.dir, "2")); err == nil {
		t.Error("a pass with nothing left to show has kept its folder")
	}
	if !s.failed || !strings.Contains(s.fault, "files.disk_cap_mb") {
		t.Errorf("the full folder's fault is %q", s.fault)
	}
}

// firstSummary is in the first format, which must always be read.
const firstSummary = `{"name":"ISS","norad":25544,"rise":"2025-05-18T19:24:47Z","set":"2025-05-18T19:35:41Z",
"max_elevation_deg":82.04,"frames":3,"pictures":["a.png"],"waterfall":"waterfall.png","format":1,
"from":"2025-05-18T19:24:42Z","until":"2025-05-18T19:35:41Z","seconds":659,"finished":true,"simulated":true,
"downlinks_hz":[145800000],"epoch":"2025-05-18T08:53:30Z","waterfalls":["waterfall.png"],"iq":["iq.sigmf-data"]}`

func TestASummaryKeepsItsFormat(t *testing.T) {
	s, err := parseSummary([]byte(firstSummary))
	must(t, err)
	again, err := json.Marshal(s)
	if must(t, err); string(again) != strings.ReplaceAll(firstSummary, "\n", "") {
		t.Errorf("it is written again as %s", again)
	}
	if _, err := parseSummary([]byte(strings.Replace(firstSummary, `"format":1`, `"format":2`, 1))); err == nil {
		t.Error("a later format was taken")
	}
}

func FuzzParseSummary(f *testing.F) {
	for _, name := range []string{"a.png", "../a.png", "/a", "..", "", `a\\b`} {
		f.Add([]byte(strings.Replace(firstSummary, "a.png", name, 1)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := parseSummary(data)
		if err != nil {
			return
		}
		for _, name := range slices.Concat(s.Pictures, s.Waterfalls, s.IQ) {
			if !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) || name == "." {
				t.Errorf("%q leads out of the folder", name)
			}
		}
		if strings.ContainsAny(s.Name, "\x1b\n") {
			t.Errorf("the name is %q", s.Name)
		}
	})
}
