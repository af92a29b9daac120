package testkit

import (
	"log"
	"os"
	"testing"
)

// RunWithoutSettings runs a package's tests with an empty folder as the user's
// own, so that neither they nor their child processes find a real station there.
func RunWithoutSettings(m *testing.M) {
	dir, err := os.MkdirTemp("", "qomodem-test")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // It is only a temporary folder.
	for _, name := range []string{"XDG_CONFIG_HOME", "XDG_DOCUMENTS_DIR", "AppData"} {
		if err := os.Setenv(name, dir); err != nil {
			panic(err)
		}
	}
	m.Run()
}
