package main

import (
	"fmt"
	"go/ast"
	"go/build"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

var sizes = types.SizesFor("gc", "arm64")

// declarations returns what the package in a folder declares on arm64.
func declarations(folder string) (*types.Scope, error) {
	context := build.Default
	context.GOARCH = "arm64"
	found, err := context.ImportDir(folder, 0)
	if err != nil {
		return nil, err
	}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range found.GoFiles {
		file, err := parser.ParseFile(positions, filepath.Join(folder, name), nil, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	// The kernels need nothing that is imported, so the errors for want of an importer do not matter.
	config := types.Config{IgnoreFuncBodies: true, Sizes: sizes, Error: func(error) {}}
	checked, _ := config.Check(found.Name, positions, files, nil)
	return checked.Scope(), nil
}

// symbols defines the integer constants and the layouts of the structs for the assembler.
func symbols(scope *types.Scope) string {
	var text strings.Builder
	for _, name := range scope.Names() {
		switch object := scope.Lookup(name).(type) {
		case *types.Const:
			if object.Val().Kind() == constant.Int {
				fmt.Fprintf(&text, "const_%s = %s\n", name, object.Val())
			}
		case *types.TypeName:
			fmt.Fprintf(&text, "%s__size = %d\n", name, sizes.Sizeof(object.Type()))
			if layout, ok := object.Type().Underlying().(*types.Struct); ok {
				fields := slices.Collect(layout.Fields())
				for i, offset := range sizes.Offsetsof(fields) {
					fmt.Fprintf(&text, "%s_%s = %d\n", name, fields[i].Name(), offset)
				}
			}
		}
	}
	return text.String()
}

// frame returns what stands before and after a kernel: the moves between its registers and the stack, where Go's
// ABI0 keeps arguments and results.
func frame(function *types.Func) (entry, exit string, err error) {
	var loads, stores strings.Builder
	var offset int64
	move := func(values *types.Tuple, text *strings.Builder, format string) {
		used := map[string]int{}
		for value := range values.Variables() {
			op, bank, parts := "MOVD", "R", []string{""}
			switch kind := value.Type().String(); {
			case kind == "float32":
				op, bank = "FMOVS", "F"
			case kind == "float64":
				op, bank = "FMOVD", "F"
			case kind == "complex64":
				op, bank, parts = "FMOVS", "F", []string{"_real", "_imag"}
			case kind != "int" && kind[0] != '*':
				err = fmt.Errorf("no register holds a %s", kind)
			}
			name := value.Name()
			if name == "" {
				name = "ret"
			}
			offset = roundUp(offset, sizes.Alignof(value.Type()))
			for _, part := range parts {
				slot := fmt.Sprintf("%s%s+%d(FP)", name, part, offset)
				fmt.Fprintf(text, format, op, slot, fmt.Sprint(bank, used[bank]))
				used[bank]++
				offset += sizes.Sizeof(value.Type()) / int64(len(parts))
			}
		}
	}
	move(function.Signature().Params(), &loads, "\t%s %s, %s\n")
	if results := function.Signature().Results(); results.Len() > 0 {
		offset = roundUp(offset, 8)
		move(results, &stores, "\t%[1]s %[3]s, %[2]s\n")
	}
	entry = fmt.Sprintf("\nTEXT ·%s(SB), NOSPLIT, $0-%d\n%s", function.Name(), offset, &loads)
	return entry, stores.String() + "\tRET\n", err
}

func roundUp(n, multiple int64) int64 { return (n + multiple - 1) / multiple * multiple }
