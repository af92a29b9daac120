package manual

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestAPageIsRendered(t *testing.T) {
	folder := t.TempDir()
	err := write(fstest.MapFS{"docs/a.md": {Data: []byte("# C/N0 in `rig_modes`\n\n## Use\n\n## Use\n\n" +
		"[here](a.md#use-1), [left *out*](codes/x.txt), [web](https://example.org/x.md)\n\n| A |\n|---|\n| 1 |\n")}}, folder)
	if err != nil {
		t.Fatal(err)
	}
	html, err := os.ReadFile(filepath.Join(folder, "docs", "a.html"))
	for _, want := range []string{
		"<title>C/N0 in rig_modes", `<h1 id="cn0-in-rig_modes">`, `<h2 id="use-1">`, `href="../docs/README.html"`,
		`<a href="a.html#use-1">here</a>, left <em>out</em>, <a href="https://example.org/x.md">`, "<td>1</td>",
	} {
		if !strings.Contains(string(html), want) {
			t.Errorf("it lacks %s (%v)", want, err)
		}
	}
}
