package desk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTheWindowShowsChatAndBulletinsThatCannotBeSaved(t *testing.T) {
	path, dir := testkit.Recording(t, "faults/hs-chat-and-bulletin.wav"), t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, folder.PartialDir), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	d := newDesk(t, "files.save_dir="+dir, "receive.mode=hsmodem")
	d.Player.SetFlatOut(true)
	if err := d.Player.OpenRecording(path); err != nil {
		t.Fatal(err)
	}
	watchBeacon(t, d, true, "the bulletin", func(s Snapshot) bool {
		return strings.Contains(s.Transcript(), "ANS.blt was received, but not saved")
	})
	s := d.Snapshot()
	unsaved := s.Beacon.Bulletins[0]
	if unsaved.Heading() != "ANS: 1 (not saved)" || unsaved.Text != "News of the week" || len(s.Gallery) > 0 ||
		!strings.Contains(s.Transcript(), "N1CALL  hello from HSModem") {
		t.Errorf("%+v, and %q", unsaved, s.Transcript())
	}
	d.handle(event.Bulletin{Name: "ANS.blt", Path: "ANS.blt", Bulletin: unsaved.Bulletin})
	if got := d.Snapshot().Beacon.Bulletins; len(got) != 1 || got[0].Heading() != "ANS: 1" {
		t.Errorf("once it is saved: %+v", got[0])
	}
}
