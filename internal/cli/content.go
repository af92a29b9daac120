package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// content is what tx sends.
type content struct {
	program transmit.Program
	mode    *modem.Mode
	// frames is the air time as protocol.Packed.Frames gives it, or 0 if that is not known.
	frames, sent int
	sentSeconds  float64
	tone         time.Duration
	bar          *progress
	// file, unless nil, is the open file that the frames come from.
	file *os.File
}

// openContent returns the content that the flags choose.
func (a *app) openContent(cmd *cobra.Command, s settings.Settings, flags *txFlags) (*content, error) {
	if err := checkContentFlags(cmd); err != nil {
		return nil, err
	}
	mode := s.FixedMode()
	if mode.Name != s.Mode {
		a.logf("Only a station hears its echo, so %s means %s here.", s.Mode, mode.Name)
	}
	var err error
	c := &content{mode: mode, bar: &progress{}}
	switch given := cmd.Flags().Changed; {
	case given("tone"):
		c.tone, err = positiveSeconds("--tone", flags.toneSeconds)
		c.program = func(w *transmit.Writer) error { return w.Tone(c.tone) }
	case given("pattern") && given("mode") && mode != modem.Default():
		err = usagef("the test pattern is sent only in %s", modem.Default().Name)
	case given("pattern"):
		err = c.usePattern(flags.pattern, flags.frames)
	case given("raw") && !protocols.Traits(mode).RawFrames:
		err = usagef("%s has no raw frames, and %s would take them for files: use --file",
			mode.Name, protocols.Traits(mode).Name)
	case flags.raw == stdio:
		err = c.useRaw(cmd.Context(), a.stdin, "standard input")
	case given("raw"):
		err = c.useRawFile(cmd.Context(), flags.raw)
	default:
		err = c.useLink(s, flags, given, a.seed)
	}
	if err != nil {
		c.close()
	}
	return c, err
}

func checkContentFlags(cmd *cobra.Command) error {
	given, kinds := cmd.Flags().Changed, 0
	for _, name := range []string{"text", "file", "raw", "pattern", "tone"} {
		if given(name) {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return usagef("say what to send with one of --text, --file, --raw, --pattern or --tone")
	case given("frames") && !given("pattern"):
		return usagef("--frames goes only with --pattern")
	case given("fit") && !given("file"):
		return usagef("--fit goes only with --file")
	}
	return nil
}

// positiveSeconds checks a length that the user gave.
func positiveSeconds(name string, seconds float64) (time.Duration, error) {
	const day = 86400
	if !(seconds > 0 && seconds <= day) {
		return 0, usagef("%s must be more than 0 and at most %d seconds, not %g", name, day, seconds)
	}
	return time.Duration(seconds * float64(time.Second)), nil
}

func (c *content) close() {
	if c.file != nil {
		_ = c.file.Close() // It was only read.
	}
}

func (c *content) length() time.Duration { return c.tone + transmit.AirTime(c.mode, c.frames) }

func (c *content) summary() string {
	if c.tone > 0 {
		return "a tone"
	}
	return fmt.Sprintf("%s of %s, %.1f s", countFrames(c.sent), c.mode.Name, c.sentSeconds)
}

func (c *content) count() { c.countSeconds(c.mode.FrameSeconds) }

func (c *content) countSeconds(frameSeconds float64) {
	c.sent, c.sentSeconds = c.sent+1, c.sentSeconds+frameSeconds
	c.bar.show(c.sentSeconds/c.mode.FrameSeconds/float64(max(c.frames, 1)), countFrames(c.sent))
}

func (c *content) usePattern(name string, frames int) error {
	if frames < 1 {
		return usagef("--frames must be at least 1, not %d", frames)
	}
	labels, err := readPattern(name)
	c.mode, c.frames, c.program = modem.Default(), frames, transmit.Pattern(labels, frames, c.count)
	return err
}

func (c *content) useLink(s settings.Settings, flags *txFlags, given func(string) bool, seed uint64) error {
	senders, err := protocols.NewSenders(s.Operator(), seed)
	if err != nil {
		return err
	}
	sender := senders.For(c.mode)
	c.program = transmit.Queue(sender, c.mode, c.countSeconds)
	if given("text") {
		if flags.text == "" {
			return usagef("--text is empty: there is nothing to send")
		}
		if _, err := sender.Chat(flags.text, nil); err != nil {
			return usagef("--text: %w", err)
		}
		c.frames = sender.FramesLeft(c.mode)
		return nil
	}
	var fit time.Duration
	if given("fit") {
		if fit, err = positiveSeconds("--fit", flags.fitSeconds); err != nil {
			return err
		}
	}
	file, err := transmit.LoadFile(flags.file, c.mode, fit, s.Files.Redundancy())
	if err != nil {
		return err
	}
	parcel, err := transmit.Pack(file, c.mode)
	if err != nil {
		return err
	}
	c.frames = parcel.Frames(c.mode)
	_, err = sender.File(parcel.Packed)
	return err
}

func (c *content) useRawFile(ctx context.Context, path string) (err error) {
	if c.file, err = os.Open(path); err != nil {
		return err
	}
	if info, err := c.file.Stat(); err == nil {
		size := int64(c.mode.PayloadBytes)
		c.frames = int((info.Size() + size - 1) / size)
	}
	return c.useRaw(ctx, c.file, path)
}

// useRaw waits for the first byte, so that an input that is empty or cannot be
// read is refused before the sink is touched.
func (c *content) useRaw(ctx context.Context, r io.Reader, name string) error {
	in := bufio.NewReader(interruptible(ctx, r))
	c.program = transmit.Raw(c.mode, in, c.count)
	switch _, err := in.Peek(1); {
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s is empty: there is nothing to send", name)
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w before there was anything to send", errInterrupted)
	default:
		return err
	}
}
