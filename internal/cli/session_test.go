package cli

import (
	"strings"
	"testing"
)

func TestAPipedStationKeepsItsOrderAndReportsFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	randomFile(t, "data.bin", 3000)
	script := strings.Repeat("x", 3*maxLineBytes) + "\n/file data.bin\nbefore\n/quit\nafter\n"
	runWith(t.Context(), strings.NewReader(script), "station", "--sink", "out.wav").want(t, exitFailure, "64 kB")
	heard := mustRun(t, "rx out.wav").stdout
	if !strings.Contains(heard, "before") || !strings.Contains(heard, "data.bin") || strings.Contains(heard, "after") {
		t.Errorf("heard %q", heard)
	}
}

func TestRxFailsIfAFileCannotBeSaved(t *testing.T) {
	t.Chdir(t.TempDir())
	randomFile(t, "data.bin", 3000)
	mustRun(t, "tx --file data.bin out.wav")
	run(t, "rx --save-dir data.bin out.wav").want(t, exitFailure, "data.bin")
}

func TestAMistypedStationCommandGetsASuggestion(t *testing.T) {
	t.Chdir(t.TempDir())
	runWith(t.Context(), strings.NewReader("/stauts\n"), "station", "--sink", "out.wav").want(t, exitFailure,
		"did you mean /status?")
}

func TestFrequencyPicksASignalInAWideRecording(t *testing.T) {
	t.Chdir(t.TempDir())
	const gqrx = "gqrx_20260101_120000_739600000_96000_fc.raw"
	mustRun(t, "tx --text hello --rate 96k --freq 20k --format cf32 "+gqrx)
	for flags, want := range map[string]struct {
		heard  bool
		notice string
	}{
		"--frequency 739.62M":                      {true, ""},
		"--frequency 739.58M":                      {false, ""},
		"--frequency 10489.62M --lnb-offset 9750M": {true, ""},
		"--frequency 10489.58M --lnb-offset 9750M": {false, ""},
		"--frequency 10489.62M":                    {true, "--lnb-offset"},
		"--frequency 435M":                         {true, "outside the recording"},
	} {
		if got := run(t, "rx "+flags+" "+gqrx).want(t, exitOK, want.notice); strings.Contains(got.stdout,
			"hello") != want.heard {
			t.Errorf("%s: %q", flags, got.stdout)
		}
	}
}
