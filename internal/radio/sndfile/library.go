package sndfile

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/qomodem/qomodem/internal/radio/dynlib"
)

// ErrNoLibrary means that libsndfile is not installed.
var ErrNoLibrary = errors.New("libsndfile is not installed")

// modeRead is SFM_READ.
const modeRead = 0x10

// info is an SF_INFO.
type info struct {
	frames           int64
	rateHz, channels int32
	_                [3]int32 // format, sections, seekable
}

// library is the part of the C API in use. A file is an opaque handle.
type library struct {
	open      func(io *virtualIO, mode int32, info *info, user uintptr) uintptr
	readFloat func(file uintptr, values *float32, frames int64) int64
	errorCode func(file uintptr) int32
	errorText func(file uintptr) string
	close     func(file uintptr) int32
}

var loadLibrary = sync.OnceValues(func() (*library, error) { return loadFrom(libraryNames()) })

func libraryNames() (names []string, advice string) {
	switch runtime.GOOS {
	case "darwin":
		return dynlib.MacNames("libsndfile.1.dylib"), "run `brew install libsndfile`"
	case "windows":
		return []string{"sndfile.dll", "libsndfile-1.dll"},
			"put sndfile.dll, from libsndfile's release, beside the program"
	}
	return []string{"libsndfile.so.1"}, "on Debian or Ubuntu, install libsndfile1"
}

func loadFrom(names []string, advice string) (*library, error) {
	loaded, found := dynlib.Open(names)
	if !found {
		return nil, fmt.Errorf("%w: %s", ErrNoLibrary, advice)
	}
	l := new(library)
	err := loaded.Bind("sf_", map[string]any{
		"open_virtual": &l.open, "readf_float": &l.readFloat, "error": &l.errorCode, "strerror": &l.errorText,
		"close": &l.close,
	})
	if err != nil {
		return nil, fmt.Errorf("%w (%s: %w): %s", ErrNoLibrary, loaded.Name, err, advice)
	}
	return l, nil
}
