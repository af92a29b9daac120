// Package folder keeps partial and finished downloads in a save folder, within
// a cap on disk use. It never deletes a finished file, and changes one only for a
// picture that has grown. Several processes may share one folder.
package folder

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// PartialDir is the sub-folder for unfinished files. Received names cannot begin with a dot.
const PartialDir = ".qomodem-partial"

const (
	// MaxOpen downloads of each link layer are enough for a full transponder.
	MaxOpen     = 200
	maxPartials = 512
	// The folder is measured again after this many bytes, as others may write to it too.
	measureEveryBytes = 64 << 10
)

// ErrFull reports that the cap on disk use leaves no room.
var ErrFull = errors.New("the save folder has reached its cap")

// Folder is a save folder, which need not exist yet.
type Folder struct {
	dir         string
	maxBytes    int64
	creditBytes int64           // may be written before measuring again
	open        map[string]bool // partials in use, which are never evicted
	finished    tally
}

// TooManyOpen reports whether a link layer should close the download that it has not heard for longest,
// which has missed so many of its frames. It may always keep a few open. More stay open only while
// they take turns, since an open partial cannot be evicted.
func TooManyOpen(open, few int, unheardFrames int64) bool {
	const turns = 8 // The fastest mode sends six frames to the slowest one's.
	return open > MaxOpen || open > few && unheardFrames > turns*int64(open)
}

// New returns the Folder at dir, in which files may take maxBytes.
func New(dir string, maxBytes int64) *Folder {
	return &Folder{dir: dir, maxBytes: maxBytes, open: map[string]bool{}}
}

func (f *Folder) openRoot() (*os.Root, error) {
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return nil, err
	}
	return os.OpenRoot(f.dir)
}

// usage is a measurement of the folder.
type usage struct {
	finishedBytes, openBytes int64
	idle                     []fs.FileInfo // partials that are not open here
}

// measure is told how many more bytes are wanted.
func (f *Folder) measure(root *os.Root, wantedBytes int64) (usage, error) {
	partials, err := regularFiles(root, PartialDir)
	if err != nil {
		return usage{}, err
	}
	roomBytes := f.maxBytes - totalBytes(partials) - wantedBytes
	passBytes := f.passBytes(roomBytes - f.finished.bytes)
	if err := f.finished.update(root, roomBytes-passBytes); err != nil {
		return usage{}, err
	}
	idle := slices.DeleteFunc(slices.Clone(partials), func(p fs.FileInfo) bool { return f.open[p.Name()] })
	return usage{f.finished.bytes + passBytes, totalBytes(partials) - totalBytes(idle), idle}, nil
}

// spareThoseInUse counts the partials that other processes have open as open.
func (u *usage) spareThoseInUse(root *os.Root) {
	u.idle = slices.DeleteFunc(u.idle, func(p fs.FileInfo) bool {
		busy := errors.Is(ifIdle(root, p, func(string) error { return nil }), errBusy)
		if busy {
			u.openBytes += p.Size()
		}
		return busy
	})
}

// admit checks that a download can fit beside the finished files, and keeps the
// number of partials in bounds. The smallest go, so that a flood of scraps
// cannot push out hours of reception.
func (f *Folder) admit(root *os.Root, name string, expectedBytes int64) error {
	u, err := f.measure(root, expectedBytes)
	if err != nil {
		return err
	}
	if u.finishedBytes+expectedBytes > f.maxBytes {
		return f.full(u.finishedBytes, expectedBytes)
	}
	f.creditBytes = min(max(f.maxBytes-u.finishedBytes-u.openBytes-totalBytes(u.idle), 0), measureEveryBytes)
	others := slices.DeleteFunc(u.idle, func(p fs.FileInfo) bool { return p.Name() == name })
	slices.SortFunc(others, func(a, b fs.FileInfo) int { return cmp.Compare(a.Size(), b.Size()) })
	excess := len(others) + len(f.open) + 1 - maxPartials
	for ; excess > 0 && len(others) > 0; others = others[1:] {
		switch err := evict(root, others[0]); {
		case err == nil:
			excess--
		case !errors.Is(err, errBusy):
			return err
		}
	}
	return nil
}

// reserve makes room for n bytes, if evicting the oldest idle partials can.
func (f *Folder) reserve(root *os.Root, n int64) error {
	if n <= f.creditBytes {
		f.creditBytes -= n
		return nil
	}
	u, err := f.measure(root, n)
	if err != nil {
		return err
	}
	if u.finishedBytes+u.openBytes+totalBytes(u.idle)+n > f.maxBytes {
		u.spareThoseInUse(root)
	}
	free := f.maxBytes - u.finishedBytes - u.openBytes - n
	if free < 0 {
		return f.full(u.finishedBytes+u.openBytes, n)
	}
	slices.SortFunc(u.idle, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	for free -= totalBytes(u.idle); free < 0; u.idle = u.idle[1:] {
		if err := evict(root, u.idle[0]); err != nil {
			return err
		}
		free += u.idle[0].Size()
	}
	f.creditBytes = min(free, measureEveryBytes)
	return nil
}

func (f *Folder) full(usedBytes, neededBytes int64) error {
	return fmt.Errorf("%w of %d bytes: %s holds %d, and %d more are needed",
		ErrFull, f.maxBytes, f.dir, usedBytes, neededBytes)
}

func evict(root *os.Root, partial fs.FileInfo) error {
	return ignoreMissing(ifIdle(root, partial, func(name string) error { return remove(root, name) }))
}

func regularFiles(root *os.Root, dir string) ([]fs.FileInfo, error) {
	entries, err := fs.ReadDir(root.FS(), dir)
	var files []fs.FileInfo
	for _, entry := range entries {
		// A file that has just vanished takes no room.
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
			files = append(files, info)
		}
	}
	return files, ignoreMissing(err)
}

func totalBytes(files []fs.FileInfo) (total int64) {
	for _, file := range files {
		total += file.Size()
	}
	return total
}

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
