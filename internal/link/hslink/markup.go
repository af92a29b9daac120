package hslink

import (
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// Bulletins are mostly plain text with a few tags. A browser's tokeniser takes every "<" before a letter for
// markup, and so loses "<CALLSIGN>" and all from "P<Pmax" to the next ">". Here what is in doubt is text.

var (
	// tagSyntax wants a value for each attribute that takes one, which "a<b and c>d" lacks.
	tagSyntax = regexp.MustCompile(`(?i)^<(/?)([a-z][a-z0-9:]*)` +
		`(?:\s+(?:[a-z][\w:-]*\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'>]+)|nowrap|noshade|border|compact|async|defer))*\s*/?>`)
	declaration = regexp.MustCompile(`(?i)^<(?:!doctype|\?xml)\s[^>]*>`)
	endTag      = regexp.MustCompile(`</([A-Za-z][A-Za-z0-9:]*)\s*>`)
	// entity wants its semicolon, which "?sat=AO7&region=1" lacks.
	entity     = regexp.MustCompile(`&#?\w+;`)
	blankLines = regexp.MustCompile(`\n{3,}`)
	lineEnds   = strings.NewReplacer("\r\n", "\n", "\r", "\n")

	// commonElements are markup even if nothing closes them. Any other is so only if something does.
	commonElements = strings.Fields(`a b blockquote body br center col dd div dl dt em font h1 h2 h3 h4 h5 h6 head hr
		html i img li meta ol p pre span strong table tbody td th thead tr u ul wbr`)
	hiddenElements = strings.Fields("script style title iframe noscript noembed noframes")
)

// plainText reduces HTML to what a reader would see. The source's own line breaks are kept.
func plainText(source string) string {
	m := newMarkup(lineEnds.Replace(source))
	var page textPage
	written := 0
	for at := 0; at < len(m.source); at++ {
		if m.source[at] != '<' {
			continue
		}
		if t, ok := m.tagAt(at); ok {
			page.write(unescape(m.source[written:at]))
			page.layOut(t.element, t.opens)
			written, at = t.end, t.end-1
		}
	}
	page.write(unescape(m.source[written:]))
	return page.String()
}

// markup is a source, and where things end in it. Knowing that beforehand keeps the work linear.
type markup struct {
	source         string
	endTags        map[string][]int // where they begin, by element
	lastCommentEnd int
}

// tag is a piece of markup. That of a hidden element reaches to its end tag.
type tag struct {
	element string // empty for a comment or a declaration
	opens   bool
	end     int
}

func newMarkup(source string) markup {
	m := markup{source, map[string][]int{}, strings.LastIndex(source, "-->")}
	for _, found := range endTag.FindAllStringSubmatchIndex(source, -1) {
		element := strings.ToLower(source[found[2]:found[3]])
		m.endTags[element] = append(m.endTags[element], found[0])
	}
	return m
}

// tagAt reports false if the "<" at an offset is text.
func (m markup) tagAt(at int) (tag, bool) {
	rest := m.source[at:]
	if strings.HasPrefix(rest, "<!--") && at < m.lastCommentEnd {
		return tag{end: at + strings.Index(rest, "-->") + len("-->")}, true
	}
	if next := strings.IndexByte(rest[1:], '<'); next >= 0 {
		rest = rest[:1+next]
	}
	found := tagSyntax.FindStringSubmatch(rest)
	if found == nil {
		length := len(declaration.FindString(rest))
		return tag{end: at + length}, length > 0
	}
	t := tag{element: strings.ToLower(found[2]), opens: found[1] == "", end: at + len(found[0])}
	ends := m.endTags[t.element]
	next, _ := slices.BinarySearch(ends, at)
	closed := next < len(ends)
	if closed && t.opens && slices.Contains(hiddenElements, t.element) {
		t.end = ends[next]
	}
	stylesheet := t.element == "link" && strings.Contains(found[0], "=")
	return t, closed || stylesheet || slices.Contains(commonElements, t.element)
}

func unescape(text string) string {
	return entity.ReplaceAllStringFunc(text, func(reference string) string {
		// Of a name that it does not know, UnescapeString would still replace a beginning that it does.
		if meant := html.UnescapeString(reference); meant == ";" || !strings.HasSuffix(meant, ";") {
			return meant
		}
		return reference
	})
}

// textPage gathers text. A break that a tag asks for and one in the source beside it count as one.
type textPage struct {
	text []byte
	// broken is set from a tag that ends a line until the next text.
	broken bool
}

func (p *textPage) write(text string) {
	if p.broken {
		text = strings.TrimLeft(text, " \t\n")
		if text == "" {
			return
		}
	}
	p.text, p.broken = append(p.text, text...), false
}

// endLine makes the text end in at least so many line breaks.
func (p *textPage) endLine(breaks int) {
	for i := len(p.text) - 1; i >= 0 && breaks > 0 && p.text[i] == '\n'; i-- {
		breaks--
	}
	p.text, p.broken = append(p.text, "\n\n"[:breaks]...), true
}

func (p *textPage) layOut(element string, opens bool) {
	switch element {
	case "br":
		p.text, p.broken = append(p.text, '\n'), true
	case "p", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "pre", "blockquote", "table", "ul", "ol":
		p.endLine(2)
	case "div", "tr", "dt", "dd":
		p.endLine(1)
	case "li":
		p.endLine(1)
		if opens {
			p.text = append(p.text, "- "...)
		}
	case "td", "th":
		if !opens {
			p.text, p.broken = append(p.text, "  "...), true
		}
	}
}

func (p *textPage) String() string {
	lines := strings.Split(string(p.text), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(safetext.Line(line), " \u00a0")
	}
	return strings.Trim(blankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n"), "\n")
}
