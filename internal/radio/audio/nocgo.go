//go:build !cgo

package audio

import "errors"

var errUnavailable = errors.New("this build has no sound card support: " +
	"use the installer on Windows, and elsewhere build it with make build")
