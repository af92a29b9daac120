package cli

import (
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

func wantInReport(t *testing.T, files map[string]string, name string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(files[name], part) {
			t.Errorf("%s lacks %q:\n%s", name, part, files[name])
		}
	}
}

func wantNowhere(t *testing.T, files map[string]string, secrets ...string) {
	t.Helper()
	for name, text := range files {
		for _, secret := range secrets {
			if strings.Contains(text, secret) {
				t.Errorf("%s has %q:\n%s", name, secret, text)
			}
		}
	}
}

func TestReportRecordsOnlyIfAskedAndReplacesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRun(t, "tx --call N0CALL --text private --rate 8000 in.wav")
	mustRun(t, "settings --config s.toml call=N0CALL locator=JO22AB position=52.123,5.456 receive.source=in.wav "+
		"watch.sids=https://me:hunter2@localhost/T0KEN")
	files := testkit.Unzip(t, strings.TrimSpace(run(t, "report --config s.toml").want(t, exitOK, "call sign").stdout))
	wantInReport(t, files, "settings.toml", "N0CALL", "JO22AB")
	wantInReport(t, files, "system.txt", "commit:")
	wantInReport(t, files, "devices.txt", "Sound cards:", "were not asked")
	wantNowhere(t, files, "52.123", "hunter2", "T0KEN", "private")
	if len(files) != 5 {
		t.Errorf("it has %d files, want five texts", len(files))
	}

	mustRun(t, "report --config s.toml --with-input r.zip")
	write(t, "input.wav", []byte(testkit.Unzip(t, "r.zip")["input.wav"]))
	if heard := mustRun(t, "rx input.wav").stdout; !strings.Contains(heard, "private") {
		t.Errorf("the recording gives %q", heard)
	}
	before := string(read(t, "r.zip"))
	if run(t, "report r.zip").want(t, exitFailure, "exists"); string(read(t, "r.zip")) != before {
		t.Error("the earlier report has changed")
	}
}

func TestReportTellsOfBrokenSettingsAMissingSourceAndAnEarlierFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	t.Setenv("AppData", os.Getenv("XDG_CONFIG_HOME"))
	write(t, "s.toml", []byte("position = 52.1,5.4\n"))
	var said strings.Builder
	Run(t.Context(), strings.Fields("rx earlier.wav"), nil, &said, &said)
	if Run(t.Context(), strings.Fields("report --config s.toml --source gone.wav r.zip"), nil, &said, &said) != exitOK {
		t.Fatal(said.String())
	}
	files := testkit.Unzip(t, "r.zip")
	wantInReport(t, files, "settings.toml", "cannot be used", "line 1")
	wantInReport(t, files, "checks.txt", "gone.wav failed")
	wantInReport(t, files, "notices.txt", "qomodem rx: Failed:", "earlier.wav")
	wantNowhere(t, files, "52.1")
}

func TestReportNeverTransmitsOrKeys(t *testing.T) {
	t.Chdir(t.TempDir())
	var touched atomic.Int64
	rig := testkit.StartFakeRig(t)
	source := plutotest.Start(t, plutotest.Config{WaitForClient: true})
	sink := plutotest.Start(t, plutotest.Config{Intercept: func(string) (int, bool) { touched.Add(1); return 0, false }})
	mustRun(t, fmt.Sprintf("settings --config s.toml call=N0CALL answer=true frequency=10489.62M "+
		"receive.lnb_offset=9750M receive.beacon_lock=false receive.rate=600k receive.source=pluto://%s "+
		"transmit.sink=pluto://%s transmit.ptt=%s", source.Address, sink.Address, rig.Spec))
	mustRun(t, "report --config s.toml r.zip")
	wantInReport(t, testkit.Unzip(t, "r.zip"), "checks.txt", "Samples: passed", "Beacon: not needed")
	if touched.Load() != 0 || rig.Keyings() != 0 {
		t.Errorf("the sink had %d commands, and the rig was keyed %d times", touched.Load(), rig.Keyings())
	}
	if s := source.State(); s.Transmitting || s.GPO != 0 || s.CalibrationGainDB > plutotest.LowestGainDB {
		t.Errorf("the source's own transmitter: %+v", s)
	}
}
