package transmit

import (
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
)

// identifySeconds is the longest that the air goes without the call sign.
const identifySeconds = 300

// identity is what a Writer knows of the call sign on the air.
type identity struct {
	dueSeconds float64
	// hsCounter is that of the latest of HSModem's frames, which a station frame must keep. hsLocked
	// is set while nothing else has followed that frame.
	hsCounter int
	hsLocked  bool
}

// note takes a frame that starts at a time, after so many others, and reports whether it may go even
// though the call sign is due.
func (id *identity) note(frame modem.Frame, seconds float64, framesBefore int) (exempt bool) {
	if frame.Kind == modem.KindLink {
		id.dueSeconds = seconds + identifySeconds
	}
	hs, ok := hslink.ParseFrame(frame.Payload)
	if !ok || frame.Kind != modem.KindHSModem {
		return false
	}
	if hs.Type == hslink.TypeStation {
		// The next may have to wait for the frame that is then going out.
		id.dueSeconds = seconds + identifySeconds - frame.Mode.FrameSeconds
	}
	// HSModem locks on a file's opening copies, and would miss a call sign that came before them.
	_, opening := hs.FileHeader()
	return opening && framesBefore < frame.Mode.OpeningFrames
}

// follow takes a frame that has gone out.
func (id *identity) follow(frame modem.Frame) {
	hs, _ := hslink.ParseFrame(frame.Payload)
	id.hsCounter, id.hsLocked = hs.Counter, frame.Kind == modem.KindHSModem
}

// Identify sends the call sign by itself: in a link frame, or in HSModem's station frames.
func (w *Writer) Identify(mode *modem.Mode) (err error) {
	if mode.Carries != modem.KindHSModem {
		sender, err := link.NewSender(w.setup.Call, 0)
		if err != nil {
			return err
		}
		return w.Frame(modem.Frame{Mode: mode, Kind: modem.KindLink, Payload: sender.Next(mode.PayloadBytes)})
	}
	copies := hslink.StationCopies
	if !w.identity.hsLocked {
		copies = lockingStationFrames(mode)
	}
	frame := hsFrame(mode, operator(w.setup.Settings).Frame(w.identity.hsCounter))
	for ; copies > 0 && err == nil; copies-- {
		err = w.Frame(frame)
	}
	return err
}

// lockingStationFrames last about 3 s, which is longer than HSModem takes to lock on a fair signal.
func lockingStationFrames(mode *modem.Mode) int { return mode.OpeningFrames / 2 }

// withStationFrames adds those that a Writer puts into a long run of HSModem's frames.
func withStationFrames(mode *modem.Mode, frames int) int {
	between := int(identifySeconds/mode.FrameSeconds) - hslink.StationCopies
	return frames + frames/between*hslink.StationCopies
}
