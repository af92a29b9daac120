package testkit

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists the packages from the bottom up, each with those below its folder.
// One may import only from its own layer and lower ones.
var layers = [][]string{
	{"internal/vec", "internal/dsp", "internal/fec", "internal/safetext", "internal/localport", "internal/figure", "internal/version", "legacy/format", "assets"},
	{"ldpc", "pilots", "internal/constellation", "internal/shaping", "internal/psk", "internal/gmsk", "internal/hdlc", "internal/kiss", "internal/channel"},
	{"apsk", "internal/ladder", "internal/satgen", "internal/qo100", "internal/downconv", "internal/picture", "internal/link", "internal/ssdv", "internal/doppler"},
	{"internal/radio", "legacy"},
	{"internal/settings", "internal/event", "internal/sim", "internal/scope"},
	{"internal/receive", "internal/transmit", "internal/report"},
	{"internal/station", "internal/loopback"},
	{"internal/desk"},
	{"internal/cli", "gui"},
	{"cmd", "packaging"},
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(path+"/", name+"/") })
	})
}

func TestImportsRunOneWay(t *testing.T) {
	root := ModuleRoot(t)
	err := filepath.WalkDir(root, func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == root {
			return err
		}
		if name := entry.Name(); name[0] == '.' || name[0] == '_' || name == "testdata" || name == "testkit" || strings.HasSuffix(name, "test") {
			return fs.SkipDir
		}
		pkg, _ := build.ImportDir(dir, 0) // A folder without Go files has no imports.
		path := filepath.ToSlash(dir[len(root)+1:])
		for _, imported := range pkg.Imports {
			if ours, ok := strings.CutPrefix(imported, "github.com/qomodem/qomodem/"); ok && (layerOf(ours) > layerOf(path) || layerOf(ours) < 0) {
				t.Errorf("%s imports %s, which is not in a layer below it", path, ours)
			}
			if strings.HasPrefix(imported, "fyne.io/") && path != "gui" && path != "cmd/qomodem-gui" {
				t.Errorf("%s imports %s: the command line must link no graphics", path, imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
