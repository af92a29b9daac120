package watch

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"image/png"
	"io/fs"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/rotator"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/testkit"
)

// geoscan returns a bench at the top of a satellite's highest pass, and its passes, the highest first.
func geoscan(t *testing.T) (*bench, []orbit.Pass) {
	sky, names := daySky(t), []string{"Geoscan-1"}
	objects, err := sky.Objects(names)
	must(t, err)
	passes, _ := sky.Passes(objects, dayStart, dayStart.Add(24*time.Hour), 0)
	slices.SortFunc(passes, func(a, b orbit.Pass) int { return cmp.Compare(b.MaxElevationDeg, a.MaxElevationDeg) })
	return newBench(t, simulated.SkyConfig{
		Sky: sky, Names: names, Start: passes[0].Top, MarginDB: 10, PauseSeconds: 0.5, Seed: 1,
	}), passes
}

// wantFrames checks that a finished pass has the frames that were sent between some seconds after a time.
func (b *bench) wantFrames(s Summary, at time.Time, from, to float64) {
	b.t.Helper()
	frames, wanted := framesIn(s), 0
	for _, sent := range b.sent {
		has := slices.Contains(frames, hex.EncodeToString(sent.Payload))
		if has && (sent.Satellite != s.Name || sent.End.Before(s.Rise) || sent.Start.After(s.Set)) {
			b.t.Errorf("%s has a frame of %s at %v", s.Dir, sent.Satellite, sent.Start)
		}
		if sent.Satellite == s.Name && sent.Payload != nil && slices.Contains(s.DownlinksHz, sent.DownlinkHz) &&
			sent.Start.After(at.Add(duration(from))) && sent.End.Before(at.Add(duration(to))) {
			if wanted++; !has {
				b.t.Errorf("%s lacks the frame of %v", s.Dir, sent.Start)
			}
		}
	}
	if wanted == 0 || !s.Finished || s.Frames != len(frames) {
		b.t.Errorf("with %d frames wanted and %d saved, the summary is %+v", wanted, len(frames), s)
	}
}

func (b *bench) mustRun(seconds float64, passes int) []Summary {
	b.t.Helper()
	status, err := b.run(seconds)
	must(b.t, err)
	saved := b.saved()
	if len(saved) != passes || len(status.Past) != passes {
		b.t.Fatalf("want %d passes; saved %+v, showed %+v and told %q", passes, saved, status.Past, b.notices)
	}
	return saved
}

func TestAPassLeavesItsFramesPictureWaterfallAndSummary(t *testing.T) {
	config := simulated.DemoPassAt(simulated.DemoStart)
	config.PauseSeconds = 1.5
	b := newBench(t, config)
	s := b.mustRun(48, 1)[0]
	b.wantFrames(s, config.Start, 6, 47)
	if filepath.Base(s.Dir) != "20250518-192447-ISS" || s.NORAD != 25544 || math.Abs(s.MaxElevationDeg-82.04) > 0.1 ||
		!s.Simulated || math.Abs(s.Seconds-47) > 1.5 || !slices.Equal(s.DownlinksHz, []float64{145.8e6, 145.825e6}) ||
		len(s.Pictures) == 0 || len(s.IQ) > 0 {
		t.Fatalf("the summary is %+v", s)
	}
	for name, leastHeight := range map[string]int{s.Pictures[0]: 240, s.Waterfall: 500} {
		file, err := os.Open(filepath.Join(s.Dir, name))
		must(t, err)
		size, err := png.DecodeConfig(file)
		if must(t, cmp.Or(err, file.Close())); size.Height < leastHeight {
			t.Errorf("%s has only %d lines", name, size.Height)
		}
	}
	if c := b.changes; len(c) != 2 || c[0].Ended || !c[1].Ended || c[1].Frames != s.Frames {
		t.Errorf("the changes are %+v", c)
	}
}

func TestTwoSatellitesThatOneSDRSeesAreBothReceived(t *testing.T) {
	// The second flies in the first's orbit, and sends 190 kHz higher.
	b, passes := geoscan(t)
	config, e := b.config, passes[0].Orbit.Elements
	csv := "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
	for _, norad := range []int{64880, 64890} {
		csv += fmt.Sprintf("%d,%s,15.33998948,0.0006092,97.477,299.5212,345.1123,14.9939,0.00022739\n",
			norad, e.Epoch.Format("2006-01-02T15:04:05.000"))
	}
	var err error
	config.Sky.Almanac, err = orbit.Parse(strings.NewReader(csv))
	must(t, err)
	config.Names, config.RateHz, config.OnSent = []string{"Geoscan-1", "Geoscan-2"}, 384e3, nil
	b = newBench(t, config)
	for _, s := range b.mustRun(4, 2) {
		b.wantFrames(s, config.Start, 1.5, 3.8)
	}
}

