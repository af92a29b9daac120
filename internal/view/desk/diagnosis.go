package desk

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/logbook"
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
	case s.Station.Keyed != "":
		return s.diagnoseKeyed()
	case s.Station.Connection != nil:
		return safetext.Line(s.Station.Connection.String()) + " Stop ends it."
	case s.Station.Pace == api.Paused:
		return "Paused."
	case s.Station.Stalled:
		return "No samples come from the input. Reception resumes when they do."
	case s.Station.Listening && s.Watching:
		return s.diagnoseWatch()
	case s.Station.Listening && s.byEar():
		return s.diagnoseListening()
	case s.Station.Listening && s.diagnoseDrawing() != "":
		return s.diagnoseDrawing()
	case s.Station.Listening && s.Station.Receive.Locked():
		return s.diagnoseSignal()
	case s.Station.Listening:
		return s.diagnoseSilence()
	case s.Source == Recording:
		return s.diagnoseEnd()
	case s.Active.Receive.Name == "":
		return "No input is chosen, so the station can only transmit. Pick one under Settings."
	}
	return "The input has gone. Reception resumes when it returns."
}

// byEar reports whether the data receiver has nothing to say that matters more than the way of listening.
func (s *Snapshot) byEar() bool {
	rx := s.Station.Receive
	return s.Way() != settings.Data && rx.Signal.State != modem.Decoding && rx.Deafness() == "" && !s.uplinkIsOff()
}

func (s *Snapshot) uplinkIsOff() bool {
	return s.Source == Simulator && s.SimulatedDish && !s.Station.Uplink.Held
}

func (s *Snapshot) diagnoseEnd() string {
	frames := s.Station.Receive.Frames
	switch silent := frames.Good()+frames.Lost() == 0 && len(s.Station.Activity) == 0; {
	case silent && s.Station.Receive.Seen() != "":
		return "The recording has ended without a frame. " + s.Station.Receive.Seen()
	case silent && s.Active.ReceiveMode() == modem.Any():
		return "The recording has ended without a frame in any mode. " +
			"A weak satellite may decode if you choose it under Satellites."
	case silent:
		return "The recording has ended without a frame. " +
			"If it is of another satellite, choose that or Any mode under Satellites."
	}
	return "The recording has ended." + s.foundFT8() + s.foundSatellite()
}

// foundSatellite points to the frames of a satellite that the operator did not choose, and so may not expect.
func (s *Snapshot) foundSatellite() string {
	if s.Source != Recording || s.Active.ReceiveMode() != modem.Any() || len(s.Frames) == 0 {
		return ""
	}
	last := s.Frames[len(s.Frames)-1]
	if last.Recording != filepath.Base(s.Active.Receive.Name) {
		return ""
	}
	return " The frames of " + last.Mode.Name + " are under Satellites."
}

func (s *Snapshot) foundFT8() string {
	return report.When(len(s.Decodes) > 0 && s.Decodes[0].Run == s.Run, " The messages are under Operate, FT8.")
}

// diagnoseDrawing tells of a picture that is building up on the tuned channel, if one is.
func (s *Snapshot) diagnoseDrawing() string {
	for _, d := range slices.Backward(s.Drawings) {
		if !d.Elsewhere() && !d.Ended {
			return "Receiving a picture" + report.When(d.From != "", " from "+d.From) + " in " + d.Caption() +
				". It is under Received."
		}
	}
	return ""
}

func (s *Snapshot) diagnoseSignal() string {
	switch rx := s.Station.Receive; {
	case rx.Signal.State != modem.Decoding && rx.Frames.Good() == 0 && rx.Seen() != "":
		return rx.Seen()
	case rx.Trouble.Now != "":
		return rx.Trouble.Now
	case s.voiceOf != "":
		return "Receiving " + s.voiceOf + "'s digital voice" + report.When(rx.From != "", " from "+rx.From) +
			", which is not played."
	case rx.Signal.Mode != nil && logbook.IsFT8(rx.Signal.Mode.Name):
		return "Receiving " + strings.ToUpper(rx.Signal.Mode.Name) + "." + s.foundFT8()
	case rx.From == "" && s.Beacon.onMain(time.Now()):
		return "Receiving the multimedia beacon. See the Multimedia page."
	case rx.From != "":
		return "Receiving " + report.Sender(rx.From) + "."
	}
	return "Receiving." + s.foundSatellite()
}

func (s *Snapshot) diagnoseSilence() string {
	switch rx := s.Station.Receive; {
	case s.uplinkIsOff():
		return "The simulated SDR transmits off its frequency, as a real one does. Press Find uplink."
	case s.Source == Simulator && s.Station.OnAir:
		return "Sending; nothing is heard yet. If that lasts, the C/N0 under Test is too low."
	case logbook.IsFT8(s.Active.Receive.Mode) && rx.Deafness() == "":
		return "Listening for " + strings.ToUpper(s.Active.Receive.Mode) + ". Messages show at the end of each slot."
	case s.Scanning() && len(rx.Scan.Signals) > 0:
		return fmt.Sprintf("Nothing on the tuned channel, and %d decoded elsewhere. Click on a label to tune to it.",
			len(rx.Scan.Signals))
	case s.Source == Simulator:
		return "The simulated channel is idle. Send a message or a picture."
	case rx.Frames.Good() == 0 && rx.Seen() != "":
		return rx.Seen()
	case rx.Deafness() != "":
		return labelled(rx.Deafness())
	case s.Active.Receive.Satellite != "" && s.Active.Receive.CentreHz == nil:
		return s.diagnoseSatellite()
	case narrowed(rx, s.Active.Receive.CentreHz):
		return "No signal to decode is found at the marked frequency. Click on one in the waterfall."
	case s.Active.ReceiveMode() == modem.Any():
		return "No signal of a known mode is found in the input."
	}
	return fmt.Sprintf("No signal of %s is found in the input. If you see another kind, choose it under Satellites.",
		cmp.Or(s.Active.Receive.Receiving(), protocols.Names("or")))
}

func (s *Snapshot) diagnoseSatellite() string {
	text, look := "Listening for "+s.Active.Receive.Satellite, s.Station.Receive.Look
	if look != nil && look.ElevationDeg < 0 {
		return text + ", which is under the horizon. Passes says when it rises."
	}
	needsOrbit := look == nil && s.Source == Radio && s.Tuned() && s.Active.Receive.Doppler == ""
	return text + ". No signal of it is found in the input." +
		report.When(needsOrbit, " To follow its Doppler shift, give your place and its elements under Passes.")
}

func narrowed(rx receive.Status, centreHz *float64) bool { return rx.DialHz != 0 || centreHz != nil }
