package cli

import (
	"bufio"
	"errors"
	"io"
	"os"

	"golang.org/x/term"
)

const maxLineBytes = 64 << 10

var errLongLine = errors.New("a line of over 64 kB was skipped: send it as a file")

// console reads the operator's lines. In a terminal it has a line editor whose
// prompt shows the station's state, and output scrolls above the line being typed.
type console struct {
	in      io.Reader
	editor  *term.Terminal // nil unless input and output are a terminal
	fd      int
	restore *term.State
	prompt  string
}

// inputLine is a line, or the error that ended the input.
type inputLine struct {
	text string
	err  error
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// openConsole also returns an app that writes through the console.
func (a *app) openConsole() (console, *app) {
	c := console{in: a.stdin}
	in, ok := a.stdin.(*os.File)
	if !ok || !isTerminal(in) || !isTerminal(a.stdout) {
		return c, a
	}
	fd := int(in.Fd())
	state, err := term.MakeRaw(fd)
	if err != nil {
		return c, a
	}
	c.fd, c.restore = fd, state
	// The editor redraws only a line that has something on it, so an empty prompt would stay empty.
	c.editor = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{a.stdin, a.stdout}, "[starting] ")
	through := &app{stdin: a.stdin, stdout: c.editor, stderr: a.stderr, cmd: a.cmd, journal: a.journal}
	if isTerminal(a.stderr) {
		through.stderr = c.editor
	}
	return c, through
}

// lines delivers each line, and last an error. Its goroutine lasts until the input
// ends.
func (c *console) lines() <-chan inputLine {
	lines := make(chan inputLine, 1)
	piped := bufio.NewReaderSize(c.in, maxLineBytes)
	next := func() inputLine {
		if c.editor == nil {
			return readLine(piped)
		}
		text, err := c.editor.ReadLine()
		if errors.Is(err, io.EOF) {
			err = errInterrupted // In raw mode, Ctrl-C and Ctrl-D come as this.
		}
		return inputLine{text, err}
	}
	go func() {
		for {
			line := next()
			lines <- line
			if line.err != nil && !errors.Is(line.err, errLongLine) {
				return
			}
		}
	}()
	return lines
}

// readLine skips the whole of a line that is too long.
func readLine(r *bufio.Reader) inputLine {
	text, more, err := r.ReadLine()
	if !more {
		return inputLine{string(text), err}
	}
	for more { // An error ends this, and comes again with the next line.
		_, more, _ = r.ReadLine()
	}
	return inputLine{err: errLongLine}
}

func (c *console) setPrompt(prompt string) {
	if c.editor == nil || prompt == c.prompt {
		return
	}
	c.prompt = prompt
	// A failure to draw shows at the next line of output.
	if width, height, err := term.GetSize(c.fd); err == nil && width > 0 {
		_ = c.editor.SetSize(width, height)
	}
	c.editor.SetPrompt(prompt)
	_, _ = c.editor.Write(nil)
}

func (c *console) close() {
	if c.editor != nil {
		c.setPrompt("")
		_ = term.Restore(c.fd, c.restore) // The terminal may be gone.
	}
}
