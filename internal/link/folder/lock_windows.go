package folder

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// share waits for a shared lock, which only an eviction delays.
func share(file *os.File) bool { return lockFile(file, 0) }

func tryExclusive(file *os.File) bool {
	return lockFile(file, windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY)
}

// lockFile locks a byte far beyond the end, since Windows refuses writes to those that are locked.
func lockFile(file *os.File, flags uint32) (granted bool) {
	at := windows.Overlapped{OffsetHigh: 1 << (40 - 32)} // The same as on Linux, which may share the folder.
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &at)
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// awaitDeletion pauses, and reports true, if an error may mean that the name is about to be free. On FAT,
// a removed file denies access until every process has closed it.
func awaitDeletion(err error) bool {
	denied := errors.Is(err, fs.ErrPermission) || errors.Is(err, windows.ERROR_DELETE_PENDING)
	if denied {
		time.Sleep(lockPoll)
	}
	return denied
}
