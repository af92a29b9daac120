// Package inbox takes chat, packets, files and pictures out of frames, and saves them.
package inbox

import (
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/ssdv"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

// Inbox waits for the disk. It is not safe for concurrent use.
type Inbox struct {
	config    link.ReceiverConfig
	saveIn    *folder.Folder
	receivers []receiver
	// picturePaths are those of the latest picture's packets and JPEG.
	picturePaths [2]string
	// latest is the frame whose time news is given. As a rule it is the one that completes a file.
	latest event.Frame
}

// receiver takes the frames of one kind.
type receiver struct {
	protocol.Receiver
	kind modem.Kind
}

// New returns an inbox, which the caller must close.
func New(config link.ReceiverConfig) (*Inbox, error) {
	saveIn, err := config.Folder()
	if err != nil {
		return nil, err
	}
	in := &Inbox{config: config, saveIn: saveIn}
	for _, p := range protocols.All() {
		in.receivers = append(in.receivers, receiver{p.NewReceiver(saveIn), p.Traits().Kind})
	}
	return in, nil
}

// Close releases the partial files.
func (in *Inbox) Close() (err error) {
	for _, r := range in.receivers {
		err = errors.Join(err, r.Close())
	}
	return err
}

// receiverOf returns nil for a kind that is of no protocol.
func (in *Inbox) receiverOf(kind modem.Kind) protocol.Receiver {
	for _, r := range in.receivers {
		if r.kind == kind {
			return r.Receiver
		}
	}
	return nil
}

// Unpack returns all that a decoded frame holds.
func (in *Inbox) Unpack(frame event.Frame, now time.Time) []event.Event {
	in.latest = frame
	if r := in.receiverOf(frame.Kind); r != nil {
		return in.eventsOf(r.Handle(protocol.Heard{
			Reception: frame.Reception, Channel: frame.Channel, From: frame.From, Echo: frame.Echo, At: now,
		}))
	}
	if frame.Drawing != nil {
		return in.draw(frame, now)
	}
	held, err := in.savePicture(frame)
	if err != nil {
		held = append(held, noticeOf(err))
	}
	return held
}

// savePicture announces a picture's files with its first packet; later ones add to them.
func (in *Inbox) savePicture(frame event.Frame) (held []event.Event, _ error) {
	if frame.Picture == nil {
		return nil, nil
	}
	saved, err := ssdv.Save(in.config.SaveDir, *frame.Picture, in.config.MaxDiskBytes)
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
	file, err := in.receiverOf(modem.KindLink).(protocol.ObjectSaver).SaveObject(from, object)
	if file.Path != "" {
		events = append(events, event.File{
			Time: in.latest.Time, ID: file.ID, From: from, Name: file.Name, Path: file.Path, SizeBytes: file.Size,
		})
	}
	if err != nil {
		events = append(events, noticeOf(err))
	}
	return events, file.Path != ""
}

// HoldsFiles reports whether any wait for their sender to name itself.
func (in *Inbox) HoldsFiles() bool { return slices.ContainsFunc(in.receivers, receiver.Waiting) }

// Overdue returns those files whose sender has not done so by a time in the input.
func (in *Inbox) Overdue(seconds float64) (held []event.Event) {
	for _, r := range in.receivers {
		held = append(held, in.eventsOf(r.Overdue(seconds))...)
	}
	return held
}

// Downloads returns the files that are unfinished, the latest heard first.
func (in *Inbox) Downloads() (downloads []link.Transfer) {
	for _, r := range in.receivers {
		downloads = append(downloads, r.Progress()...)
	}
	slices.SortStableFunc(downloads, func(a, b link.Transfer) int { return b.Heard.At.Compare(a.Heard.At) })
	return downloads
}
