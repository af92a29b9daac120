package kiss

import (
	"errors"
	"os"
)

// File is a KISS file that is added to. KISS has no check, so the start of a
// record that a full disk cut short would pass for a whole frame once another
// followed it. A File does not keep one.
type File struct{ file *os.File }

// OpenFile opens or creates a KISS file.
func OpenFile(path string) (*File, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	return &File{file}, nil
}

// Write adds whole records. If they do not all fit, it adds none.
func (f *File) Write(records []byte) (int, error) {
	n, err := f.file.Write(records)
	if err == nil || n == 0 {
		return n, err
	}
	info, statErr := f.file.Stat()
	if statErr != nil || !info.Mode().IsRegular() {
		return n, err
	}
	// By name, since Windows does not shorten a file that is open for appending.
	if undoErr := os.Truncate(f.file.Name(), info.Size()-int64(n)); undoErr != nil {
		return n, errors.Join(err, undoErr)
	}
	return 0, err
}

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }
