package pluto

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const (
	// maxValueBytes is a page, the most that the kernel gives for an attribute.
	maxValueBytes = 4096
	// maxEmptyLines keeps a peer that sends nothing else from holding us.
	maxEmptyLines = 8
	// channelMask selects the first I and Q.
	channelMask = "00000003"
)

// refusal is a Linux errno from the daemon, whatever system we run on.
type refusal int

const (
	noAttribute refusal = 2
	noChannel   refusal = 6
	notOpen     refusal = 9
	busy        refusal = 16
	noDevice    refusal = 19
	invalid     refusal = 22
	timedOut    refusal = 110
)

var refusalCauses = map[refusal]string{
	noAttribute: "no such attribute",
	noChannel:   "no such channel",
	notOpen:     "the stream is not open",
	busy:        "busy (is another program using it?)",
	noDevice:    "no such device (is this a Pluto?)",
	invalid:     "invalid value",
	timedOut:    "the hardware timed out",
}

func (r refusal) Error() string {
	if cause, ok := refusalCauses[r]; ok {
		return "refused: " + cause
	}
	return fmt.Sprintf("refused with Linux error %d", int(r))
}

func isRefusal(err error) bool {
	var r refusal
	return errors.As(err, &r)
}

// replies parses what the daemon sends.
type replies struct{ *bufio.Reader }

func (r replies) line() (string, error) {
	for range maxEmptyLines {
		raw, err := r.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			return "", unexpected(string(raw))
		} else if err != nil {
			return "", err
		}
		if line := strings.TrimSpace(string(raw)); line != "" {
			return line, nil
		}
	}
	return "", unexpected("\n")
}

// count reads the number that starts every reply, which may be 0 to limit.
func (r replies) count(limit int) (int, error) {
	line, err := r.line()
	if err != nil {
		return 0, err
	}
	n, err := strconv.ParseInt(line, 10, 32)
	switch {
	case err != nil || int(n) > limit:
		return 0, unexpected(line)
	case n < 0:
		return 0, refusal(-n)
	}
	return int(n), nil
}

// value reads the answer to READ.
func (r replies) value() (string, error) {
	n, err := r.count(maxValueBytes)
	if err != nil {
		return "", err
	}
	raw := make([]byte, n+1)
	if _, err := io.ReadFull(r, raw); err != nil {
		return "", err
	}
	if raw[n] != '\n' {
		return "", unexpected(string(raw))
	}
	return strings.Trim(string(raw), "\x00 \r\n"), nil
}

// block reads the answer to READBUF, which must fill data.
func (r replies) block(data []byte) error {
	for filled := 0; filled < len(data); {
		n, err := r.count(len(data) - filled)
		if err != nil {
			return err
		}
		if n == 0 {
			return fmt.Errorf("the daemon ended a block after %d of %d bytes", filled, len(data))
		}
		if filled == 0 {
			if mask, err := r.line(); err != nil {
				return err
			} else if mask != channelMask {
				return fmt.Errorf("the daemon sends channels %+.20q instead of %s", mask, channelMask)
			}
		}
		if _, err := io.ReadFull(r, data[filled:filled+n]); err != nil {
			return err
		}
		filled += n
	}
	return nil
}

func unexpected(text string) error {
	return fmt.Errorf("unexpected answer %+.40q (is this a Pluto's IIO daemon?)", text)
}
