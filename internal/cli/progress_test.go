package cli

import (
	"strings"
	"testing"
)

func TestAStationTellsTheTimeLeftAndWhatWasSent(t *testing.T) {
	t.Chdir(t.TempDir())
	randomFile(t, "long.bin", 400_000)
	randomFile(t, "short.bin", 100)
	script := strings.NewReader("/file long.bin\n/status\n/cancel\n/file short.bin\n/quit\n")
	got := runWith(t.Context(), script, "station", "--sink", "out.wav").want(t, exitOK, " left.")
	if !strings.Contains(got.stdout, "Sent short.bin, 100 bytes.") || strings.Contains(got.stdout, "long.bin") {
		t.Errorf("printed %q", got.stdout)
	}
}
