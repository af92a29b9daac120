package qomodem

import (
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/manual"
)

func TestThePublishedManualIsWhole(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	front, err := manual.Publish(manual.FrontPage)
	if err != nil {
		t.Fatal(err)
	}
	published := os.DirFS(filepath.Dir(filepath.Dir(front)))
	reference := regexp.MustCompile(`(?:href|src)="([^"]*)"`)
	err = fs.WalkDir(os.DirFS("."), "docs", func(name string, _ fs.DirEntry, err error) error {
		stem, isPage := strings.CutSuffix(name, ".md")
		if err != nil || !isPage {
			return err
		}
		html, err := fs.ReadFile(published, stem+".html")
		for _, match := range reference.FindAllSubmatch(html, -1) {
			link, err := url.Parse(string(match[1]))
			if err == nil && !link.IsAbs() && link.Path != "" {
				_, err = fs.Stat(published, path.Join(path.Dir(name), link.Path))
			}
			if err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
