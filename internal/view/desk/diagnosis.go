package desk

import (
	"cmp"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// Diagnosis says what is going on, and, when nothing decodes, the likely reason.
func (s *Snapshot) Diagnosis() string {
	switch {
	case s.Source == None:
		return "Not listening. Press Radio or Simulator, or open a recording."
	case s.Source == CableTest:
		return "Testing the cable."
	case s.Station.Stuck:
		return "The transmitter does not turn off. Trying until it does; if that lasts, switch it off by hand."
	case s.Station.Pace == station.Paused:
		return "Paused."
	case s.Station.Listening && s.Station.Receive.Locked():
		return s.diagnoseSignal()
	case s.Station.Listening:
		return s.diagnoseSilence()
	case s.Source == Recording && len(s.Station.Activity) == 0 &&
		s.Station.Receive.Frames.Good()+s.Station.Receive.Frames.Lost() == 0:
		return "The recording has ended without a frame. If it is of another satellite, choose that under Satellites."
	case s.Source == Recording:
		return "The recording has ended."
	case s.Active.Receive.Name == "":
		return "No input is chosen, so the station can only transmit. Pick one under Settings."
	}
	return "The input has gone. Reception resumes when it returns."
}

func (s *Snapshot) diagnoseSignal() string {
	switch rx := s.Station.Receive; {
	case rx.Trouble.Now != "":
		return rx.Trouble.Now
	case s.voice:
		return "Receiving HSModem's digital voice" + report.When(rx.From != "", " from "+rx.From) +
			", which is not played."
	case rx.From == "" && s.Beacon.onMain(time.Now()):
		return "Receiving the multimedia beacon. See the Beacon page."
	case rx.From != "":
		return "Receiving " + report.Sender(rx.From) + "."
	}
	return "Receiving."
}

func (s *Snapshot) diagnoseSilence() string {
	switch rx := s.Station.Receive; {
	case s.Source == Simulator && s.SimulatedDish && !s.Station.Uplink.Held:
		return "The simulated SDR transmits off its frequency, as a real one does. Press Find uplink."
	case s.Source == Simulator && s.Station.OnAir:
		return "Sending; nothing is heard yet. If that lasts, the C/N0 under Test is too low."
	case s.Scanning() && len(rx.Scan.Signals) > 0:
		return fmt.Sprintf("Nothing on the tuned channel, and %d decoded elsewhere. Click on a label to tune to it.",
			len(rx.Scan.Signals))
	case s.Source == Simulator:
		return "The simulated channel is idle. Send a message or a picture."
	case rx.Deafness() != "":
		return labelled(rx.Deafness())
	case narrowed(rx, s.Active.Receive.CentreHz):
		return "No signal at the marked frequency. Click on one in the waterfall."
	case s.Active.ReceiveMode() == modem.Any():
		return "No signal of a known mode is in the input."
	}
	return fmt.Sprintf("No signal of %s is in the input. If you see another kind, choose it under Satellites.",
		cmp.Or(s.Active.Receive.Mode, "qomodem's or HSModem's"))
}

func narrowed(rx receive.Status, centreHz *float64) bool { return rx.DialHz != 0 || centreHz != nil }
