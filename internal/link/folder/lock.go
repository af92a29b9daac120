package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"time"
)

// Processes keep out of each other's way with the system's file locks, which end with the process.
// Each has a shared lock on the partial files that it has open, and evicts only under an exclusive one.
// On a file system without locks, every lock is granted.

const (
	lockName = "rewrite.lock"
	// lockPatience is far more than a rewrite takes, but the process that has the lock may have been suspended.
	lockPatience = 10 * time.Second
	lockPoll     = 2 * time.Millisecond
)

var errBusy = errors.New("another copy of the program is using it")

// Lock waits until no other process is rewriting a file in the folder, and keeps them from it until unlock.
func (f *Folder) Lock() (unlock func(), _ error) {
	root, err := f.openRoot()
	if err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(lockPatience); ; time.Sleep(lockPoll) {
		file, err := createPartial(root, lockName, 0, tryExclusive)
		if err == nil {
			// A lock file that cannot be removed does no harm.
			return func() { _ = (&Partial{f, root, lockName, file}).Remove() }, nil
		}
		if !errors.Is(err, errBusy) || time.Now().After(deadline) {
			return nil, errors.Join(fmt.Errorf("cannot write in %s: %w", f.dir, withoutPath(err)), root.Close())
		}
	}
}

// ifIdle acts on a partial file while no process has it open, or else returns errBusy.
func ifIdle(root *os.Root, partial fs.FileInfo, act func(name string) error) error {
	name := path.Join(PartialDir, partial.Name())
	if file, err := root.OpenFile(name, os.O_RDWR, 0); err == nil {
		defer func() { _ = file.Close() }() // Nothing was written.
		if !tryExclusive(file) {
			return errBusy
		}
	}
	return act(name)
}
