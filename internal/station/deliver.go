package station

import (
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/ssdv"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// What is heard passes two queues, each with a goroutine behind it: the first leads to
// the link layer and the disk, the second to OnEvent. A recording waits for them. A
// live input cannot, and what finds no room is lost.

// backlog is the length of each queue: about 40 minutes of one signal's frames, or 10 s of a full band's.
const backlog = 4096

// dispatch takes an event of the input, on the receiver's goroutine.
func (s *Station) dispatch(e event.Event) {
	if frame, ok := e.(event.Frame); ok {
		frame.Echo = s.hear(frame)
		s.noteActivity(frame)
		s.hearConnection(frame)
		e = frame
	}
	_, last := e.(event.End)
	if !s.disk.Do(s.patient || last, func() { s.unpack(e, s.patient || last) }) {
		s.dropped.Add(1)
	}
}

// emit takes an event from anywhere else, and never waits.
func (s *Station) emit(e event.Event) { s.deliver(e, false) }

func (s *Station) deliver(e event.Event, wait bool) {
	queued := s.config.OnEvent == nil || s.events.Do(wait, func() {
		if n := s.dropped.Swap(0); n > 0 {
			s.config.OnEvent(event.Failuref("The output or the disk was too slow: %d events were lost.", n))
		}
		s.config.OnEvent(e)
	})
	if !queued {
		s.dropped.Add(1)
	}
}

// unpack passes an event on, with all that it holds. Only the disk's goroutine calls it.
func (s *Station) unpack(e event.Event, wait bool) {
	if _, last := e.(event.End); last && s.listingDue {
		s.listDownloads()
	}
	s.deliver(e, wait)
	frame, ok := e.(event.Frame)
	if !ok || !frame.Decoded || s.config.SaveNothing {
		return
	}
	var held []event.Event
	var err error
	switch frame.Kind {
	case modem.KindLink:
		held, err = s.unpackLink(frame)
	case modem.KindHSModem:
		held = s.unpackHSModem(frame)
	case modem.KindTelemetry:
		s.toKISS(frame.Payload)
		held, err = s.savePicture(frame)
	}
	if err != nil {
		held = append(held, noticeOf(err))
	}
	for _, e := range held {
		s.deliver(e, wait)
	}
}

func (s *Station) unpackLink(frame event.Frame) (held []event.Event, _ error) {
	arrival := link.Arrival{At: time.Now(), Length: transmit.AirTime(frame.Mode, 1), PayloadBytes: len(frame.Payload), Channel: frame.Channel}
	heard, err := s.inbox.HandleAt(frame.Payload, arrival)
	channel, echo := frame.Channel, frame.Echo
	for _, e := range heard {
		switch e.Kind {
		case link.Text:
			held = append(held, event.Text{Channel: channel, ID: e.ID, From: e.From, Text: e.Text, Report: e.Report, Echo: echo})
		case link.FileSaved:
			held = append(held, event.File{Channel: channel, ID: e.ID, From: e.From, Name: e.Name, Path: e.Path, SizeBytes: e.Size, Echo: echo})
		case link.Packet:
			if !echo || s.config.Settings.KISSEcho {
				s.toKISS(e.Data)
			}
			held = append(held, event.Packet{Channel: channel, From: e.From, Data: e.Data, Echo: echo})
		}
	}
	s.publishDownloads()
	return held, err
}

// checkSaveDir warns of a folder that would lose the first file. Only the disk's goroutine calls it.
func (s *Station) checkSaveDir() {
	if s.config.SaveNothing || s.currentInput() == nil {
		return
	}
	if err := link.CheckSaveDir(s.config.Settings.Files.LinkConfig().SaveDir); err != nil {
		s.emit(event.Problemf("Files that arrive will be lost: %v.", err))
	}
}

func (s *Station) toKISS(packet []byte) {
	if s.kiss != nil {
		s.kiss.Broadcast(packet)
	}
}

// savePicture announces a picture's files with its first packet; later ones add to them.
func (s *Station) savePicture(frame event.Frame) (held []event.Event, _ error) {
	if frame.Picture == nil {
		return nil, nil
	}
	folder := s.config.Settings.Files.LinkConfig()
	saved, err := ssdv.Save(folder.SaveDir, *frame.Picture, folder.MaxDiskBytes)
	if paths := [2]string{saved.Path, saved.JPEGPath}; saved.Path != "" && paths != s.picturePaths {
		s.picturePaths = paths
		held = append(held, event.File{
			Channel: frame.Channel, From: frame.Mode.Name, Name: filepath.Base(saved.Path), Path: saved.Path,
			SizeBytes: int64(saved.Packets * len(frame.Picture.Packet)), Growing: true, JPEGPath: saved.JPEGPath,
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
