package ptt

import (
	"errors"
	"os"
)

// Windows cannot share a serial port, so there the guard acts only once the program has gone.
func sharePort(string) *os.File { return nil }

func lowerSharedPort() error { return errors.ErrUnsupported }
