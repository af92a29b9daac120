package desk

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// BeaconChannel returns the channel that is on the multimedia beacon, or else the main one and false.
func (s *Snapshot) BeaconChannel() (receive.Channel, bool) {
	rx := s.Station.Receive
	if s.Watching {
		return receive.Channel{}, false
	}
	if len(rx.Others) > 0 {
		return rx.Others[0], true
	}
	if c := s.Beacon.scanned; channels.ScansBeacon(rx) {
		if !slices.ContainsFunc(rx.Scan.Signals, func(signal scan.Signal) bool { return signal.Channel == c.ID }) {
			c.Signal.State = modem.Searching
		}
		return c, true
	}
	return rx.Channel, channels.IsMultimedia(rx.DialHz) || s.Station.Beacon.Visiting || s.Beacon.onMain(time.Now())
}

// BeaconState says how the multimedia beacon is being received, or what to do to hear it.
func (s *Snapshot) BeaconState() string {
	c, found := s.BeaconChannel()
	away := report.When(s.Station.Beacon.Visiting, " Your own channel is not heard until you leave this page.")
	switch rx := s.Station.Receive; {
	case !s.Station.Listening || s.Station.Pace == api.Paused:
		return s.Diagnosis()
	case s.Watching:
		return "The multimedia beacon is not received while passes are watched."
	case s.Station.Beacon.Obstacle != "":
		return sentence(s.Station.Beacon.Obstacle)
	case found && c.Signal.State == modem.Decoding:
		return fmt.Sprintf("Receiving the multimedia beacon at %.1f dB-Hz: %d frames, %d lost.%s",
			c.Signal.CN0dB, c.Frames.Good(), c.Frames.Lost(), away)
	case found && c.Signal.State == modem.Failing:
		return fmt.Sprintf("The multimedia beacon is at %.1f dB-Hz, and its frames fail; they need %.1f.%s",
			c.Signal.CN0dB, modem.MultimediaBeacon().ThresholdCN0dB, away)
	case rx.DialHz == 0 && !channels.HearsBeacon(s.Active):
		return "Only " + s.Active.Receive.Receiving() + " is being received. Choose " + usualModes +
			" under Satellites."
	case rx.DialHz != 0 || s.Source == Simulator:
		return cmp.Or(labelled(rx.Deafness()), "Searching for the multimedia beacon on 10489.995 MHz.") + away
	case s.Source == Recording:
		return "This page fills from a recording of the multimedia beacon, which is on 10489.995 MHz."
	}
	return "Tune the receiver to 10489.9935 MHz, upper sideband, with a filter of 3 kHz or more. Do not transmit there."
}
