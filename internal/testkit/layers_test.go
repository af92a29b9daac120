package testkit

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists the packages from the bottom up, each with those below its folder
// that are not listed themselves. One may import only from its own layer and lower ones.
var layers = [][]string{
	{
		"internal/dsp", "internal/fec", "internal/port", "internal/link/safetext", "internal/link/localport",
		"internal/sim/figure", "internal/cli/suggest", "internal/cli/version", "legacy/format", "assets",
		"internal/wholefile", "internal/memory", "internal/manual",
	},
	{"ldpc", "pilots", "internal/demod", "internal/sim/channel", "internal/orbit"},
	{"apsk", "legacy", "internal/satellite", "internal/link", "internal/sim/satgen"},
	{"internal/modem"},
	{
		"internal/link/protocol", "internal/link/ownlink", "internal/link/hslink", "internal/link/kglink",
		"internal/link/protocols",
	},
	{"internal/radio", "internal/qo100"},
	{"internal/settings", "internal/sim"},
	{"internal/station"},
	{"internal/view", "internal/web"},
	{"internal/cli", "gui"},
	{"cmd", "packaging"},
}

func layerOf(path string) int {
	for ; path != "."; path = filepath.ToSlash(filepath.Dir(path)) {
		if i := slices.IndexFunc(layers, func(names []string) bool { return slices.Contains(names, path) }); i >= 0 {
			return i
		}
	}
	return -1
}

func TestImportsRunOneWay(t *testing.T) {
	root := ModuleRoot(t)
	err := filepath.WalkDir(root, func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == root {
			return err
		}
		if name := entry.Name(); name[0] == '.' || name[0] == '_' || name == "testdata" || name == "testkit" ||
			strings.HasSuffix(name, "test") {
			return fs.SkipDir
		}
		pkg, _ := build.ImportDir(dir, 0) // A folder without Go files has no imports.
		path := filepath.ToSlash(dir[len(root)+1:])
		for _, imported := range pkg.Imports {
			if ours, ok := strings.CutPrefix(imported, "github.com/qomodem/qomodem/"); ok &&
				(layerOf(ours) > layerOf(path) || layerOf(ours) < 0) {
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
