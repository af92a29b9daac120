package hslink

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/qomodem/qomodem/internal/link/folder"
)

// The fixture is a journal of version 1, which must never change. It holds all but block 3 of this picture.
const fixtureName = "b3c85cd4a8c65e7c.hs1"

func fixturePicture() sample { return samplePicture("kept.jpg", 1, 1200) }

func fixtureJournal(t tester) []byte {
	journal, err := os.ReadFile(filepath.Join("testdata", fixtureName))
	succeed(t, err)
	return journal
}

func listenWithJournal(t *testing.T, journal []byte) *listener {
	l := newListener(t)
	succeed(t, os.Mkdir(filepath.Join(l.dir, folder.PartialDir), 0o777))
	succeed(t, os.WriteFile(filepath.Join(l.dir, folder.PartialDir, fixtureName), journal, 0o666))
	return l
}

func TestAReleasedJournalIsStillRead(t *testing.T) {
	l, file := listenWithJournal(t, fixtureJournal(t)), fixturePicture()
	l.hear(file.blocks()[0], file.blocks()[3])
	l.wantFiles(file)
	if l.files[0].From != "N0CALL" {
		t.Errorf("it is from %q", l.files[0].From)
	}
}

func TestDamageToAJournalCostsOnlyThoseBlocks(t *testing.T) {
	journal, file := fixtureJournal(t), fixturePicture()
	journal[entryBytes+100] ^= 1                                          // Block 1 is altered,
	journal = append(journal[:3*entryBytes-9], journal[3*entryBytes:]...) // and block 2 cut short.
	l := listenWithJournal(t, journal)
	l.hear(file.blocks()[0], file.blocks()[3])
	if p := l.Progress(); len(p) != 1 || p[0].FramesLeft(FrameBytes) != 2 {
		t.Fatalf("%+v", p)
	}
	l.hear(file.blocks()[:3]...)
	l.wantFiles(file)
}

func FuzzJournal(f *testing.F) {
	f.Add(fixtureJournal(f))
	f.Fuzz(func(t *testing.T, journal []byte) {
		entries, err := readJournal(bytes.NewReader(journal))
		succeed(t, err)
		l, file := listenWithJournal(t, journal), fixturePicture()
		l.hear(file.blocks()[4])
		l.hear(file.pass("N0CALL")...)
		l.wantFiles(file)
		if len(entries)*entryBytes > len(journal) {
			t.Errorf("%d entries in %d bytes", len(entries), len(journal))
		}
	})
}

func TestCopiesThatShareAFolderAddUpTheirBlocks(t *testing.T) {
	bothKinds(t, func(t *testing.T, fileOf func(string, byte, int) sample) {
		a, file := newListener(t), fileOf("a", 1, 3000)
		b := listen(t, a.dir)
		for _, f := range file.pass("N0CALL") {
			a.hearBut([]Frame{f}, 2, 3, 9)
			b.hearBut([]Frame{f}, 4, 5, 9)
		}
		b.restart()
		b.hear(file.blocks()[0], file.blocks()[9])
		b.wantFiles(file)
		// The first goes on though its journal has been removed, and makes no second file.
		a.hear(file.pass("N0CALL")...)
		a.wantFiles(file)
		if len(a.errs)+len(b.errs) > 0 {
			t.Errorf("errors: %v, %v", a.errs, b.errs)
		}
		succeed(t, b.Close())
	})
}
