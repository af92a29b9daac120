package desk

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/testkit"
)

// playToEnd returns a function that does something which starts a recording, and waits for its end.
func playToEnd(t *testing.T, d *Desk) func(error) Snapshot {
	t.Helper()
	ended := make(chan struct{}, 1)
	d.OnEvent = func(e event.Event) {
		if _, ok := e.(event.End); ok {
			ended <- struct{}{}
		}
	}
	d.Player.SetFlatOut(true)
	return func(err error) Snapshot {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		<-ended
		return d.Snapshot()
	}
}

func TestAModeThatDoesNotSuitIsNamedAndAnotherRetries(t *testing.T) {
	nexus, ua01 := testkit.Recording(t, "nexus/nexus_synthetic.wav"), testkit.Recording(t, "ua01/ua01.wav")
	d := newDesk(t)
	finish := playToEnd(t, d)
	finish(cmp.Or(d.Tuning.ChooseSatellite(Satellite{Mode: "nexus"}), d.Player.OpenRecording(nexus)))
	d.Player.ClearFrames()
	if err := d.Player.OpenRecording(ua01); err == nil || !strings.HasPrefix(err.Error(), "the mode nexus does not suit") {
		t.Fatal(err)
	}
	s := finish(d.Tuning.ChooseSatellite(Satellite{Mode: "ua01"}))
	if len(s.Frames) == 0 || s.NeedsMode || s.Settings.Receive.Mode != "" {
		t.Errorf("%d frames, with the radio in mode %q", len(s.Frames), s.Settings.Receive.Mode)
	}
}

func TestTooFastARecordingIsRefusedWithoutBlamingTheMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "band-40Msps.cs8")
	if err := os.WriteFile(path, make([]byte, 1000), 0o600); err != nil {
		t.Fatal(err)
	}
	d := newDesk(t)
	err := d.Player.OpenRecording(path)
	if err == nil || !strings.Contains(err.Error(), "the limit is 20 MS/s") || d.Snapshot().NeedsMode {
		t.Errorf("got %v", err)
	}
}

func TestARecordingPlaysInAnyModeUnlessOneIsChosen(t *testing.T) {
	path := testkit.Recording(t, "packet/quetzal1.wav")
	d := newDesk(t)
	finish := playToEnd(t, d)
	s := finish(d.Player.OpenRecording(path))
	if got := s.foundSatellite(); !strings.Contains(got, "fsk4800-ax25") {
		t.Errorf("the pointer to the frames is %q", got)
	}
	if len(s.Frames) != 1 || s.Frames[0].Mode.Name != "fsk4800-ax25" || s.Settings.Receive.Mode != "" {
		t.Errorf("got %v, with the radio in mode %q", s.Frames, s.Settings.Receive.Mode)
	}
	finish(d.Tuning.ChooseSatellite(Satellite{Mode: "fox-duv"}))
	d.Player.ClearFrames()
	if s := finish(d.Player.OpenRecording(path)); len(s.Frames) > 0 {
		t.Errorf("in the wrong mode, got %v", s.Frames)
	}
}

func TestFramesKeepTheirRecordingsTimeThroughSeeksAndExports(t *testing.T) {
	samples, err := os.ReadFile(testkit.Recording(t, "fox/huskysat1.wav"))
	d := newDesk(t)
	const dated = "pass_20240131_120000Z.wav"
	if err := cmp.Or(err, os.WriteFile(dated, samples, 0o666), os.WriteFile("plain.wav", samples, 0o666)); err != nil {
		t.Fatal(err)
	}
	finish := playToEnd(t, d)
	both := finish(cmp.Or(d.Tuning.ChooseSatellite(Satellite{Mode: "fox-bpsk"}), d.Player.OpenRecording(dated))).Frames
	if len(both) != 2 {
		t.Fatalf("%d frames", len(both))
	}
	want := time.Date(2024, 1, 31, 12, 0, 0, int(both[1].StartSeconds*1e9), time.UTC)
	d.Player.ClearFrames()
	late := finish(d.Player.Seek(both[1].StartSeconds - 1)).Frames
	if len(late) != 1 || late[0].Time.Sub(want).Abs() > 5*time.Millisecond {
		t.Fatalf("after a seek: %+v, want one frame at %v", late, want)
	}
	if n := len(finish(d.Player.Seek(0)).Frames); n != 2 {
		t.Errorf("%d frames after playing one of two again", n)
	}
	if _, name := ForExport(late); name != "pass_20240131_120000Z-frames" {
		t.Errorf("the export is named %q", name)
	}

	frames, name := ForExport(finish(d.Player.OpenRecording("plain.wav")).Frames)
	var csv, json, kss bytes.Buffer
	err = cmp.Or(report.WriteCSV(&csv, frames), report.WriteJSONLines(&json, frames),
		report.WriteKISS(&kss, frames[2:3]))
	if err != nil || name != "frames" || !bytes.Equal(kss.Bytes(), kiss.Append(nil, kiss.TypeData, frames[2].Payload)) {
		t.Errorf("%s has %x, %v", name, kss.Bytes(), err)
	}
	for _, part := range []string{
		",recording,utc\n", dated + ",2024-01-31T12:00:0", ",plain.wav,\n",
		`"recording":"` + dated + `","utc":"2024-01-31T12:00:0`, `"recording":"plain.wav"}`,
	} {
		if !strings.Contains(csv.String()+json.String(), part) {
			t.Errorf("the exports lack %q", part)
		}
	}
}

func TestRecordMakesDatedFilesThatReadBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for dish, extension := range map[bool]string{false: ".wav", true: ".sigmf-data"} {
			d := newDesk(t, "files.save_dir=kept")
			if err := cmp.Or(d.Simulation.SetDish(dish), d.Simulation.Start()); err != nil {
				t.Fatal(err)
			}
			var paths [2]string
			for i := range paths {
				err := d.Devices.ToggleRecording()
				rx := d.Snapshot().Station.Receive
				paths[i] = rx.Recording
				testkit.Eventually(t, "input", func() bool { return d.Snapshot().Station.Receive.Seconds > rx.Seconds })
				if err := cmp.Or(err, d.Devices.ToggleRecording()); err != nil || d.Snapshot().Station.Receive.Recording != "" {
					t.Fatalf("not stopped: %v", err)
				}
			}
			source, err := file.Open(paths[1], file.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if paths[0] == paths[1] || !strings.HasSuffix(filepath.Dir(paths[1]), filepath.Join("kept", simulatedFolder)) ||
				filepath.Ext(paths[1]) != extension || source.TotalSamples() == 0 ||
				time.Since(source.Timeline().At(0)) > time.Hour {
				t.Errorf("%q: %d samples from %v", paths, source.TotalSamples(), source.Timeline())
			}
			if err := cmp.Or(source.Close(), d.Close()); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestTheSimulatorIsNotPlayedIntoTheTransmitter(t *testing.T) {
	d := newDesk(t, "transmit.sink=audio:no such rig", "receive.monitor=audio:no such rig")
	if err := cmp.Or(d.Simulation.Start(), d.Devices.ToggleMonitor()); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "a problem", func() bool { return d.Snapshot().Problem != "" })
	if s := d.Snapshot(); s.Station.Monitoring || !strings.Contains(s.Problem, "downlink on the air") {
		t.Errorf("the problem is %q", s.Problem)
	}
}
