package manual

import (
	"fmt"
	"net/url"
	"path"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// page is a parsed file of Markdown. Its name is its path from the root of the repository.
type page struct {
	name, title string
	source      []byte
	root        ast.Node
	anchors     map[string]bool
}

func markdown() goldmark.Markdown { return goldmark.New(goldmark.WithExtensions(extension.Table)) }

// parse gives each heading the anchor that GitHub would, so that a link serves in both places.
func parse(name string, source []byte) *page {
	p := &page{name: name, source: source, anchors: map[string]bool{}}
	p.root = markdown().Parser().Parse(text.NewReader(source))
	for _, heading := range find[*ast.Heading](p.root) {
		var words strings.Builder
		for _, part := range find[*ast.Text](heading) {
			words.Write(part.Segment.Value(source))
		}
		if p.title == "" {
			p.title = words.String()
		}
		anchor := slug(words.String())
		for n, first := 1, anchor; p.anchors[anchor]; n++ {
			anchor = fmt.Sprintf("%s-%d", first, n)
		}
		p.anchors[anchor] = true
		heading.SetAttributeString("id", []byte(anchor))
	}
	return p
}

func slug(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// find returns the nodes of one type at or below root, in the order of the text.
func find[T ast.Node](root ast.Node) []T {
	var found []T
	if node, ok := root.(T); ok {
		found = append(found, node)
	}
	for child := root.FirstChild(); child != nil; child = child.NextSibling() {
		found = append(found, find[T](child)...)
	}
	return found
}

// resolve returns the file and the anchor that a link on the page means. A link to the web is not local.
func (p *page) resolve(destination []byte) (file, anchor string, local bool) {
	link, err := url.Parse(string(destination))
	switch {
	case err != nil:
		return string(destination), "", true
	case link.IsAbs():
		return "", "", false
	case link.Path == "":
		return p.name, link.Fragment, true
	}
	return path.Join(path.Dir(p.name), link.Path), link.Fragment, true
}
