package folder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
)

// Locks belong to an open file, so two Folders in one process meet as two processes do.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func begin(t *testing.T, f *Folder, name string, size int) *Partial {
	t.Helper()
	p, err := f.OpenPartial(name, 0)
	must(t, err)
	must(t, p.Append(make([]byte, size)))
	return p
}

func theirsIsKept(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, PartialDir, "theirs"))
	return err == nil
}

func TestAnotherCopysDownloadDoesNotMakeRoomWhileItIsOpen(t *testing.T) {
	dir := t.TempDir()
	theirs, ours := begin(t, New(dir, 1000), "theirs", 600), New(dir, 1000)
	if _, err := ours.Save("a", make([]byte, 600)); !errors.Is(err, ErrFull) || !theirsIsKept(dir) {
		t.Errorf("while it is open: %v", err)
	}
	must(t, theirs.Close())
	if _, err := ours.Save("a", make([]byte, 600)); err != nil || theirsIsKept(dir) {
		t.Errorf("once it is closed: %v", err)
	}
}

func TestAFloodSparesAnotherCopysDownload(t *testing.T) {
	dir := t.TempDir()
	theirs := begin(t, New(dir, 1<<20), "theirs", 1)
	for i := range maxPartials - 1 {
		must(t, os.WriteFile(filepath.Join(dir, PartialDir, fmt.Sprint(i)), []byte("scrap"), 0o666))
	}
	ours := begin(t, New(dir, 1<<20), "ours", 1)
	if left, _ := os.ReadDir(filepath.Join(dir, PartialDir)); !theirsIsKept(dir) || len(left) != maxPartials {
		t.Errorf("%d are left; theirs: %t", len(left), theirsIsKept(dir))
	}
	must(t, errors.Join(theirs.Close(), ours.Close()))
}

func TestCopiesThatSaveUnderOneNameLoseNothing(t *testing.T) {
	const copies, files = 4, 8
	dir := t.TempDir()
	var all sync.WaitGroup
	for c := range copies {
		all.Go(func() {
			f := New(dir, 1<<20)
			for n := range files {
				for _, content := range []string{fmt.Sprint("heard by all ", n), fmt.Sprint("heard by one ", c, n)} {
					path, err := f.Save("a.txt", []byte(content))
					if got, _ := os.ReadFile(path); err != nil || string(got) != content {
						t.Errorf("%q was saved as %q: %v", content, got, err)
					}
				}
			}
		})
	}
	all.Wait()
	if saved, _ := filepath.Glob(filepath.Join(dir, "a*")); len(saved) != (copies+1)*files {
		t.Errorf("%d files", len(saved))
	}
}

func TestALockThatIsNeverReleasedIsReported(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		unlock, err := New(dir, 0).Lock()
		must(t, err)
		if _, err := New(dir, 0).Lock(); !errors.Is(err, errBusy) {
			t.Errorf("the second got %v", err)
		}
		unlock()
	})
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
