package folder

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// share waits for a shared lock, which only an eviction delays.
func share(file *os.File) bool { return lockFile(file, unix.F_OFD_SETLKW, unix.F_RDLCK) }

func tryExclusive(file *os.File) bool { return lockFile(file, unix.F_OFD_SETLK, unix.F_WRLCK) }

// lockFile locks a byte far beyond the end. On an SMB share, flock(2) would refuse writes to the whole file.
func lockFile(file *os.File, command int, kind int16) (granted bool) {
	for {
		err := unix.FcntlFlock(file.Fd(), command, &unix.Flock_t{Type: kind, Start: 1 << 40, Len: 1})
		if !errors.Is(err, unix.EINTR) {
			return command == unix.F_OFD_SETLKW || !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EACCES)
		}
	}
}

// awaitDeletion has nothing to wait for where a name is free as soon as it is removed.
func awaitDeletion(error) bool { return false }
