// Package testkit holds what the tests of several packages share.
package testkit

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// Recording returns the path of a file or folder among the outside recordings,
// which lie in ../shared/recordings beside the checkout. Without that folder the
// test is skipped even in CI, as a fork has none. With it, a missing file is a failure.
func Recording(tb testing.TB, name string) string {
	tb.Helper()
	dir := filepath.Join(ModuleRoot(tb), "..", "shared", "recordings")
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		tb.Skip("needs the recordings in ../shared/recordings: see docs/credits.md")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Missing skips a test that lacks something it needs, or fails it when CI=true.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI needs %s", what)
	}
	tb.Skipf("needs %s", what)
}

// ModuleRoot returns the folder that holds go.mod.
func ModuleRoot(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			tb.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}
