//go:build !cgo

package audio

import "errors"

var errUnavailable = errors.New("this build has no sound card support: install a C compiler and PortAudio (Debian: portaudio19-dev), and build with CGO_ENABLED=1")
