package ssdv

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/link/folder"
)

// store writes whole files in the save folder, within its cap.
type store struct {
	root   *os.Root
	folder *folder.Folder
}

// create never overwrites, and returns the name that the file got.
func (s store) create(name string, data []byte) (string, error) {
	saved, err := s.folder.Save(name, data)
	return filepath.Base(saved), err
}

func (s store) holds(file fs.FileInfo, data []byte) bool {
	if !file.Mode().IsRegular() || file.Size() != int64(len(data)) {
		return false
	}
	held, err := s.root.ReadFile(file.Name())
	return err == nil && bytes.Equal(held, data)
}
