package desk

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/testkit"
)

// newDesk does not scan, unless a change says so.
func newDesk(t testing.TB, changes ...string) *Desk {
	t.Helper()
	t.Chdir(t.TempDir())
	s := settings.Default()
	s.Receive.Scan = false
	for _, change := range changes {
		key, value, _ := strings.Cut(change, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	if err := s.Save("settings.toml"); err != nil {
		t.Fatal(err)
	}
	d := New("settings.toml")
	t.Cleanup(func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	return d
}

func TestHistoriesAreBoundedAndSnapshotsStandStill(t *testing.T) {
	d := newDesk(t)
	d.handle(event.Text{From: "N0CALL", Text: "first\x1b[2J"})
	early := d.Snapshot()
	for i := range 3 * maxFrames {
		d.handle(event.Text{Text: "more"})
		d.handle(event.Frame{Reception: modem.Reception{Frame: modem.Frame{Mode: modem.Default(), Kind: modem.KindTelemetry}, Decoded: true}})
		d.handle(event.File{Path: fmt.Sprint(i)})
	}
	s := d.Snapshot()
	if len(s.Chat) != maxChat || len(s.Frames) != maxFrames || len(s.Gallery) != maxGallery || cap(s.Frames) > 2*maxFrames {
		t.Errorf("%d lines, %d frames in room for %d, %d files", len(s.Chat), len(s.Frames), cap(s.Frames), len(s.Gallery))
	}
	if text := early.Chat[0].Text; !strings.HasPrefix(text, "first") || strings.Contains(text, "\x1b") {
		t.Errorf("the first line is %q", text)
	}
}

// The window takes nothing from the desk while the recording plays.
func TestAStalledWindowCostsNoFrame(t *testing.T) {
	recording := settings.Default()
	recording.Receive.Name, recording.Receive.Mode = testkit.Recording(t, "ax25/picsat_9k6.wav"), "bpsk9600-ax25"
	d := newDesk(t)
	ended := make(chan struct{})
	d.OnEvent = func(e event.Event) {
		if _, ok := e.(event.End); ok {
			close(ended)
		}
	}
	if err := d.Player.Play(recording); err != nil {
		t.Fatal(err)
	}
	d.Player.SetFlatOut(true)
	<-ended
	if got := len(d.Snapshot().Frames); got != 57 {
		t.Errorf("%d of 57 frames", got)
	}
}

func TestCableTestGivesAVerdictAndAdjustmentsAreSaved(t *testing.T) {
	wav := filepath.Join(t.TempDir(), "cable.wav")
	d := newDesk(t, "transmit.sink="+wav, "receive.source="+wav, "receive.centre=3535")
	if err := d.Devices.TestCable(); err != nil || !strings.HasPrefix(d.Snapshot().Verdict[0], "Passed") {
		t.Fatalf("%q, %v", d.Snapshot().Verdict, err)
	}
	if err := cmp.Or(d.Devices.UseRadio(), d.Tuning.Adjust("transmit.level_db", "-7"), d.Close()); err != nil {
		t.Fatal(err)
	}
	if s, err := settings.Load("settings.toml"); err != nil || s.Transmit.LevelDB != -7 || s.Transmit.Name != wav {
		t.Errorf("saved %+v, %v", s, err)
	}
}

func TestOnlyWhatIsDoneOnTheRadioIsKept(t *testing.T) {
	d := newDesk(t, "transmit.sink=out.wav", "transmit.level_db=-20", "frequency=10489.62M")
	err := cmp.Or(d.Simulation.Start(), d.Tuning.Adjust("transmit.level_db", "-1"), d.Devices.UseRadio(),
		d.Tuning.Adjust("receive.mode", "funcube"), d.Tuning.Adjust("frequency", "145.935M"), d.Tuning.Adjust("receive.mode", ""))
	if s := d.Snapshot().Active; err != nil || s.Transmit.LevelDB != -20 || s.FrequencyHz != 10489.62e6 {
		t.Errorf("back on the radio with %+v, %v", s, err)
	}
}

func TestSaveKeepsWhatTheCommandLineChanged(t *testing.T) {
	d := newDesk(t)
	meanwhile := settings.Default()
	meanwhile.Call = "N0CALL"
	if err := cmp.Or(meanwhile.Save("settings.toml"), d.Settings.Save(map[string]string{"transmit.lead_ms": "300"})); err != nil {
		t.Fatal(err)
	}
	if s, err := settings.Load("settings.toml"); err != nil || s.Call != "N0CALL" || s.Transmit.Lead.Milliseconds() != 300 {
		t.Errorf("saved %+v, %v", s, err)
	}
}

func TestAChangeOfSourceDoesNotCutOffTheRadio(t *testing.T) {
	pluto := plutotest.Start(t, plutotest.Config{})
	d := newDesk(t, "call=N0CALL", "frequency=10489.62M", "transmit.rate=480k", "transmit.sink=pluto://"+pluto.Address)
	if err := cmp.Or(d.Devices.UseRadio(), d.Sending.Tone()); err != nil {
		t.Fatal(err)
	}
	for _, change := range []func() error{d.Devices.UseRadio, d.Simulation.Start, d.Devices.TestCable} {
		if err := change(); !errors.Is(err, answer.ErrOnAir) {
			t.Errorf("got %v", err)
		}
	}
}

func TestTheSimulatorNeverTouchesTheRadio(t *testing.T) {
	for _, dish := range []bool{false, true} {
		rig, pluto := testkit.StartFakeRig(t), plutotest.Start(t, plutotest.Config{})
		d := newDesk(t, "call=N0CALL", "frequency=10489.62M", "transmit.ptt="+rig.Spec, "transmit.sink=pluto://"+pluto.Address)
		if err := cmp.Or(d.Simulation.SetDish(dish), d.Simulation.Start(), d.Sending.Chat("hello")); err != nil {
			t.Fatal(err)
		}
		if s := d.Snapshot().Station; s.SinkIsSDR != dish || dish && d.Tuning.Adjust("transmit.gain_db", "-1") != nil {
			t.Errorf("with a dish: %v, it has a gain: %v", dish, s.SinkIsSDR)
		}
		testkit.Eventually(t, "the transmission", func() bool { s := d.Snapshot().Station; return s.FramesSent > 0 && !s.Busy })
		if active := d.Snapshot().Active.Transmit; rig.Keyings() > 0 || pluto.State().Calibrations > 0 || active.Name != "" {
			t.Errorf("the rig was keyed %d times, with %+v", rig.Keyings(), active)
		}
	}
}

func TestTheSimulatorsFilesDoNotComeBackAmongRealOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		if err := d.Simulation.SendDemo(); err != nil {
			t.Fatal(err)
		}
		testkit.Eventually(t, "the picture", func() bool { return len(d.Snapshot().Gallery) > 0 })
		next := New("settings.toml")
		path, shown := d.Snapshot().Gallery[0].Path, next.Snapshot().Gallery
		if err := next.Close(); err != nil || len(shown) > 0 || filepath.Base(filepath.Dir(path)) != simulatedFolder {
			t.Errorf("it is %s, and the next start shows %v: %v", path, shown, err)
		}
	})
}

