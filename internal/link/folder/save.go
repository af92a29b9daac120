package folder

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

const maxNumberedNames = 99

// Save puts a finished file in the folder, and returns its path. The file
// appears whole, under a variant of name if that is taken. If name or a variant
// already holds the same data, that is the result.
func (f *Folder) Save(name string, data []byte) (string, error) {
	root, err := f.openRoot()
	if err != nil {
		return "", err
	}
	defer func() { _ = root.Close() }() // The file has been synced.
	names := variants(safetext.FileName(name), data)
	for _, name := range names {
		if holds(root, name, data) {
			return filepath.Join(f.dir, name), nil
		}
	}
	if err := f.reserve(root, int64(len(data))); err != nil {
		return "", err
	}
	temporary := rand.Text() + ".tmp"
	file, err := createPartial(root, temporary, os.O_EXCL, share)
	if err != nil {
		return "", err
	}
	temporary = path.Join(PartialDir, temporary)
	defer func() {
		// It stayed open so that no other process would evict it. One that is left behind is evicted in time.
		_ = file.Close()
		_ = remove(root, temporary)
		_ = remove(root, PartialDir) // This fails, as it should, while others are in it.
	}()
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync()); err != nil {
		return "", err
	}
	for _, name := range names {
		err = publish(root, temporary, name)
		taken := errors.Is(err, fs.ErrExist)
		// Another process may have saved the same file a moment ago.
		if err == nil || taken && holds(root, name, data) {
			f.finished.add(int64(len(data)))
			return filepath.Join(f.dir, name), nil
		}
		if !taken {
			break
		}
	}
	return "", err
}

// variants lists the names that a file may take, in order of preference. The
// last comes from the content, so the names do not run out.
func variants(name string, data []byte) []string {
	stem, extension := safetext.SplitExtension(name)
	names := []string{name}
	for n := 2; n <= maxNumberedNames; n++ {
		names = append(names, fmt.Sprintf("%s-%d%s", stem, n, extension))
	}
	sum := sha256.Sum256(data)
	return append(names, fmt.Sprintf("%s-%x%s", stem, sum[:8], extension))
}

func holds(root *os.Root, name string, data []byte) bool {
	info, err := root.Lstat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	content, err := root.ReadFile(name)
	return err == nil && bytes.Equal(content, data)
}

// publish gives a file its name, or fails with fs.ErrExist. Renaming alone would overwrite.
func publish(root *os.Root, temporary, name string) error {
	if err := root.Link(temporary, name); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// FAT has no hard links. There an empty file holds the name for an instant.
	placeholder, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = placeholder.Close(); err == nil {
		err = root.Rename(temporary, name)
	}
	if err != nil {
		return errors.Join(err, remove(root, name))
	}
	return nil
}
