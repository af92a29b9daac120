package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio"
)

// stdio is the file name that stands for standard input or output.
const stdio = radio.Stdio

// interruptible returns a reader of r that stops waiting when ctx ends. Its
// goroutine lasts until r next returns.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, r)
		writer.CloseWithError(err)
	}()
	return reader
}

// refuseOverwrite fails if writing output would destroy input, under whatever
// names or redirections the two are given.
func (a *app) refuseOverwrite(input, output string) error {
	stdin, _ := a.stdin.(*os.File)
	stdout, _ := a.stdout.(*os.File)
	in, out := statOrNil(input, stdin), statOrNil(output, stdout)
	if in != nil && out != nil && in.Mode().IsRegular() && os.SameFile(in, out) {
		return usagef("the output %s is also the input, and writing would destroy it", output)
	}
	return nil
}

func registerYes(cmd *cobra.Command, yes *bool) {
	cmd.Flags().BoolVarP(yes, "yes", "y", false, "ask nothing: replace an existing file, or send against the band plan")
}

// confirmReplacing asks before a file is lost, if there is a terminal to ask on.
func (a *app) confirmReplacing(ctx context.Context, path string, yes bool) error {
	info := statOrNil(path, nil)
	if yes || info == nil || !info.Mode().IsRegular() || info.Size() == 0 ||
		!a.declines(ctx, safetext.Line(path)+" exists. Replace it?") {
		return nil
	}
	return fmt.Errorf("%s was left as it is", path)
}

// declines asks a question, and reports whether the answer is anything but yes. With no terminal it asks nothing.
func (a *app) declines(ctx context.Context, question string) bool {
	terminal, _ := a.stdin.(*os.File)
	if terminal == nil || !isTerminal(terminal) || !isTerminal(a.stderr) {
		return false
	}
	fmt.Fprintf(a.stderr, "%s [y/N] ", question)
	answers := make(chan string, 1)
	go func() { answers <- readLine(bufio.NewReader(terminal)).text }()
	select {
	case answer := <-answers:
		return !slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answer)))
	case <-ctx.Done():
		return true
	}
}

func statOrNil(name string, standard *os.File) fs.FileInfo {
	var info fs.FileInfo
	if name != stdio {
		info, _ = os.Stat(name)
	} else if standard != nil {
		info, _ = standard.Stat()
	}
	return info
}

// saveNew writes data under dir and returns its path. A file of that name with
// other content stays as it is, and the new one gets a number.
func saveNew(dir, name string, data []byte) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	ext := filepath.Ext(name)
	path := filepath.Join(dir, name)
	for number := 2; ; number++ {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			_, err = f.Write(data)
			return path, cmp.Or(err, f.Close())
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		if holds(path, data) {
			return path, nil
		}
		path = filepath.Join(dir, fmt.Sprintf("%s-%d%s", strings.TrimSuffix(name, ext), number, ext))
	}
}

func holds(path string, data []byte) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	content, err := os.ReadFile(path)
	return err == nil && bytes.Equal(content, data)
}
