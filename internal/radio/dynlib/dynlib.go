// Package dynlib loads C libraries at run time, so that the program builds
// without cgo and starts without them.
package dynlib

import (
	"fmt"

	"github.com/ebitengine/purego"
)

// Library is a loaded library. It stays loaded for good.
type Library struct {
	// Name is the name under which it was found.
	Name   string
	handle uintptr
}

// Open loads the first of the named libraries that is installed.
func Open(names []string) (l Library, found bool) {
	for _, name := range names {
		if handle, err := open(name); err == nil {
			return Library{name, handle}, true
		}
	}
	return Library{}, false
}

// MacNames returns the places of a library on macOS, whose loader does not look
// where Homebrew and MacPorts install.
func MacNames(name string) []string {
	return []string{name, "/opt/homebrew/lib/" + name, "/usr/local/lib/" + name, "/opt/local/lib/" + name}
}

// Bind points each function variable at the C function named prefix plus its key.
func (l Library) Bind(prefix string, functions map[string]any) (err error) {
	defer func() { // purego reports a missing function by panicking
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	for name, function := range functions {
		purego.RegisterLibFunc(function, l.handle, prefix+name)
	}
	return nil
}
