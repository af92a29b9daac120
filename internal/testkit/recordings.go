// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// Recording returns the path of a file or folder among the outside recordings,
// which lie in ../shared/recordings beside the checkout. Without them the test
// is skipped, or fails when CI=true.
func Recording(tb testing.TB, name string) string {
	tb.Helper()
	dir := filepath.Join(ModuleRoot(tb), "..", "shared", "recordings")
	if _, err := os.Stat(dir); err != nil {
		Missing(tb, "the recordings in ../shared/recordings")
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
