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

// Releases from before the locator and the name were sent read the chat in this one, and nothing else.
func TestReleasedTransmissionOfALocatorAndANameStillDecodes(t *testing.T) {
	got := mustRun(t, "rx --json --rate 3000 testdata/released/details/chat.cs8").stdout
	details := strings.Index(got, `{"event":"operator","call":"N0CALL","locator":"JO31NK","name":"Jürgen",`)
	if details < 0 || details > strings.Index(got, `"text":"Hello with details"`) {
		t.Errorf("got %s", got)
	}
}

func TestALocatorAndANameGoOutInEitherProtocol(t *testing.T) {
	t.Chdir(t.TempDir())
	for mode, name := range map[string]string{"32apsk": "Юрий", "hs-7200": "Yuriy"} {
		mustRun(t, "tx --call N0CALL --locator ko85 --name Юрий --rate 8000 --text 73 --mode "+mode+" a.wav")
		got := mustRun(t, "rx --mode "+mode+" a.wav").stdout
		if !strings.Contains(got, "Station N0CALL, "+name+", KO85") {
			t.Errorf("%s gave %s", mode, got)
		}
	}
}
