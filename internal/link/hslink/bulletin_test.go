package hslink

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link"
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
		"1 < 2, <N0CALL@example.org>, <https://example.org/a>": "1 < 2, <N0CALL@example.org>, " +
			"<https://example.org/a>",
		"<!DOCTYPE html><link rel=a><font color='red'>a<TD nowrap>": "a",
		"<title>a</title>b<x-y>":                                    "b<x-y>",
		"\x1b[2J&#27;&#x202e;":                                      "\ufffd[2J\ufffd\ufffd",
	} {
		got, ok := ParseBulletin("a.txt", []byte("~B:8:263~\r\n"+source))
		if !ok || got != (link.Bulletin{Category: "B", Page: "8", Title: "263", Text: want}) {
			t.Errorf("%q gives %q, want %q", source, got, want)
		}
	}
}

func TestABulletinIsKnownByItsHeadingOrItsName(t *testing.T) {
	if b, ok := ParseBulletin("News.BLT", []byte("\ufefftext")); !ok || b != (link.Bulletin{Title: "News", Text: "text"}) {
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

func TestWhatOnlyLooksLikeMarkupStays(t *testing.T) {
	for _, text := range []string{
		"see <www.amsat.org>", "Send <CALLSIGN> <name> <time> <link>", "P<Pmax is fine.\nSo is 5 > 3.", "a<b and c>d",
		"cut off at <b", "the <title> of it", "<script> is a tag", "<!-- never closed", "<?> <!> </ 3>", "x<y z=1>",
		"?sat=AO7&region=1&times=2&copy=3", "R&D; AT&T &region; &;",
	} {
		if got := plainText("<b>News</b><br>" + text); got != "News\n"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestTextComesInAnyEncoding(t *testing.T) {
	for sent, want := range map[string]string{
		"Grüße für 5 € \xa9 Ян 天線":                 "Grüße für 5 € © Ян 天線",
		"\x84Gru\xdf\x93, \xab\xa0caf\xe9\xa0\xbb": "„Gruß“, «\u00a0café\u00a0»",
		"\ufeffJ\xfcrgen":                          "Jürgen",
		"\xff\xfe/\x04=\x04":                       "Ян",
		"\xfe\xff\x04/\xd8=\xdc\xe1":               "Я📡",
		"7\x003\x00\xfc\x00":                       "73ü",
		"\x007\x003":                               "73",
		"73\x00\x00\x00\x00":                       "73\x00\x00\x00\x00",
	} {
		if got := toUTF8(sent); got != want {
			t.Errorf("%q gives %q, want %q", sent, got, want)
		}
	}
}

func TestACallSignIsFoundAsOperatorsTypeIt(t *testing.T) {
	for typed, want := range map[string]Operator{
		"DLØABC": {Call: "DL0ABC"}, "dl\xf8abc/p": {Call: "DL0ABC/P"}, "EA8/DL1ABC/QRP/P": {Call: "EA8/DL1ABC/QRP"},
		"DL1ABC Kurt": {Call: "DL1ABC", Name: "Kurt"}, "Søren (OZ1ABC)": {Call: "OZ1ABC", Name: "Søren"},
		"SWL": {Call: "SWL"}, "just Kurt": {Name: "just Kurt"}, "=1+1": {Name: "=1+1"},
	} {
		if got, _ := (Operator{Call: typed}).Frame(0).Operator(); got != want {
			t.Errorf("%q gives %+v", typed, got)
		}
	}
}

func TestASpotsCommentMayHoldTheSeparator(t *testing.T) {
	f := Frame{Type: TypeStream}
	copy(f.Payload[2:], "N0CALL~14025.0~N1CALL~up ~5~1200Z~JO00")
	if spot, _ := f.Spot(); spot.Comment != "up ~5" || spot.Time != "1200Z" || spot.Locator != "JO00" {
		t.Errorf("%+v", spot)
	}
}

// BenchmarkHostileMarkup would take hours if the work were not linear.
func BenchmarkHostileMarkup(b *testing.B) {
	const piece = `<!--<b><script><a b="`
	source := strings.Repeat(piece, maxBulletinBytes/len(piece))
	for b.Loop() {
		plainText(source)
	}
}
