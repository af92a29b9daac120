package cli

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/apsk"
)

// The files in testdata/released are transmissions as users have recorded them.
// Every later version must read them: add to them, but never remake one.

func TestReleasedTransmissionsInEveryModeStillDecode(t *testing.T) {
	paths, err := filepath.Glob("testdata/released/*.cs8")
	if err != nil || len(paths) != len(apsk.Modes())+1 {
		t.Fatalf("want a transmission for each of %d modes, and one of a file, but have %d: %v", len(apsk.Modes()),
			len(paths), err)
	}
	for _, mode := range apsk.Modes() {
		got := mustRun(t, fmt.Sprintf("rx --json --rate 3000 testdata/released/%s.cs8", mode.Name())).records(t, 2)
		if got[0].Mode != mode.Name() || got[1].From != "N0CALL" || got[1].Text != "Format 0 in "+mode.Name() {
			t.Errorf("%s gave %+v", mode.Name(), got)
		}
	}
}

func TestReleasedTransmissionOfAFileStillDecodes(t *testing.T) {
	dir := t.TempDir()
	runWith(t.Context(), nil, "rx", "--rate", "3000", "--save-dir", dir, "testdata/released/file.cs8").want(t, exitOK,
		"")
	got := string(read(t, filepath.Join(dir, "note.txt")))
	if got != strings.Repeat("Every later release of qomodem must read this file from the air.\n", 40) {
		t.Errorf("got %q", got)
	}
}
