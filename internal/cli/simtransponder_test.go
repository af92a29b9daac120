package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestASimulatedTransponderIsAsLongAsWasAsked(t *testing.T) {
	band := filepath.Join(t.TempDir(), "band.sigmf-data")
	mustRun(t, "sim --seconds 0.5 --rate 24000 --stations 0 --transponder "+band)
	if samples := read(t, band); len(samples) != 12000*8 || slices.Max(samples) == 0 {
		t.Errorf("it has %d bytes, or is silent", len(samples))
	}
}

func TestLongASimulatedTransponderCanBeScanned(t *testing.T) {
	dir := t.TempDir()
	band := filepath.Join(dir, "band.sigmf-data")
	mustRun(t, "sim --seconds 3 --rate 75000 --stations 160 --transponder "+band)
	if info, err := os.Stat(band); err != nil || info.Size() != 3*75000*8 {
		t.Fatalf("%v, %v", info, err)
	}
	if heard := mustRun(t, "scan --save-dir "+dir+" "+band).stdout; !strings.Contains(heard, ", de N") {
		t.Errorf("no chat in %q", heard)
	}
}

func TestASimulatedTransponderRefusesBadFlags(t *testing.T) {
	band := filepath.Join(t.TempDir(), "band.wav")
	for flags, mention := range map[string]string{
		"--stations 150 --voices 11": "room for 0 to 160",
		"--cw -1":                    "negative",
		"--seconds 0":                "--seconds",
		"--rate 100":                 "at least 8000",
		"--drift NaN":                "--drift",
		"--mode 32apsk":              "--mode does not go",
	} {
		run(t, "sim --transponder "+band+" "+flags).want(t, exitUsage, mention)
	}
	run(t, "sim --stations 3").want(t, exitUsage, "only with --transponder")
	if _, err := os.Stat(band); err == nil {
		t.Error("a file was made")
	}
}
