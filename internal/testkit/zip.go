package testkit

import (
	"archive/zip"
	"io/fs"
	"testing"
)

// Unzip returns the files of an archive by name.
func Unzip(tb testing.TB, path string) map[string]string {
	tb.Helper()
	archive, err := zip.OpenReader(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer archive.Close() //nolint:errcheck // It is only read.
	files := map[string]string{}
	for _, file := range archive.File {
		data, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			tb.Fatal(err)
		}
		files[file.Name] = string(data)
	}
	return files
}
