package manual

import (
	"bytes"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/yuin/goldmark/ast"
)

// readDocs returns the pages of the repository by name, and the names of its pictures.
func readDocs(t *testing.T, repository fs.FS) (pages map[string]*page, pictures []string) {
	t.Helper()
	pages = map[string]*page{}
	for _, top := range []string{"README.md", "docs"} {
		err := fs.WalkDir(repository, top, func(name string, _ fs.DirEntry, err error) error {
			switch path.Ext(name) {
			case ".md":
				var source []byte
				source, err = fs.ReadFile(repository, name)
				pages[name] = parse(name, source)
			case ".png", ".jpg", ".svg":
				pictures = append(pictures, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return pages, pictures
}

func destinations(p *page) (all [][]byte) {
	for _, link := range find[*ast.Link](p.root) {
		all = append(all, link.Destination)
	}
	for _, image := range find[*ast.Image](p.root) {
		all = append(all, image.Destination)
	}
	return all
}

func TestLinksLeadSomewhereAndNothingIsOrphaned(t *testing.T) {
	repository := os.DirFS("../..")
	pages, pictures := readDocs(t, repository)
	linked := map[string]bool{"README.md": true}
	for name, p := range pages {
		for _, destination := range destinations(p) {
			file, anchor, local := p.resolve(destination)
			if !local {
				continue
			}
			linked[file] = linked[file] || file != name
			if _, err := fs.Stat(repository, file); err != nil {
				t.Errorf("%s: (%s): there is no such file", name, destination)
			} else if target := pages[file]; anchor != "" && (target == nil || !target.anchors[anchor]) {
				t.Errorf("%s: (%s): there is no such heading", name, destination)
			}
		}
	}
	for name := range pages {
		if !linked[name] {
			t.Errorf("%s: no page links to it", name)
		}
	}
	for _, name := range pictures {
		if !linked[name] {
			t.Errorf("%s: no page shows it", name)
		}
	}
}

func TestOperatorsAreNotToldToRunGoTest(t *testing.T) {
	pages, _ := readDocs(t, os.DirFS("../.."))
	for name, p := range pages {
		if name != "README.md" && !strings.HasPrefix(name, "docs/developers/") &&
			bytes.Contains(p.source, []byte("go test")) {
			t.Errorf("%s: 'go test' belongs in docs/developers", name)
		}
	}
}
