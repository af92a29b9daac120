package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestMirroredRecordingGivesEveryFrameAndAnUprightCopy(t *testing.T) {
	want, err := os.ReadFile(testkit.Recording(t, "faults/ten-frames.bin"))
	if err != nil {
		t.Fatal(err)
	}
	const rx = "rx --frequency 10489.62M --raw - "
	copied := filepath.Join(t.TempDir(), "copy.sigmf-data")
	first := run(t, rx+"--record "+copied+" "+testkit.Recording(t, "faults/wide-mirrored.sigmf-meta"))
	first.want(t, exitOK, "The input is mirrored").want(t, exitOK, "the LNB is +3.0 kHz off")
	again := mustRun(t, rx+copied)
	if strings.Contains(again.stderr, "mirrored") {
		t.Errorf("the copy is not upright: %s", again.stderr)
	}
	for _, o := range []outcome{first, again} {
		if !bytes.Equal([]byte(o.stdout), want) {
			t.Errorf("got %d of %d bytes: %s", len(o.stdout), len(want), o.stderr)
		}
	}
}

func TestStepsOfTheLNBCostNoFrame(t *testing.T) {
	got := mustRun(t, "rx --frequency 10489.62M --raw - "+testkit.Recording(t, "faults/wide-lnb-steps.sigmf-meta"))
	if !bytes.Equal([]byte(got.stdout), read(t, testkit.Recording(t, "faults/ten-frames.bin"))) {
		t.Errorf("got %d bytes: %s", len(got.stdout), got.stderr)
	}
}
