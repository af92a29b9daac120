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
