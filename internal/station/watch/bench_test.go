package watch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunWithoutSettings(m) }

// dayStart is just after the epochs of testdata/day.tle. Those are real elements, which the US Space Force publishes.
var dayStart = time.Date(2026, 11, 25, 12, 0, 0, 0, time.UTC)

func daySky(t *testing.T) settings.Sky {
	t.Helper()
	almanac, err := orbit.Load("testdata/day.tle")
	must(t, err)
	return settings.Sky{Place: orbit.Place{LatitudeDeg: 52, LongitudeDeg: 5}, Almanac: almanac, Known: catalogue.BuiltIn()}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// bench is a watch on a real station, under a simulated sky.
type bench struct {
	t        *testing.T
	config   simulated.SkyConfig
	settings settings.Settings
	sky      *simulated.Sky
	// script has what happens at some seconds of input. It runs on the station's reader.
	script map[int]func()
	// onNotice, unless nil, gets the station's notices.
	onNotice func(string)
	onPass   func(Change)
	watch    atomic.Pointer[Watch]

	mu      sync.Mutex
	sent    []simulated.Sent
	changes []Change
	notices []string
}

func newBench(t *testing.T, config simulated.SkyConfig) *bench {
	b := &bench{t: t, config: config, settings: settings.Default()}
	b.settings.Files.SaveDir = t.TempDir()
	b.config.Speed = math.Inf(1)
	if config.OnSent == nil {
		b.config.OnSent = func(sent simulated.Sent) { b.locked(func() { b.sent = append(b.sent, sent) }) }
	}
	var err error
	b.sky, err = simulated.NewSky(b.config)
	must(t, err)
	return b
}

func (b *bench) locked(do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	do()
}

func (b *bench) note(n event.Notice) { b.locked(func() { b.notices = append(b.notices, n.Text) }) }

func (b *bench) told(text string) bool { return strings.Contains(strings.Join(b.notices, "\n"), text) }

// run watches for some seconds of input, or with 0 until the sky ends. It returns the last status, and Close's error.
func (b *bench) run(seconds float64) (Status, error) {
	b.t.Helper()
	var heard float64
	config, pacer := Prepare(station.Config{
		Settings: b.settings, OpenSource: b.sky.OpenSource, Seconds: seconds, EndIfLost: seconds == 0,
		OnEvent: func(e event.Event) {
			if n, ok := e.(event.Notice); ok {
				if b.note(n); b.onNotice != nil {
					b.onNotice(n.Text)
				}
			}
		},
		Tap: func(samples []complex64, format radio.Format) {
			heard += float64(len(samples)) / format.RateHz
			if act := b.script[int(heard)]; act != nil {
				delete(b.script, int(heard))
				act()
			}
		},
	})
	s, err := station.Start(config)
	must(b.t, err)
	ended := make(chan error, 1)
	w, err := Start(s, Config{
		Settings: b.settings, Names: b.config.Names, Sky: &b.config.Sky, Pacer: pacer, OnNotice: b.note,
		OnPass: func(c Change) {
			if b.changes = append(b.changes, c); b.onPass != nil {
				b.onPass(c)
			}
		},
		OnEvent: func(e event.Event) {
			if end, ok := e.(event.End); ok {
				ended <- end.Err
			}
		},
	})
	must(b.t, err)
	b.watch.Store(w)
	must(b.t, cmp.Or(<-ended, s.Close()))
	err = w.Close()
	return w.Status(), err
}

// saved returns the summaries that are on the disk, the oldest first.
func (b *bench) saved() (all []Summary) {
	b.t.Helper()
	for _, dir := range newStore(b.settings.Files, nil).dirs() {
		summary, err := readSummary(dir)
		must(b.t, err)
		all = append(all, summary)
	}
	return all
}

// framesIn returns the hex of each whole line of a pass's frames.
func framesIn(s Summary) (frames []string) {
	data, _ := os.ReadFile(filepath.Join(s.Dir, "frames.jsonl")) // A pass with no frames has no such file.
	for line := range bytes.Lines(data) {
		var frame struct{ Hex string }
		if json.Unmarshal(line, &frame) == nil {
			frames = append(frames, frame.Hex)
		}
	}
	return frames
}
