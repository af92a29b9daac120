//go:build !windows

package soapy

import (
	"runtime"

	"github.com/ebitengine/purego"
)

func libraryNames() (names []string, advice string) {
	if runtime.GOOS == "darwin" {
		const name = "libSoapySDR.0.8.dylib"
		return []string{name, "/opt/homebrew/lib/" + name, "/usr/local/lib/" + name, "/opt/local/lib/" + name},
			"run `brew install soapysdr`, and add your radio's module"
	}
	return []string{"libSoapySDR.so.0.8"},
		"on Debian or Ubuntu, install libsoapysdr0.8 and your radio's module, such as soapysdr-module-rtlsdr"
}

func openLibrary(name string) (uintptr, error) {
	return purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL)
}
