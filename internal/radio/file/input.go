package file

import (
	"errors"
	"io"
	"os"
)

// input is an open stream of bytes. Closing it interrupts a Read.
type input struct {
	io.ReadCloser
	// at and size are nil and unknownSize for anything but a regular file.
	at   io.ReaderAt
	size int64
}

func openInput(path string, stdin io.Reader) (input, error) {
	if path == stdioPath {
		if stdin == nil {
			stdin = os.Stdin
		}
		return input{ReadCloser: interruptible(stdin), size: unknownSize}, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return input{}, err
	}
	info, err := f.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("this is a folder, not a recording")
	}
	if err != nil {
		_ = f.Close() // nothing was written
		return input{}, err
	}
	if !info.Mode().IsRegular() {
		return input{ReadCloser: f, size: unknownSize}, nil
	}
	return input{ReadCloser: f, at: f, size: info.Size()}, nil
}

// interruptible lets Close end a Read that waits on r, which is not ours to
// close. The goroutine ends once r next returns.
func interruptible(r io.Reader) io.ReadCloser {
	pr, pw := io.Pipe()
	go func() {
		_, err := io.Copy(pw, r)
		pw.CloseWithError(err)
	}()
	return pr
}
