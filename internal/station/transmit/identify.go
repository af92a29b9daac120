package transmit

import (
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// Identify sends the call sign by itself, in frames of a mode.
func (w *Writer) Identify(mode *modem.Mode) error {
	frames, err := protocols.Of(mode).Identify(w.setup.Operator(), mode, w.preceding)
	if err != nil {
		return err
	}
	return Burst(frames).Send(w)
}

// identifyBefore sends the call sign if it is due, unless the frame that comes next sees to that.
func (w *Writer) identifyBefore(frame modem.Frame) error {
	var naming protocol.Naming
	if p := protocols.OfKind(frame.Kind); p != nil {
		naming = p.Naming(frame, w.frames)
	}
	if naming.DueInSeconds > 0 {
		w.callDueSeconds = w.seconds + naming.DueInSeconds
	}
	if naming.Exempt {
		return nil
	}
	return w.identifyIfDue()
}

func (w *Writer) identifyIfDue() error {
	if w.seconds < w.callDueSeconds || w.setup.Call == "" || !w.setup.live() {
		return nil
	}
	// Frames that bear the call sign move the time on by themselves.
	w.callDueSeconds = w.seconds + protocol.IdentifySeconds
	return w.job.Identify(w)
}
