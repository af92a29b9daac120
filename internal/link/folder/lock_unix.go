//go:build unix && !linux

package folder

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// share waits for a shared lock, which only an eviction delays.
func share(file *os.File) bool { return flock(file, unix.LOCK_SH) }

func tryExclusive(file *os.File) bool { return flock(file, unix.LOCK_EX|unix.LOCK_NB) }

func flock(file *os.File, how int) (granted bool) {
	for {
		if err := unix.Flock(int(file.Fd()), how); !errors.Is(err, unix.EINTR) {
			return !errors.Is(err, unix.EWOULDBLOCK)
		}
	}
}

// awaitDeletion has nothing to wait for where a name is free as soon as it is removed.
func awaitDeletion(error) bool { return false }
