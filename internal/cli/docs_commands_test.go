package cli

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/qomodem/qomodem/internal/settings"
)

// manualPages returns the text of the README and of each page under docs, by path.
func manualPages(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, top := range []string{"../../README.md", "../../docs"} {
		err := filepath.WalkDir(top, func(path string, _ fs.DirEntry, err error) error {
			if filepath.Ext(path) == ".md" {
				pages[path] = string(read(t, path))
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return pages
}

// codeIn returns the lines of a page that are set as code.
func codeIn(page string) (lines []string) {
	source := []byte(page)
	root := goldmark.DefaultParser().Parse(text.NewReader(source))
	_ = ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		var code string
		switch kind := node.Kind(); {
		case !entering:
		case kind == ast.KindCodeBlock || kind == ast.KindFencedCodeBlock:
			code = strings.ReplaceAll(string(node.Lines().Value(source)), "\\\n", " ")
		case kind == ast.KindCodeSpan:
			for part := node.FirstChild(); part != nil; part = part.NextSibling() {
				code += strings.ReplaceAll(string(part.(*ast.Text).Segment.Value(source)), "\n", " ")
			}
		}
		lines = slices.AppendSeq(lines, strings.Lines(code))
		return ast.WalkContinue, nil
	})
	return lines
}

var (
	shownCommand = regexp.MustCompile(`(?:^|[|;&$=] *|bin/|\.[/\\])(qomodem(?:-gui)?)(?:\.exe)? +([^|;&#\n]*)`)
	quotedWords  = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	shownKey     = regexp.MustCompile(`(?:^| )([a-z_.]+)=`)
)

// faultsIn names the commands, flags and settings in a line that do not exist. A word in capitals stands for any command.
func faultsIn(line, desktopHelp string) (faults []string) {
	for _, shown := range shownCommand.FindAllStringSubmatch(quotedWords.ReplaceAllString(line, "X"), -1) {
		words, exists := strings.Fields(shown[2]), func(name string) bool { return strings.Contains(desktopHelp, name+" ") }
		if shown[1] == "qomodem" {
			root := new(app).rootCommand()
			describeProgram(root, nil)
			root.InitDefaultHelpCmd()
			root.InitDefaultCompletionCmd()
			cmd, _, err := root.Find(words)
			if err != nil {
				if words[0] != strings.ToUpper(words[0]) {
					faults = append(faults, words[0])
				}
				continue
			}
			cmd.InitDefaultHelpFlag()
			cmd.InitDefaultVersionFlag()
			exists = func(name string) bool { return cmd.Flag(name[2:]) != nil }
			for _, key := range shownKey.FindAllStringSubmatch(shown[2], -1) {
				if _, err := new(settings.Settings).Field(key[1]); err != nil && cmd.Name() == "settings" {
					faults = append(faults, key[1])
				}
			}
		}
		faults = append(faults, slices.DeleteFunc(flagInHelp.FindAllString(shown[2], -1), exists)...)
	}
	return faults
}

func TestTheManualShowsOnlyRealCommandsAndFlags(t *testing.T) {
	var help strings.Builder
	RunDesktop([]string{"--help"}, &help, &help, nil)
	wrong := codeIn("`qomodem send`\n\n    qomodem tx --txt '--a' - | bin/qomodem-gui --log \\\n    --lug\n" +
		"    qomodem settings call=A cal=B\n")
	if got := faultsIn(strings.Join(wrong, "; "), help.String()); strings.Join(got, " ") != "send --txt --lug cal" {
		t.Errorf("in lines that are wrong on purpose, it finds %q", got)
	}
	for path, page := range manualPages(t) {
		for _, line := range codeIn(page) {
			if faults := faultsIn(line, help.String()); len(faults) > 0 {
				t.Errorf("%s: there is no %s: %s", path, strings.Join(faults, ", "), line)
			}
		}
	}
}
