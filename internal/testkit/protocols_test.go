package testkit

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Everything else asks package protocols, so that a new link protocol is one package and one row.
func TestFewFilesOutsideItsLayersNameHSModem(t *testing.T) {
	const most = 2
	leftOut := []string{"internal/link", "internal/modem", "internal/sim"}
	names := regexp.MustCompile(`(?i)hsmodem|hslink`)
	module := os.DirFS(ModuleRoot(t))
	var naming []string
	err := fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (slices.Contains(leftOut, name) || name != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(module, name)
		if names.Match(source) || names.MatchString(name) {
			naming = append(naming, name)
		}
		return err
	})
	if err != nil || len(naming) > most {
		t.Errorf("at most %d files may name HSModem, but these do: %v (%v)", most, naming, err)
	}
}
