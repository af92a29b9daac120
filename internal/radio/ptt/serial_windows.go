package ptt

import (
	"errors"
	"os"
)

// Windows cannot share a serial port, so there it has no guard.
func sharePort(string) *os.File { return nil }

func lowerSharedPort() error { return errors.ErrUnsupported }
