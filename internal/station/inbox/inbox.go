// Package inbox takes chat, packets, files and pictures out of frames, and saves them.
package inbox

import (
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/ssdv"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Inbox waits for the disk. It is not safe for concurrent use.
type Inbox struct {
	folder  link.ReceiverConfig
	own     *link.Receiver
	hsmodem *hslink.Receiver
	// picturePaths are those of the latest picture's packets and JPEG.
	picturePaths [2]string
	// latest is when the latest frame began, which as a rule is the one that completes a file.
	latest time.Time
}

// New returns an inbox, which the caller must close.
func New(folder link.ReceiverConfig) (*Inbox, error) {
	own, err := link.NewReceiver(folder)
	if err != nil {
		return nil, err
	}
	return &Inbox{folder: folder, own: own, hsmodem: hslink.NewReceiver(own.Folder())}, nil
}

// Close releases the partial files.
func (in *Inbox) Close() error { return errors.Join(in.own.Close(), in.hsmodem.Close()) }

// Unpack returns all that a decoded frame holds.
func (in *Inbox) Unpack(frame event.Frame, now time.Time) (held []event.Event) {
	in.latest = frame.Time
	var err error
	switch frame.Kind {
	case modem.KindLink:
		held, err = in.unpackLink(frame, now)
	case modem.KindHSModem:
		held = in.unpackHSModem(frame, now)
	case modem.KindTelemetry:
		held, err = in.savePicture(frame)
	}
	if err != nil {
		held = append(held, noticeOf(err))
	}
	return held
}

func (in *Inbox) unpackLink(frame event.Frame, now time.Time) (held []event.Event, _ error) {
	channel, echo := frame.Channel, frame.Echo
	heard, err := in.own.HandleAt(frame.Payload, link.Arrival{
		At: now, Length: transmit.AirTime(frame.Mode, 1), PayloadBytes: len(frame.Payload), Channel: channel,
	})
	for _, e := range heard {
		switch e.Kind {
		case link.Text:
			held = append(held, event.Text{
				Channel: channel, Time: frame.Time, ID: e.ID, From: e.From, Text: e.Text, Report: e.Report, Echo: echo,
			})
		case link.FileSaved:
			held = append(held, event.File{
				Channel: channel, Time: frame.Time, ID: e.ID, From: e.From, Name: e.Name, Path: e.Path, SizeBytes: e.Size,
				Echo: echo,
			})
		case link.Packet:
			held = append(held, event.Packet{Channel: channel, Time: frame.Time, From: e.From, Data: e.Data, Echo: echo})
		}
	}
	return held, err
}

// savePicture announces a picture's files with its first packet; later ones add to them.
func (in *Inbox) savePicture(frame event.Frame) (held []event.Event, _ error) {
	if frame.Picture == nil {
		return nil, nil
	}
	saved, err := ssdv.Save(in.folder.SaveDir, *frame.Picture, in.folder.MaxDiskBytes)
	if paths := [2]string{saved.Path, saved.JPEGPath}; saved.Path != "" && paths != in.picturePaths {
		in.picturePaths = paths
		held = append(held, event.File{
			Channel: frame.Channel, Time: frame.Time, From: frame.Mode.Name, Name: filepath.Base(saved.Path),
			Path: saved.Path, SizeBytes: int64(saved.Packets * len(frame.Picture.Packet)),
			Growing: true, JPEGPath: saved.JPEGPath,
		})
	}
	if saved.JPEGPath != "" {
		held = append(held, event.Picture{
			From: frame.Mode.Name, Path: saved.JPEGPath, Packets: saved.Packets,
			WidthPixels: saved.Pixels.X, HeightPixels: saved.Pixels.Y,
		})
	}
	return held, err
}

// SaveDelivered verifies and saves a file that has come through a connection.
func (in *Inbox) SaveDelivered(from string, object []byte) (events []event.Event, saved bool) {
	file, err := in.own.SaveObject(from, object)
	if file.Path != "" {
		events = append(events, event.File{
			Time: in.latest, ID: file.ID, From: from, Name: file.Name, Path: file.Path, SizeBytes: file.Size,
		})
	}
	if err != nil {
		events = append(events, noticeOf(err))
	}
	return events, file.Path != ""
}

// HoldsFiles reports whether any wait for their sender to name itself.
func (in *Inbox) HoldsFiles() bool { return in.hsmodem.Waiting() }

// Overdue returns those files whose sender has not done so by a time in the input.
func (in *Inbox) Overdue(seconds float64) []event.Event {
	return in.fileEvents(in.hsmodem.Overdue(seconds))
}

// Downloads returns the files that are unfinished, the latest heard first.
func (in *Inbox) Downloads() []link.Transfer {
	downloads := append(in.own.Progress(), in.hsmodem.Progress()...)
	slices.SortStableFunc(downloads, func(a, b link.Transfer) int { return b.Heard.At.Compare(a.Heard.At) })
	return downloads
}
