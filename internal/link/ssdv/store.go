package ssdv

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path"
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

// replace puts new contents in a file's place, once they are on the disk.
func (s store) replace(name string, data []byte) (err error) {
	scratchName := rand.Text() + ".tmp"
	scratch, err := s.folder.OpenPartial(scratchName, int64(len(data)))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Remove()) }()
	if err := scratch.Append(data); err != nil {
		return err
	}
	scratchName = path.Join(folder.PartialDir, scratchName)
	file, err := s.root.OpenFile(scratchName, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return s.root.Rename(scratchName, name)
}

func (s store) holds(file fs.FileInfo, data []byte) bool {
	if !file.Mode().IsRegular() || file.Size() != int64(len(data)) {
		return false
	}
	held, err := s.root.ReadFile(file.Name())
	return err == nil && bytes.Equal(held, data)
}