func TestAPassGoesOnWhenALostSDRReturns(t *testing.T) {
	b, passes := geoscan(t)
	b.script = map[int]func(){3: b.sky.Unplug}
	b.onNotice = func(text string) {
		if strings.Contains(text, "Input lost") {
			b.sky.Jump(time.Minute)
			b.sky.Plug()
		}
	}
	s := b.mustRun(7, 1)[0]
	b.wantFrames(s, passes[0].Top, 1.5, 2.8)
	b.wantFrames(s, passes[0].Top, 64, 66.8)
}

func TestARestartCarriesOnInThePassesFolder(t *testing.T) {
	b, passes := geoscan(t)
	s := b.mustRun(4, 1)[0]
	// This is what a kill leaves: a summary that is behind, and half a line.
	s.Frames, s.Finished = 0, false
	store := newStore(b.settings.Files, nil)
	store.writeSummary(s)
	store.appendFrames(s.Dir, []byte(`{"event":"fra`))
	if past := store.latest(1); past[0].Frames != len(framesIn(s)) || past[0].Finished {
		t.Errorf("the killed pass is shown as %+v", past)
	}
	b.sky.Jump(10 * time.Second)
	s = b.mustRun(4, 1)[0]
	b.wantFrames(s, passes[0].Top, 1.5, 3.8)
	b.wantFrames(s, passes[0].Top, 15.5, 17.8)
	if len(s.Waterfalls) != 2 {
		t.Errorf("the waterfalls are %q", s.Waterfalls)
	}
}

func TestTheClockMayJumpToAnotherPassAndBack(t *testing.T) {
	b, passes := geoscan(t)
	apart := passes[1].Top.Sub(passes[0].Top)
	b.script = map[int]func(){4: func() { b.sky.Jump(apart) }, 9: func() { b.sky.Jump(-apart) }}
	saved := b.mustRun(14, 2)
	if apart < 0 {
		slices.Reverse(saved)
	}
	b.wantFrames(saved[0], passes[0].Top, 1.5, 3.8)
	b.wantFrames(saved[1], passes[1].Top, 6.5, 8.8)
	b.wantFrames(saved[0], passes[0].Top, 11.5, 13.8)
	if c := b.changes; len(c) != 6 || !c[2].Ended || c[2].Dir != saved[0].Dir {
		t.Errorf("each stay must start and end, but the changes are %+v", c)
	}
}

func TestAPassIsTakenUpAgainWhenAWrongClockIsPutRight(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for _, wrong := range []time.Duration{-56 * year, 40 * time.Minute} {
		b, passes := geoscan(t)
		b.script = map[int]func(){3: func() { b.sky.SetClockError(wrong) }, 5: func() { b.sky.SetClockError(0) }}
		s := b.mustRun(10, 1)[0]
		if b.wantFrames(s, passes[0].Top, 7.5, 9.8); s.Until.Sub(s.From).Abs() > 11*time.Second {
			t.Errorf("with a clock that was %v off, it listened from %v until %v", wrong, s.From, s.Until)
		}
	}
}

func TestIQStopsAtTheCapAndFramesGoOn(t *testing.T) {
	b, passes := geoscan(t)
	b.settings.Watch.SaveIQ, b.settings.Files.DiskCapMB = true, 1
	s := b.mustRun(7, 1)[0]
	b.wantFrames(s, passes[0].Top, 1.5, 6.8)
	var bytes int64
	must(t, filepath.WalkDir(b.settings.Files.SaveDir, func(path string, _ fs.DirEntry, err error) error {
		bytes += sizeOf(path)
		return err
	}))
	if bytes > 1e6 || bytes < 0.7e6 || len(s.IQ) != 1 || !b.told("The I/Q of Geoscan-1 stops here") {
		t.Errorf("the folder has %d bytes with %q, and the notices are %q", bytes, s.IQ, b.notices)
	}
}

