package channels

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// All three fly with the ISS. One SDR sees the first two together.
const convoy = "Low: 99001 active orbit=25544\n437.800 fsk 9600 ax25\n" +
	"High: 99002 active orbit=25544\n437.860 fsk 4800 ax25\n" +
	"Far: 99003 active orbit=25544\n145.900 fsk 9600 ax25\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ground is a set of channels on an SDR under the convoy, at the top of its pass.
type ground struct {
	*Set
	sky            *simulated.Sky
	config         receive.Config
	low, high, far api.Target
	sent           []simulated.Sent
}

func newGround(t *testing.T) *ground {
	t.Helper()
	dir, s, g := t.TempDir(), settings.Default(), &ground{}
	s.FrequencyHz, s.Position, s.Orbits.Elements = 435e6, "52,5,10", filepath.Join(dir, "iss.csv")
	must(t, os.WriteFile(s.Orbits.Elements, []byte(simulated.DemoElements(simulated.DemoStart)), 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "satellites.txt"), []byte(convoy), 0o666))
	s.Own = settings.LoadSatellites(filepath.Join(dir, "s.toml"))
	orbits, err := s.Sky()
	must(t, err)
	target := func(name string, hz float64) api.Target {
		object, err := orbits.Object(name)
		must(t, err)
		return api.Target{Satellite: name, DownlinkHz: hz, Pass: orbit.Pass{Orbit: object.Orbit, Place: orbits.Place}}
	}
	g.low, g.high, g.far = target("Low", 437.8e6), target("High", 437.86e6), target("Far", 145.9e6)
	g.sky, err = simulated.NewSky(simulated.SkyConfig{
		Sky: orbits, Names: []string{"Low", "High", "Far"}, Start: simulated.DemoStart.Add(5 * time.Minute),
		RateHz: 192e3, Speed: math.Inf(1), PauseSeconds: 0.3, Seed: 1,
		OnSent: func(s simulated.Sent) { g.sent = append(g.sent, s) },
	})
	must(t, err)
	g.config = receive.Config{Settings: s, OpenSource: g.sky.OpenSource}
	input, err := receive.Open(g.config)
	must(t, err)
	g.Set = New(input, s)
	return g
}

func (g *ground) track(t *testing.T, targets ...api.Target) []int {
	t.Helper()
	ids, err := g.Track(targets)
	must(t, err)
	return ids
}

// hear checks that each satellite's next frames come on its channel, at the frequency that its orbit gives.
func (g *ground) hear(t *testing.T, ids []int, targets ...api.Target) {
	t.Helper()
	var frames []event.Frame
	from := g.sky.Now()
	for g.sky.Now().Sub(from) < 2*time.Second {
		events, err := g.input.Step()
		must(t, err)
		for _, e := range events {
			if frame, ok := e.(event.Frame); ok {
				frames = append(frames, frame)
			}
		}
	}
	for i, target := range targets {
		var count int
		for _, s := range g.sent {
			if s.Satellite != target.Satellite || s.Start.Before(from) || s.End.Sub(from) > 1300*time.Millisecond {
				continue
			}
			count++
			wantHz := s.DownlinkHz + target.Pass.Look(s.Start).ShiftHz(s.DownlinkHz)
			if !slices.ContainsFunc(frames, func(f event.Frame) bool {
				return bytes.Equal(f.Payload, s.Payload) && f.Channel == ids[i] && f.Satellite == s.Satellite &&
					math.Abs(f.DownlinkHz-wantHz) < 200
			}) {
				t.Errorf("%s's frame of %v did not come on channel %d at %.0f Hz", s.Satellite, s.Start, ids[i], wantHz)
			}
		}
		if count == 0 {
			t.Errorf("%s sent nothing", target.Satellite)
		}
	}
}

func TestOneSDRTracksTwoSatellitesAndMovesOnToAThird(t *testing.T) {
	g := newGround(t)
	first := g.track(t, g.low)
	both := g.track(t, g.high, g.low)
	if both[1] != first[0] || both[0] == first[0] {
		t.Errorf("channel %v became %v", first, both)
	}
	g.hear(t, both, g.high, g.low)

	zeroHz := g.input.Status().ZeroHz
	if g.track(t, g.low); g.input.Status().ZeroHz != zeroHz {
		t.Error("the SDR moved when a satellite set")
	}
	last := g.track(t, g.far)
	if slices.Contains(both, last[0]) {
		t.Errorf("channel %d is used again", last[0])
	}
	g.hear(t, last, g.far)

	_, err := g.EndTrack()
	must(t, err)
	if s := g.input.Status(); s.Tracking || len(s.Others) > 0 || s.DialHz != 435e6 || math.Abs(s.ZeroHz-435e6) > 50e3 {
		t.Errorf("afterwards it is on %.0f Hz, with the SDR on %.0f and %d more channels", s.DialHz, s.ZeroHz, len(s.Others))
	}
}

func TestTargetsThatAreGivenWhileTheSDRIsLostWaitForIt(t *testing.T) {
	g := newGround(t)
	g.track(t, g.low)
	must(t, g.input.Close())
	g.SetListening(false)
	if _, err := g.Track([]api.Target{g.low, g.far}); err == nil {
		t.Error("it took targets that the SDR will not see")
	}
	ids := g.track(t, g.far)
	g.config.After, g.config.Tracking = new(g.input.Status()), true
	input, err := receive.Open(g.config)
	must(t, err)
	_, err = g.Attach(input, g.config.Settings)
	must(t, err)
	g.hear(t, ids, g.far)
}

func TestARefusedTrackChangesNothing(t *testing.T) {
	g := newGround(t)
	ids := g.track(t, g.low)
	before := g.input.Status()
	for want, targets := range map[string][]api.Target{
		"cannot see both 145.9": {g.low, g.far},
		"tracked twice":         {g.high, g.high},
		"has no orbit":          {{Satellite: "High", DownlinkHz: 437.86e6}},
		"Nonesuch":              {{Satellite: "Nonesuch", DownlinkHz: 437.86e6, Pass: g.low.Pass}},
		"would be tuned to":     {{Satellite: "High", DownlinkHz: 9e9, Pass: g.low.Pass}},
	} {
		if _, err := g.Track(targets); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if _, err := g.Add(api.AddChannel{DownlinkHz: 437.81e6}); !errors.Is(err, api.ErrTracking) {
		t.Errorf("adding a channel gave %v", err)
	}
	if after := g.input.Status(); after.ZeroHz != before.ZeroHz || len(after.Others) != 1 || after.Others[0].ID != ids[0] {
		t.Errorf("the SDR is on %.0f Hz, with %+v", after.ZeroHz, after.Others)
	}
}

func TestChannelsStartAgainBeforeTheScannersAndSkipThoseInUse(t *testing.T) {
	g := newGround(t)
	g.track(t, g.low)
	g.lastID = scan.FirstChannel - 1
	if ids := g.track(t, g.low, g.high); !slices.Equal(ids, []int{1, 2}) {
		t.Errorf("the channels are %v", ids)
	}
}
