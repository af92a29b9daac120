//go:build unix

package ptt

import (
	"os"

	"golang.org/x/sys/unix"
)

// sharePort opens a port for the guard to inherit. It must come before the
// port's real opening, which is exclusive and reports any error.
func sharePort(device string) *os.File {
	port, _ := os.OpenFile(device, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	return port
}

// lowerSharedPort lowers both control lines of the port that a guard inherited.
func lowerSharedPort() error {
	const firstExtraFile = 3
	return unix.IoctlSetPointerInt(firstExtraFile, unix.TIOCMBIC, unix.TIOCM_RTS|unix.TIOCM_DTR)
}
