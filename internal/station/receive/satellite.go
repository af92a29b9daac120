package receive

import (
	"path/filepath"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/ssdv"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/legacy/format"
)

// satellite is the decoder for a mode of package legacy.
type satellite struct {
	session      *Session
	mode         *format.Mode
	receiver     format.Receiver
	startSeconds float64 // of the receiver's input, within the session's
	picturePath  string  // of the latest picture
}

func (s *Session) newSatellite(mode *format.Mode, config format.Config) (*satellite, error) {
	receiver, err := mode.NewReceiver(config)
	return &satellite{session: s, mode: mode, receiver: receiver, startSeconds: s.current.Seconds}, err
}

func (d *satellite) process(samples []complex64) {
	d.deliver(d.receiver.Process(samples))
	status := &d.session.current
	if status.View = d.receiver.State(); status.View.Locked {
		const holdSeconds = 0.5
		status.Signal = Signal{
			Mode: d.mode.Name, Decoded: true, AtSeconds: status.Seconds, OffsetHz: status.View.FreqHz, CN0dB: status.View.CN0dB,
			MarginDB: status.View.CN0dB - d.mode.ThresholdCN0dB, MERdB: status.View.CN0dB - dsp.DB(d.mode.SymbolRateHz), holdSeconds: holdSeconds,
		}
	}
}

func (d *satellite) flush() { d.deliver(d.receiver.Flush()) }

func (d *satellite) deliver(frames []format.Frame) {
	s := d.session
	for _, frame := range frames {
		frame.StartSeconds += d.startSeconds
		if s.tuner != nil {
			frame.FreqHz += s.tuner.signalHz()
		}
		s.current.Frames.addSatellite(frame.CN0dB)
		s.emit(event.Satellite{Mode: d.mode, Frame: frame})
		// A session without a link layer saves nothing.
		if frame.Picture != nil && s.config.Link != nil {
			d.save(*frame.Picture)
		}
	}
}

// save announces a picture's file with its first packet; later ones add to it.
func (d *satellite) save(part format.PicturePart) {
	folder := d.session.config.Files.LinkConfig()
	path, packets, err := ssdv.Save(folder.SaveDir, part, folder.MaxDiskBytes)
	if err != nil {
		d.session.emit(event.Failuref("%v", err))
	} else if path != d.picturePath {
		d.picturePath = path
		d.session.emit(event.File{From: d.mode.Name, Name: filepath.Base(path), Path: path, SizeBytes: int64(packets * len(part.Packet)), Growing: true})
	}
}
