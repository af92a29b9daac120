package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Check reports why files cannot be saved in dir. It leaves nothing behind, so a
// folder that does not exist yet is judged by the nearest one above it that does.
func Check(dir string) error {
	for at := filepath.Clean(dir); ; at = filepath.Dir(at) {
		info, err := os.Stat(at)
		switch {
		case err == nil && !info.IsDir():
			return fmt.Errorf("%s is not a folder", at)
		case err == nil:
			return tryWriting(at)
		case errors.Is(err, fs.ErrPermission) || at == filepath.Dir(at):
			return withoutPath(err)
		}
		if _, linkErr := os.Lstat(at); linkErr == nil {
			return fmt.Errorf("%s is a link that leads nowhere", at)
		}
	}
}

// tryWriting does what a download does. Permission bits alone would miss a disk that is full or read-only.
func tryWriting(dir string) error {
	trial, err := os.MkdirTemp(dir, ".qomodem-check-")
	if err != nil {
		return withoutPath(err)
	}
	file := filepath.Join(trial, "trial")
	err = os.WriteFile(file, []byte{0}, 0o666)
	return errors.Join(withoutPath(err), ignoreMissing(os.Remove(file)), os.Remove(trial))
}

// withoutPath drops the name of a trial file, which would mean nothing to the operator.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
