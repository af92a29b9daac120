package cli

import (
	"bytes"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLongBEROfTheRealRecording(t *testing.T) {
	o := runWith(t.Context(), nil, "ber", "--json", "--rate", "8000",
		"--pattern", testkit.Recording(t, "apsk/pattern.u8"), testkit.Recording(t, "apsk/qo100-ota-8ksps.cf32"))
	r := o.want(t, exitOK, "").records(t, 1)[0]
	// The noise in the recording allows no receiver much less than 1.38 %.
	if r.Frames < 104 || r.Frames > 105 || *r.BER > 0.015 || *r.BER < 0.012 || r.MERdB < 16 || r.MERdB > 17 {
		t.Error(o.stdout)
	}
}

func TestBEROfOurOwnPattern(t *testing.T) {
	withInput(t, 2)
	mustRun(t, "tx --pattern default --frames 3 --rate 8000 pattern.wav")
	if got := mustRun(t, "ber pattern.wav").stdout; !strings.HasPrefix(got, "3 frames, BER 0.000 % (0 of 22785 bits)") {
		t.Error(got)
	}
	if got := run(t, "rx pattern.wav").want(t, exitOK, "test pattern").stdout; got != "" {
		t.Errorf("rx printed an uncoded frame: %s", got)
	}

	mustRun(t, "tx --raw in --rate 8000 data.wav")
	run(t, "ber data.wav").want(t, exitOK, "2 frames that carried data")
	write(t, "zeros.u8", make([]byte, modem.PatternLabels))
	run(t, "ber --pattern zeros.u8 pattern.wav").want(t, exitOK, "does not carry this pattern")

	write(t, "silence.cf32", make([]byte, 80_000))
	if o := mustRun(t, "ber --json --rate 8000 silence.cf32"); o.records(t, 1)[0].Frames != 0 ||
		!strings.Contains(o.stdout, `"ber":null`) {
		t.Error(o.stdout)
	}
}

func TestSim(t *testing.T) {
	t.Chdir(t.TempDir())
	o := mustRun(t, "sim --json --levels 48,53 --frames 6 --batch 3 --plot fer.png --qo100 --drift 2 --clock-ppm "+
		"100 --mirror")
	r := o.records(t, 3)
	if r[0].LevelDB != 48 || r[0].Errors != 6 || r[1].Frames != 6 || r[1].Errors != 0 || r[2].Event != "curve" {
		t.Error(o.stdout)
	}
	if _, err := png.Decode(bytes.NewReader(read(t, "fer.png"))); err != nil {
		t.Error(err)
	}
	for _, impairment := range []string{"--mute 0:9", "--gap 0:9", "--linewidth 500"} {
		if o := mustRun(t, "sim --json --levels 60 --frames 2 --batch 2 "+impairment); o.records(t, 2)[0].Errors != 2 {
			t.Errorf("%s did no harm: %s", impairment, o.stdout)
		}
	}
}

func TestSimWithPerfectSync(t *testing.T) {
	if table := mustRun(t, "sim --perfect-sync --levels 17 --frames 1").stdout; !strings.Contains(table, "Es/N0") {
		t.Error(table)
	}
	o := runWith(t.Context(), nil, "sim", "--json", "--perfect-sync", "--single-pass", "--levels", "14,17",
		"--frames", "1", "--alist", testkit.Recording(t, "apsk/reference-3-27.alist"))
	if r := o.want(t, exitOK, "").records(t, 3); r[0].Errors != r[0].Frames || r[1].Errors != 0 {
		t.Error(o.stdout)
	}
}

func TestDemoSavesThePictureBesideOthers(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, assets.DemoPictureName, []byte("mine"))
	for range 2 {
		if report := mustRun(t, "demo --save-dir .").stdout; !strings.Contains(report, "qomodem-demo-2.jpg") {
			t.Error(report)
		}
	}
	files, _ := filepath.Glob("*")
	if len(files) != 2 || string(read(t, assets.DemoPictureName)) != "mine" ||
		!bytes.Equal(read(t, "qomodem-demo-2.jpg"), assets.DemoPicture) {
		t.Errorf("the folder holds %v", files)
	}
}

func TestDemoFailsWithoutASignal(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, "demo --cn0 20").want(t, exitFailure, "no frame arrived")
	if _, err := os.Stat("received"); err == nil {
		t.Error("it saved something")
	}
}
