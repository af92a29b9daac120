package hslink

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

func wantHarmless(t *testing.T, line string) {
	t.Helper()
	if safetext.Line(line) != line {
		t.Errorf("%q is not safe to show", line)
	}
}

func TestBulletinsBecomePlainText(t *testing.T) {
	for source, want := range map[string]string{
		"Gr\xfc\xdfe \x80\r\nzwei":                              "Grüße €\nzwei",
		"Grüße &amp; 73 &lt;b&gt;":                              "Grüße & 73 <b>",
		"one<br>\ntwo<BR/><br>three":                            "one\ntwo\n\nthree",
		"<h1>News</h1>\n<p>a <b>b</b></p><p>c</p>":              "News\n\na b\n\nc",
		"<ul><li>a<li>b</ul>":                                   "- a\n- b",
		"<table><tr><td>a</td><td>b</td></tr><tr><td>c":         "a  b\nc",
		"a<script>alert('<p>')</script><style>p{}</style>b":     "ab",
		"<!-- note --><img src=x onerror=alert(1)><o:p>a</o:p>": "a",
		"1 < 2, <N0CALL@example.org>, <https://example.org/a>":  "1 < 2, <N0CALL@example.org>, <https://example.org/a>",
		"\x1b[2J&#27;&#x202e;":                                  "\ufffd[2J\ufffd\ufffd",
	} {
		got, ok := ParseBulletin("a.txt", []byte("~B:8:263~\r\n"+source))
		if !ok || got != (Bulletin{"B", "8", "263", want}) {
			t.Errorf("%q gives %q, want %q", source, got, want)
		}
	}
}

func TestABulletinIsKnownByItsHeadingOrItsName(t *testing.T) {
	if b, ok := ParseBulletin("News.BLT", []byte("\ufefftext")); !ok || b != (Bulletin{Title: "News", Text: "text"}) {
		t.Errorf("%+v", b)
	}
	if _, ok := ParseBulletin("notes.txt", []byte("text")); ok {
		t.Error("any text passes")
	}
}

func TestALongBulletinIsCutBetweenCharacters(t *testing.T) {
	b, _ := ParseBulletin("a.blt", []byte("a"+strings.Repeat("ü", maxBulletinBytes)))
	if len(b.Text) != maxBulletinBytes-1 || !strings.HasSuffix(b.Text, "ü") {
		t.Errorf("%d bytes", len(b.Text))
	}
}

func FuzzBulletin(f *testing.F) {
	f.Add([]byte("~B:8:263~\n<h3>a</h3><ul><li>&amp;\xfc<script>b</script>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		b, _ := ParseBulletin("a.blt", data)
		wantHarmless(t, b.Category+b.Page+b.Title+strings.ReplaceAll(b.Text, "\n", " "))
	})
}
