package transmit

import (
	"bufio"
	"errors"
	"io"
	"time"

	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// Raw cuts a stream into frame payloads, the last padded with zeros. It calls
// sent after each frame.
func Raw(mode *modem.Mode, in *bufio.Reader, sent func()) Program {
	return func(w *Writer) error {
		payload := make([]byte, mode.PayloadBytes)
		for {
			n, err := io.ReadFull(in, payload)
			if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
				return err
			}
			// Any error but the end comes again at the next read.
			_, err = in.Peek(1)
			last := errors.Is(err, io.EOF)
			frame := modem.Frame{Mode: mode, Kind: modem.KindRaw, Last: last, Payload: payload[:n]}
			if err := w.Frame(frame); err != nil {
				return err
			}
			sent()
			if last {
				return nil
			}
		}
	}
}

// Queue sends all that a sender holds. It calls sent after each frame, with its length.
func Queue(sender protocol.Sender, mode *modem.Mode, sent func(seconds float64)) Program {
	return func(w *Writer) error {
		for {
			frame, _ := sender.Next(mode)
			if err := w.Frame(frame); err != nil {
				return err
			}
			sent(frame.Seconds())
			if frame.Last {
				return nil
			}
		}
	}
}

// Pattern sends a test pattern in a number of frames. It calls sent after each.
func Pattern(labels []byte, frames int, sent func()) Program {
	return func(w *Writer) error {
		frame := modem.Frame{Mode: modem.Default(), Kind: modem.KindPattern, Payload: labels}
		for range frames {
			if err := w.Frame(frame); err != nil {
				return err
			}
			sent()
		}
		return nil
	}
}

// AirTime returns how long a number of frames take.
func AirTime(mode *modem.Mode, frames int) time.Duration {
	return Length(float64(frames) * mode.FrameSeconds)
}

// Length returns so many seconds.
func Length(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
