package cli

import (
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A file in testdata/promises lists what a release offers to scripts, one thing to a
// line. Never remake one. To add one, run this file and promises_output_test.go in a checkout
// of that release with -run TEST -promises NAME; for that, they rely on no other test file.
var promisesPath = flag.String("promises", "", "write this build's commands, flags and JSON fields to a new file")

// promise is a thing, and words that must all still hold of it.
type promise struct {
	subject string
	words   []string
}

func TestReleasedCommandsFlagsAndJSONFieldsRemain(t *testing.T) {
	checkPromises(t, "testdata/promises", slices.Concat(offeredFlags((&app{}).rootCommand()), offeredInHelp(t),
		offeredOutput(t), offeredByAStation(t), offeredEvents(t), offeredTags(t)))
}

func TestReleasedTelemetryFieldsRemain(t *testing.T) {
	checkPromises(t, "testdata/promises/telemetry", offeredTelemetry(t))
}

func checkPromises(t *testing.T, folder string, offered []promise) {
	if *promisesPath != "" {
		writePromises(t, offered)
	}
	paths, err := filepath.Glob(folder + "/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no promises: %v", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			subject, words, _ := strings.Cut(line, ":")
			if !slices.ContainsFunc(offered, promise{subject, strings.Fields(words)}.keptBy) {
				t.Errorf("%s promises %s", path, line)
			}
		}
	}
}

func (p promise) keptBy(offer promise) bool {
	return p.subject == offer.subject &&
		!slices.ContainsFunc(p.words, func(word string) bool { return !slices.Contains(offer.words, word) })
}

func writePromises(t *testing.T, offered []promise) {
	var lines []string
	for _, p := range offered {
		lines = append(lines, strings.TrimSpace(p.subject+": "+strings.Join(p.words, " "))+"\n")
	}
	slices.Sort(lines)
	if _, err := os.Stat(*promisesPath); err == nil {
		t.Fatalf("%s exists", *promisesPath)
	}
	if err := os.WriteFile(*promisesPath, []byte(strings.Join(slices.Compact(lines), "")), 0o666); err != nil {
		t.Fatal(err)
	}
}

func offeredFlags(cmd *cobra.Command) []promise {
	offered := []promise{{cmd.CommandPath(), cmd.Aliases}}
	add := func(f *pflag.Flag) {
		words := []string{"value"}
		if f.NoOptDefVal != "" {
			words = []string{"switch"}
		}
		if f.Shorthand != "" {
			words = append(words, "-"+f.Shorthand)
		}
		offered = append(offered, promise{cmd.CommandPath() + " --" + f.Name, words})
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, sub := range cmd.Commands() {
		offered = append(offered, offeredFlags(sub)...)
	}
	return offered
}

// offeredTags gives the JSON fields of each struct under internal, wherever it lives and
// whatever it is called. It stands in for the commands that need a radio or much time.
func offeredTags(t *testing.T) (offered []promise) {
	structs := map[string][]*ast.StructType{}
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		// SigMF's fields are not ours to promise.
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") ||
			strings.Contains(path, "sigmf") {
			return err
		}
		source, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(source) {
			if spec, ok := node.(*ast.TypeSpec); ok {
				if s, ok := spec.Type.(*ast.StructType); ok {
					structs[spec.Name.Name] = append(structs[spec.Name.Name], s)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range slices.Concat(slices.Collect(maps.Values(structs))...) {
		if names := taggedFields(s, structs, map[*ast.StructType]bool{}); names != nil {
			offered = append(offered, promise{"json struct", names})
		}
	}
	return offered
}

// taggedFields includes those of embedded structs, which it finds by their bare names.
func taggedFields(s *ast.StructType, structs map[string][]*ast.StructType, seen map[*ast.StructType]bool) []string {
	if seen[s] {
		return nil
	}
	seen[s] = true
	var names []string
	for _, field := range s.Fields.List {
		if field.Tag != nil {
			if tag := reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"); tag != "" && tag != "-" {
				name, _, _ := strings.Cut(tag, ",")
				names = append(names, name)
			}
		} else if field.Names == nil {
			for node := range ast.Preorder(field.Type) {
				if id, ok := node.(*ast.Ident); ok {
					for _, embedded := range structs[id.Name] {
						names = append(names, taggedFields(embedded, structs, seen)...)
					}
				}
			}
		}
	}
	return names
}
