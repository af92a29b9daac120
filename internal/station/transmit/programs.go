package transmit

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/link"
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
			if err := w.Frame(modem.Frame{Mode: mode, Kind: modem.KindRaw, Last: last, Payload: payload[:n]}); err != nil {
				return err
			}
			if sent(); last {
				return nil
			}
		}
	}
}

// Link sends link-layer frames from next, up to one that is marked last.
func Link(next func() modem.Frame) Program {
	return func(w *Writer) error {
		for {
			frame := next()
			if err := w.Frame(frame); err != nil || frame.Last {
				return err
			}
		}
	}
}

// NextLinkFrame takes a frame from a sender. It is the last if that empties it.
func NextLinkFrame(sender *link.Sender, mode *modem.Mode) modem.Frame {
	payload := sender.Next(mode.PayloadBytes)
	return modem.Frame{Mode: mode, Kind: modem.KindLink, Last: !sender.Pending(), Payload: payload}
}

// Pattern sends a test pattern in a number of frames. It calls sent after each.
func Pattern(labels []byte, frames int, sent func()) Program {
	return func(w *Writer) error {
		for range frames {
			if err := w.Frame(modem.Frame{Mode: modem.Default(), Kind: modem.KindPattern, Payload: labels}); err != nil {
				return err
			}
			sent()
		}
		return nil
	}
}

// AirTime returns how long a number of frames take.
func AirTime(mode *modem.Mode, frames int) time.Duration {
	return time.Duration(float64(frames) * mode.FrameSeconds * float64(time.Second))
}

// LoadFile reads a file and prepares it for sending. If fit is not 0, the file
// must be a picture, and is scaled down until it takes no longer than that.
func LoadFile(path string, mode *modem.Mode, fit time.Duration, redundancy float64) (*link.File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	data, err := io.ReadAll(io.LimitReader(f, link.MaxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > link.MaxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", path, link.MaxFileBytes)
	}
	var file *link.File
	if fit > 0 {
		file, err = link.FitPicture(filepath.Base(path), data, int(fit.Seconds()/mode.FrameSeconds), mode.PayloadBytes, redundancy)
	} else {
		file, err = link.PrepareFile(filepath.Base(path), data, redundancy)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// LoadPattern reads and checks a file of test pattern labels.
func LoadPattern(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	labels, err := io.ReadAll(io.LimitReader(f, modem.PatternLabels+1))
	if err != nil {
		return nil, err
	}
	if len(labels) > modem.PatternLabels {
		return nil, fmt.Errorf("%s: a pattern has %d bytes, and this file is longer", name, modem.PatternLabels)
	}
	if _, err := modem.NewPatternCounter(labels); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return labels, nil
}
