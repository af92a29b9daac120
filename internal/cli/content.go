package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/apsk"
)

// content is what tx sends.
type content struct {
	// appendFrame modulates the frame with the given number, which counts up
	// from 0. After the last frame it returns io.EOF.
	appendFrame func(dst []complex64, m *apsk.Modulator, number int) ([]complex64, error)
	// frames is how many there will be, or 0 if that is not known.
	frames int
	// file, unless nil, is the open file that the frames come from.
	file *os.File
}

// openContent returns the content that the flags choose.
func (a *app) openContent(cmd *cobra.Command, mode *apsk.Mode, flags txFlags) (*content, error) {
	switch {
	case (flags.raw == "") == (flags.pattern == ""):
		return nil, usagef("say what to send with either --raw or --pattern")
	case flags.pattern != "":
		return patternContent(flags.pattern, flags.frames)
	case cmd.Flags().Changed("frames"):
		return nil, usagef("--frames goes only with --pattern")
	case flags.raw == stdio:
		return rawContent(cmd.Context(), a.stdin, "standard input", mode)
	}
	return rawFileContent(cmd.Context(), flags.raw, mode)
}

func (c *content) close() {
	if c.file != nil {
		_ = c.file.Close() // it was only read
	}
}

func patternContent(name string, frames int) (*content, error) {
	if frames < 1 {
		return nil, usagef("--frames must be at least 1, not %d", frames)
	}
	labels, err := readPattern(name)
	if err != nil {
		return nil, err
	}
	return &content{frames: frames, appendFrame: func(dst []complex64, m *apsk.Modulator, number int) ([]complex64, error) {
		if number == frames {
			return dst, io.EOF
		}
		return m.AppendPattern(dst, labels)
	}}, nil
}

func rawFileContent(ctx context.Context, path string, mode *apsk.Mode) (*content, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	c, err := rawContent(ctx, f, path, mode)
	if err != nil {
		_ = f.Close() // it was only read
		return nil, err
	}
	c.file = f
	if info, err := f.Stat(); err == nil {
		size := int64(mode.PayloadBytes())
		c.frames = int((info.Size() + size - 1) / size)
	}
	return c, nil
}

// rawContent waits for the first byte, so that an input that is empty or cannot
// be read is refused before the sink is touched.
func rawContent(ctx context.Context, r io.Reader, name string, mode *apsk.Mode) (*content, error) {
	in := bufio.NewReader(interruptible(ctx, r))
	switch _, err := in.Peek(1); {
	case errors.Is(err, io.EOF):
		return nil, fmt.Errorf("%s is empty: there is nothing to send", name)
	case errors.Is(err, context.Canceled):
		return nil, fmt.Errorf("%w before there was anything to send", errInterrupted)
	case err != nil:
		return nil, err
	}
	payload := make([]byte, mode.PayloadBytes())
	return &content{appendFrame: func(dst []complex64, m *apsk.Modulator, number int) ([]complex64, error) {
		n, err := io.ReadFull(in, payload)
		if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
			return dst, err
		}
		// The pipe repeats its error, so the next call will report any other.
		_, err = in.Peek(1)
		return m.AppendFrame(dst, apsk.Frame{
			Mode: mode, Kind: apsk.KindRaw, Sequence: number % apsk.SequenceModulus,
			Last: errors.Is(err, io.EOF), Payload: payload[:n],
		})
	}}, nil
}
