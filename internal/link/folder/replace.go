package folder

import (
	"crypto/rand"
	"errors"
	"os"
	"path"
	"path/filepath"
)

// Replace puts new contents in the place of the file with a name, once they are on the disk.
func (f *Folder) Replace(name string, data []byte) (err error) {
	scratch, err := f.OpenPartial(rand.Text()+".tmp", int64(len(data)))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Remove()) }()
	if err := scratch.Append(data); err != nil {
		return err
	}
	scratchName := path.Join(PartialDir, scratch.name)
	file, err := scratch.root.OpenFile(scratchName, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return scratch.root.Rename(scratchName, name)
}

// Improve replaces a file that Save has written, and returns its path. If that no longer holds what it did before,
// the operator has changed or moved it, and the new contents are saved beside it.
func (f *Folder) Improve(savedPath string, before, after []byte) (string, error) {
	root, err := os.OpenRoot(f.dir)
	name, unchanged := filepath.Base(savedPath), false
	if err == nil {
		unchanged = holds(root, name, before)
		_ = root.Close() // Nothing was written.
	}
	if !unchanged {
		return f.Save(name, after)
	}
	return savedPath, f.Replace(name, after)
}
