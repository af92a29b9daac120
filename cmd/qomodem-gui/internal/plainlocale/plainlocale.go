// Package plainlocale keeps Fyne from printing an error, as it loads, in a locale such as C.UTF-8.
//
// That must happen before Fyne's package lang is initialised. Go initialises packages in the order of their paths, each
// after its imports, so one that imports only os and strings comes before text/template, for which lang waits.
package plainlocale

import (
	"os"
	"strings"
)

func init() {
	for _, name := range []string{"LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"} {
		if locale := os.Getenv(name); strings.HasPrefix(locale, "C.") {
			_ = os.Setenv("LANGUAGE", "en") // At worst the error is printed.
		} else if locale != "" {
			return
		}
	}
}