func TestAFolderThatCannotBeWrittenIsToldOnce(t *testing.T) {
	b, _ := geoscan(t)
	must(t, os.WriteFile(filepath.Join(b.settings.Files.SaveDir, "passes"), nil, 0o600))
	_, err := b.run(3)
	if told := strings.Count(strings.Join(b.notices, ""), "not being saved"); !errors.Is(err, ErrUnsaved) || told != 1 {
		t.Errorf("the error is %v, and the notices are %q", err, b.notices)
	}
}

func TestTheRotatorIsSteeredDuringAPass(t *testing.T) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	_, port, err := net.SplitHostPort(free.Addr().String())
	must(t, cmp.Or(err, free.Close()))
	testkit.StartRotctld(t, port)
	b, passes := geoscan(t)
	b.settings.Watch.Rotator = port
	// The input stands still until the rotator has come to a state.
	await := func(reached func(rotator.State, orbit.Look) bool) func() {
		return func() {
			look, state := passes[0].Look(b.sky.Now()), rotator.State{}
			for end := time.Now().Add(time.Minute); !reached(state, look); time.Sleep(20 * time.Millisecond) {
				if w := b.watch.Load(); w != nil && w.Status().Rotator != nil {
					state = *w.Status().Rotator
				}
				if time.Now().After(end) {
					t.Errorf("the rotator is at %+v, and the satellite at %+v", state, look)
					return
				}
			}
		}
	}
	tried := await(func(r rotator.State, _ orbit.Look) bool { return r.Steering || r.Fault != "" })
	aimed := await(func(r rotator.State, look orbit.Look) bool {
		return r.Steering && math.Abs(r.Bearing.ElevationDeg-look.ElevationDeg) < 3 &&
			math.Abs(math.Remainder(r.Bearing.AzimuthDeg-look.AzimuthDeg, 360)) < 3
	})
	jump := func(by time.Duration) func() { return func() { b.sky.Jump(by) } }
	b.sky.Jump(-4 * time.Minute)
	// The first jump allows for a second try, should a daemon that has just started fail the first.
	b.script = map[int]func(){2: tried, 3: jump(time.Minute), 6: aimed, 7: jump(6 * time.Minute), 10: aimed}
	b.mustRun(11, 1)
}

func TestItNeverTransmitsWhateverTheSettingsSay(t *testing.T) {
	b, _ := geoscan(t)
	s, rig := b.settings, testkit.StartFakeRig(t)
	s.Call, s.Answer, s.Receive.Monitor = "N0CALL", true, "audio:"
	s.Transmit.Name, s.Transmit.PTT = filepath.Join(t.TempDir(), "sent.wav"), rig.Spec
	var opened atomic.Bool
	open := func() (radio.Sink, error) {
		opened.Store(true)
		return nil, errors.New("this must not be opened")
	}
	config, pacer := Prepare(station.Config{
		Settings: s, OpenSource: b.sky.OpenSource, OpenSink: open, OpenMonitor: open, OpenAudioOut: open,
	})
	st, err := station.Start(config)
	must(t, err)
	w, err := Start(st, Config{Settings: s, Names: b.config.Names, Sky: &b.config.Sky, Pacer: pacer})
	must(t, err)
	for _, when := range []string{"during the watch", "after it"} {
		for _, command := range []api.Command{
			api.Chat{Text: "Hello"},
			api.Tone{Length: time.Second},
			api.TestPTT{},
			api.Packet{Data: []byte{1}},
			api.Connect{Caller: "N0CALL", Called: "N1CALL"},
		} {
			if _, err := st.Do(command); err == nil {
				t.Errorf("%T was taken %s", command, when)
			}
		}
		must(t, w.Close())
		_, err = st.Do(api.EndTrack{})
		must(t, err)
	}
	must(t, st.Close())
	if _, err := os.Stat(s.Transmit.Name); err == nil || opened.Load() || rig.Keyings() > 0 {
		t.Error("an output was opened, or the rig was keyed")
	}
}

func TestAStationThatCanTransmitIsRefused(t *testing.T) {
	b, _ := geoscan(t)
	s := b.settings
	s.Call, s.FrequencyHz, s.Transmit.Name = "N0CALL", ParkedHz, filepath.Join(t.TempDir(), "sent.wav")
	st, err := station.Start(station.Config{Settings: s, OpenSource: b.sky.OpenSource, Pace: api.Paused})
	must(t, err)
	defer func() { must(t, st.Close()) }()
	if _, err := Start(st, Config{Settings: s, Sky: &b.config.Sky}); err == nil || !strings.Contains(err.Error(), "only listens") {
		t.Errorf("the error is %v", err)
	}
}
