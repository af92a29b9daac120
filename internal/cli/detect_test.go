package cli

import (
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestDetectFindsEachMarkerOfTheRecordings(t *testing.T) {
	const frameSeconds = 14.56
	for _, c := range []struct {
		file, mode      string
		seconds, freqHz float64
	}{
		{"synth_250_r2", "dslwp-250", 3.504, 120},
		{"synth_500_r4", "dslwp-500", 2.752, -255},
		{"synth_250_r2_kiss", "dslwp-250", 3.504, -60},
	} {
		out := mustRun(t, "detect --json --mode "+c.mode+" "+testkit.Recording(t, "dslwp/"+c.file+".wav"))
		for _, r := range out.records(t, 2) {
			if math.Abs(math.Remainder(r.Time-c.seconds, frameSeconds)) > 0.001 || math.Abs(r.FreqHz-c.freqHz) > 2.5 ||
				math.Abs(r.CN0dB-40) > 0.5 {
				t.Errorf("%s: %s", c.file, out.stdout)
			}
		}
	}
}

func TestDetectAlwaysGivesItsBest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "best.png")
	out := mustRun(t, "detect --json --mode dslwp-250 --seconds 2 --plot "+path+" "+
		testkit.Recording(t, "dslwp/synth_250_r2.wav"))
	var best struct {
		FalseAlarm float64 `json:"false_alarm"`
	}
	if err := json.Unmarshal([]byte(out.want(t, exitOK, "may be noise").stdout), &best); err != nil ||
		best.FalseAlarm < 0.01 {
		t.Errorf("%s, %v", out.stdout, err)
	}
	image, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := png.Decode(strings.NewReader(string(image))); err != nil {
		t.Error(err)
	}
}

func TestDetectExplainsBadInput(t *testing.T) {
	const raw = "detect --mode dslwp-250 --format cf32 "
	for line, mention := range map[string]string{
		"detect x.wav":            "needs --mode",
		"detect --mode fox x.wav": "dslwp-250 or dslwp-500",
		raw + "--count 0 -":       "--count",
		raw + "--plot x.jpg -":    ".png",
	} {
		run(t, line).want(t, exitUsage, mention)
	}
	silence := strings.Repeat("\x00", 80000)
	runWith(t.Context(), strings.NewReader(silence), strings.Fields(raw+"--rate 4000 -")...).want(t, exitFailure,
		"silent")
	runWith(t.Context(), strings.NewReader(silence), strings.Fields(raw+"--rate 4000 --freq 9000 -")...).want(t,
		exitUsage, "outside")
}