func TestACarrierWithoutFramesIsNotCalledReceiving(t *testing.T) {
	for _, c := range []struct{ recording, mode, want string }{
		{"ao40/ao73.wav", "bpsk1200-ax25", "A carrier is locked"},
		{"ax25/picsat_9k6.wav", "bpsk9600-ax25", "Receiving."},
	} {
		s := Snapshot{Source: Recording, Active: settings.Default()}
		s.Active.Receive.Name, s.Active.Receive.Mode = testkit.Recording(t, c.recording), c.mode
		input, err := receive.Open(receive.Config{Settings: s.Active})
		said := false
		for ; err == nil; _, err = input.Step() {
			s.Station = api.Status{Listening: true, Receive: input.Status()}
			if said = said || strings.HasPrefix(s.Diagnosis(), c.want); s.Station.Receive.Frames.Good() == 0 && s.Diagnosis() == "Receiving." {
				t.Fatalf("%s: receiving without a frame", c.mode)
			}
		}
		if !said {
			t.Errorf("%s: never %q", c.mode, c.want)
		}
	}
}

func TestARecordingsModeNeverReachesTheRadio(t *testing.T) {
	d := newDesk(t, "transmit.sink=out.wav")
	recording := settings.Default()
	recording.Receive.Name = "missing.wav"
	if d.Player.Play(recording) == nil {
		t.Fatal("it played")
	}
	err := cmp.Or(d.Tuning.Adjust("receive.mode", "ua01"), d.Tuning.Adjust("receive.centre", "900"), d.Settings.Save(nil), d.Devices.UseRadio())
	saved, loadErr := settings.Load("settings.toml")
	if active := d.Snapshot().Active.Receive; err != nil || loadErr != nil || active.Mode != "" || active.CentreHz != nil || saved.Receive.Mode != "" {
		t.Errorf("%+v; %v, %v", active, err, loadErr)
	}
}

func TestFilesGoUnderDocumentsUnlessAFolderIsInUse(t *testing.T) {
	path, documents, elsewhere := filepath.Join(t.TempDir(), "settings.toml"), t.TempDir(), t.TempDir()
	saveDir := func(startedIn string) string {
		t.Chdir(startedIn)
		d := Open(path, documents)
		if err := cmp.Or(d.Settings.Save(nil), d.Close()); err != nil {
			t.Fatal(err)
		}
		return d.Snapshot().Settings.Files.SaveDir
	}
	if got := saveDir(elsewhere); got != filepath.Join(documents, "qomodem") {
		t.Errorf("at first %s", got)
	}
	inUse := filepath.Join(t.TempDir(), "received")
	if err := os.Mkdir(inUse, 0o777); err != nil {
		t.Fatal(err)
	}
	if beside, later := saveDir(filepath.Dir(inUse)), saveDir(elsewhere); beside != inUse || later != inUse {
		t.Errorf("%s, and later %s", beside, later)
	}
}

func TestAnUnusableSaveFolderIsRefused(t *testing.T) {
	d := newDesk(t)
	err := d.Settings.Save(map[string]string{"files.save_dir": "settings.toml/inside"})
	if saved, _ := settings.Load("settings.toml"); err == nil || saved.Files.SaveDir != "received" {
		t.Errorf("%v, and saved %q", err, saved.Files.SaveDir)
	}
}

func TestProblemsEndInTheirOwnWays(t *testing.T) {
	d := newDesk(t)
	for _, c := range []struct {
		notice event.Notice
		lasts  bool
	}{{event.Problemf("Input lost."), false}, {event.Failuref("Not saved."), true}} {
		d.handle(c.notice)
		later := d.store.state.problem.shown(time.Now().Add(2*problemLifetime), true)
		shown := d.Snapshot().Problem
		if d.handle(event.Notef("Input is back.")); shown == "" || (later != "") != c.lasts || (d.Snapshot().Problem != "") != c.lasts {
			t.Errorf("%+v: %q, later %q, after good news %q", c.notice, shown, later, d.Snapshot().Problem)
		}
	}
}
