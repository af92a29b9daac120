package safetext

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLine(t *testing.T) {
	const ordinary = "Grüße 73 日本語 שלום 👨\u200d👩\u200d👧 ❤\ufe0f"
	for in, want := range map[string]string{
		ordinary:                ordinary,
		"a\r\nb\tc\u2028d":      "a  b c d",
		"\x1b[2J\x07\x7f\u009b": "�[2J���",
		"a\u202eb\u2066\u200f":  "a�b�",
		"a\x9b\xffb":            "a��b",
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestFileName(t *testing.T) {
	for in, want := range map[string]string{
		"Föhn über.jpg": "Föhn über.jpg", "../../etc/passwd": "passwd", `C:\x\y.txt`: "y.txt",
		"": "unnamed", "..": "unnamed", "a/": "unnamed", " . .bashrc": "bashrc", "-rf": "rf", "=1+1": "1+1",
		"nul": "_nul", "Com1 .tar.gz": "_Com1 .tar.gz", "con. ": "_con", "console.txt": "console.txt",
		"a:b\x00\u202e.exe. ":              "a_b__.exe",
		strings.Repeat("é", 300) + ".webp": strings.Repeat("é", 97) + ".webp",
	} {
		if got := FileName(in); got != want {
			t.Errorf("FileName(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestFileNameIsAlwaysSafe(t *testing.T) {
	awkward := rapid.SampledFrom([]string{".", " ", "/", `\`, "aux", "\xff", "\u200d", "-", strings.Repeat("é", 99)})
	testkit.Check(t, func(t *rapid.T) {
		name := FileName(strings.Join(rapid.SliceOf(rapid.OneOf(awkward, rapid.String())).Draw(t, "parts"), ""))
		if !filepath.IsLocal(name) || name[0] == '.' || len(name) > MaxFileNameBytes || !utf8.ValidString(name) ||
			strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl) || FileName(name) != name {
			t.Fatalf("unsafe or unstable name %q", name)
		}
	})
}
