// Package manual turns the README and docs/ into web pages, which a browser shows with no network.
package manual

import (
	"bytes"
	_ "embed" // for the frame of a page
	"errors"
	"html/template"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/yuin/goldmark/ast"
)

// FrontPage lists the others.
const FrontPage = "docs/README.md"

// Source has the files as they lie in the repository. A program that imports the module's root package has it set.
var Source fs.FS

//go:embed page.html
var frame string

// Publish writes the manual into a folder of the user's, and returns the file of a page, which is named as in Source.
func Publish(page string) (string, error) {
	if Source == nil {
		return "", errors.New("it is not built into this program")
	}
	folder, err := userFolder()
	if err != nil {
		return "", err
	}
	return filepath.Join(folder, filepath.FromSlash(htmlName(page))), write(Source, folder)
}

func userFolder() (string, error) {
	// A browser that is a snap, as Ubuntu's are, may read neither /tmp nor a hidden folder such as ~/.cache.
	for _, browser := range []string{"/snap/bin/firefox", "/snap/bin/chromium"} {
		if _, err := os.Stat(browser); err == nil {
			home, err := os.UserHomeDir()
			return filepath.Join(home, "snap", "qomodem-manual"), err
		}
	}
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "qomodem", "manual"), err
}

func htmlName(page string) string { return strings.TrimSuffix(page, ".md") + ".html" }

func write(source fs.FS, folder string) error {
	layout, err := template.New("").Parse(frame)
	if err != nil {
		return err
	}
	return fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(source, name)
		if err == nil && path.Ext(name) == ".md" {
			data, err = parse(name, data).render(source, layout)
			name = htmlName(name)
		}
		if err != nil {
			return err
		}
		target := filepath.Join(folder, filepath.FromSlash(name))
		if old, err := os.ReadFile(target); err == nil && bytes.Equal(old, data) {
			return nil // A browser may be reading it.
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		return os.WriteFile(target, data, 0o666)
	})
}

// render leaves only the words of a link to something that source lacks.
func (p *page) render(source fs.FS, layout *template.Template) ([]byte, error) {
	for _, link := range find[*ast.Link](p.root) {
		file, _, local := p.resolve(link.Destination)
		if !local {
			continue
		}
		if info, err := fs.Stat(source, file); err == nil && !info.IsDir() {
			link.Destination = bytes.Replace(link.Destination, []byte(".md"), []byte(".html"), 1)
			continue
		}
		for link.HasChildren() {
			link.Parent().InsertBefore(link.Parent(), link, link.FirstChild())
		}
		link.Parent().RemoveChild(link.Parent(), link)
	}
	var body, whole bytes.Buffer
	if err := markdown().Renderer().Render(&body, p.source, p.root); err != nil {
		return nil, err
	}
	err := layout.Execute(&whole, struct {
		Title, Front string
		Body         template.HTML
	}{p.title, strings.Repeat("../", strings.Count(p.name, "/")) + htmlName(FrontPage), template.HTML(body.String())})
	return whole.Bytes(), err
}
