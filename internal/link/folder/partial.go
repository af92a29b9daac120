package folder

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// Partial is the append-only file of an unfinished download. No process evicts it while it is open,
// and it stays usable when another finishes the same download and removes it.
type Partial struct {
	folder *Folder
	root   *os.Root
	name   string
	file   *os.File
}

// OpenPartial opens or creates a partial file, unless the finished files leave
// less than expectedBytes of the cap.
func (f *Folder) OpenPartial(name string, expectedBytes int64) (*Partial, error) {
	if expectedBytes > f.maxBytes {
		return nil, f.full(0, expectedBytes)
	}
	root, err := f.openRoot()
	if err != nil {
		return nil, err
	}
	if err := f.admit(root, name, expectedBytes); err != nil {
		return nil, errors.Join(err, root.Close())
	}
	file, err := createPartial(root, name, os.O_APPEND, share)
	if err != nil {
		return nil, errors.Join(err, root.Close())
	}
	f.open[name] = true
	return &Partial{f, root, name, file}, nil
}

// IdlePartials names the partial files with a suffix that are not open here, the latest written first.
// A folder that cannot be read has none.
func (f *Folder) IdlePartials(suffix string) (names []string) {
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return nil
	}
	defer func() { _ = root.Close() }() // Nothing was written.
	partials, _ := regularFiles(root, PartialDir)
	slices.SortFunc(partials, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, p := range partials {
		if strings.HasSuffix(p.Name(), suffix) && !f.open[p.Name()] {
			names = append(names, p.Name())
		}
	}
	return names
}

// createPartial returns a file that is locked, and that still had its name by then. It tries more than
// once, as another process may remove the file first, or PartialDir while that is empty.
func createPartial(root *os.Root, name string, flag int, lock func(*os.File) bool) (file *os.File, err error) {
	const attempts = 10
	name = path.Join(PartialDir, name)
	for range attempts {
		err = root.Mkdir(PartialDir, 0o777)
		if err == nil || errors.Is(err, fs.ErrExist) {
			file, err = root.OpenFile(name, os.O_RDWR|os.O_CREATE|flag, 0o666)
		}
		switch {
		case errors.Is(err, fs.ErrNotExist) || awaitDeletion(err):
		case err != nil:
			return nil, err
		case !lock(file):
			return nil, errors.Join(errBusy, file.Close())
		default:
			if named, _ := isNamed(root, name, file); named {
				return file, nil
			}
			err = errors.Join(errBusy, file.Close())
		}
	}
	return nil, err
}

// isNamed reports whether a name still leads to an open file.
func isNamed(root *os.Root, name string, file *os.File) (bool, error) {
	ours, ourErr := file.Stat()
	named, err := root.Stat(name)
	return ourErr == nil && err == nil && os.SameFile(ours, named), errors.Join(ourErr, ignoreMissing(err))
}

// Append adds data in a single write, so that processes do not mingle theirs.
func (p *Partial) Append(data []byte) error {
	if err := p.folder.reserve(p.root, int64(len(data))); err != nil {
		return err
	}
	_, err := p.file.Write(data)
	return err
}

// ReadAt implements io.ReaderAt.
func (p *Partial) ReadAt(data []byte, offset int64) (int, error) { return p.file.ReadAt(data, offset) }

// Close closes the partial file, and leaves it on disk.
func (p *Partial) Close() error {
	delete(p.folder.open, p.name)
	return errors.Join(p.file.Close(), p.root.Close())
}

// Remove deletes and closes the partial file, but spares a newer one that
// another process has begun under its name.
func (p *Partial) Remove() error {
	name := path.Join(PartialDir, p.name)
	named, err := isNamed(p.root, name, p.file)
	if named {
		err = ignoreMissing(remove(p.root, name))
	}
	closeErr := p.file.Close()
	_ = remove(p.root, PartialDir) // This fails, as it should, while others are in it.
	delete(p.folder.open, p.name)
	return errors.Join(err, closeErr, p.root.Close())
}
