package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func needAssembler(t *testing.T) {
	if _, err := exec.LookPath(assembler); err != nil {
		testkit.Missing(t, assembler)
	}
}

func TestGeneratedFilesAreFresh(t *testing.T) {
	needAssembler(t)
	// Versions of the disassembler spell the same instruction differently.
	comments := regexp.MustCompile(` // .*`)
	for _, folder := range []string{"internal/dsp/vec", "ldpc"} {
		files, err := generate(filepath.Join(testkit.ModuleRoot(t), folder))
		if err != nil || len(files) == 0 {
			t.Fatalf("%s gives %d files: %v", folder, len(files), err)
		}
		for path, want := range files {
			got, err := os.ReadFile(path)
			if err != nil || comments.ReplaceAllString(string(got), "") != comments.ReplaceAllString(want, "") {
				t.Errorf("%s is stale or missing: run go generate ./%s", path, folder)
			}
		}
	}
}

func TestWhatWouldFailOnSomeMachineIsRefused(t *testing.T) {
	needAssembler(t)
	for source, cause := range map[string]string{
		"kernel f; mov x18, x0":                   "x18",
		"kernel f; ldr w28, [x0]":                 "w28",
		"kernel f; ret":                           "ret",
		"kernel f; b elsewhere":                   "R_AARCH64",
		"kernel f; fcmla v0.4s, v1.4s, v2.4s, #0": "fcmla",
		"kernel undeclared; nop":                  "no declaration",
		"kernel sliced; nop":                      "[]int",
	} {
		folder := t.TempDir()
		files := map[string]string{"p.go": "package p; func f(); func sliced(x []int)", "p.neon": source}
		for name, text := range files {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text+"\n"), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := generate(folder); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives the error %v, which does not name %s", source, err, cause)
		}
	}
}
