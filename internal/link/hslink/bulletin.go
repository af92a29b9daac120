package hslink

import (
	"path"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// maxBulletinBytes of a file are made readable. The saved file is whole.
const maxBulletinBytes = 1 << 20

// Bulletin is a news text from the beacon. Its text is safe to show.
type Bulletin struct {
	Category, Page, Title string
	// Text is plain, in lines that end at "\n" and are not wrapped.
	Text string
}

var (
	bulletinHeading = regexp.MustCompile(`^\s*~([^:~\n]{0,20}):([^:~\n]{0,20}):([^~\n]{0,200})~`)
	blankLines      = regexp.MustCompile(`\n{3,}`)
)

// ParseBulletin reports false unless a file opens with a bulletin's heading, or is named like one.
func ParseBulletin(name string, data []byte) (Bulletin, bool) {
	if len(data) > maxBulletinBytes {
		end := maxBulletinBytes
		for end > maxBulletinBytes-utf8.UTFMax && !utf8.RuneStart(data[end]) {
			end-- // Half a character would make it all pass for Windows-1252.
		}
		data = data[:end]
	}
	text, extension := toUTF8(string(data)), path.Ext(name)
	if h := bulletinHeading.FindStringSubmatch(text); h != nil {
		return Bulletin{safeField(h[1]), safeField(h[2]), safeField(h[3]), plainText(text[len(h[0]):])}, true
	}
	if !strings.EqualFold(extension, ".blt") {
		return Bulletin{}, false
	}
	return Bulletin{Title: safeField(strings.TrimSuffix(name, extension)), Text: plainText(text)}, true
}

// plainText reduces HTML to what a reader would see. Bulletins are often plain text with a few tags,
// so the source's own line breaks are kept.
func plainText(source string) string {
	var page textPage
	tokens := html.NewTokenizer(strings.NewReader(source))
	for hidden := false; ; {
		kind := tokens.Next()
		raw := string(tokens.Raw())
		switch token := tokens.Token(); kind {
		case html.ErrorToken:
			return page.String()
		case html.TextToken:
			if !hidden {
				page.write(token.Data)
			}
		case html.StartTagToken, html.EndTagToken, html.SelfClosingTagToken:
			switch token.DataAtom {
			case atom.Script, atom.Style, atom.Title, atom.Iframe, atom.Noscript, atom.Noembed, atom.Noframes:
				hidden = kind != html.EndTagToken
			case 0:
				if strings.Contains(token.Data, "@") || strings.HasSuffix(token.Data, ":") {
					page.write(raw) // An address in angle brackets.
				}
			default:
				page.layOut(token.DataAtom, kind != html.EndTagToken)
			}
		}
	}
}

// textPage gathers text. A break that a tag asks for and one in the source beside it count as one.
type textPage struct {
	text []byte
	// broken is set from a tag that ends a line until the next text.
	broken bool
}

func (p *textPage) write(text string) {
	if p.broken {
		if text = strings.TrimLeft(text, " \t\n"); text == "" {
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

func (p *textPage) layOut(tag atom.Atom, opens bool) {
	switch tag {
	case atom.Br:
		p.text, p.broken = append(p.text, '\n'), true
	case atom.P, atom.H1, atom.H2, atom.H3, atom.H4, atom.H5, atom.H6, atom.Hr, atom.Pre, atom.Blockquote,
		atom.Table, atom.Ul, atom.Ol:
		p.endLine(2)
	case atom.Div, atom.Tr, atom.Dt, atom.Dd:
		p.endLine(1)
	case atom.Li:
		if p.endLine(1); opens {
			p.text = append(p.text, "- "...)
		}
	case atom.Td, atom.Th:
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
