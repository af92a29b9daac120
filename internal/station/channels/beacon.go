package channels

import (
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Unless the scanner hears the multimedia beacon, it gets a channel of its own, which then stays. If the SDR cannot
// see both it and the operator's channel, the main channel visits it for as long as it is watched. A visit changes
// no setting, so the transmitter never moves.

// PullHz is how far from its dial a channel finds a signal.
const PullHz = 1000

type beaconWatch struct {
	api.BeaconWatch
	// refused keeps a tuning that failed from being tried again while the beacon is watched.
	refused bool
}

// Beacon returns how the multimedia beacon is listened to.
func (s *Set) Beacon() api.BeaconWatch { return s.beacon.BeaconWatch }

// WatchBeacon gives the beacon a channel if it is watched, or says what is in the way. It moves no SDR while the
// station is busy.
func (s *Set) WatchBeacon(watched, busy bool) error {
	switch b := &s.beacon; {
	case !watched:
		b.refused, b.Obstacle = false, ""
		return s.EndVisit()
	case b.Visiting && busy:
		return s.EndVisit() // It has answered a call just as the visit began.
	case !b.refused && !b.Visiting:
		b.Obstacle = s.reachBeacon(busy)
	}
	return nil
}

func (s *Set) reachBeacon(busy bool) (obstacle string) {
	if !s.listening {
		return ""
	}
	rx, downlinkHz := s.input.Status(), s.settings.DownlinkHz()
	switch added := s.beacon.Channel != 0; {
	case rx.DialHz == 0 || IsMultimedia(rx.DialHz) && HearsBeacon(s.settings):
		return ""
	case downlinkHz < qo100.LowerEdgeHz || downlinkHz > qo100.UpperEdgeHz:
		return "The SDR is not on QO-100. Choose the usual modes under Satellites, or set the downlink."
	case ScansBeacon(rx) && rx.Scan.Shed == 0, added && inView(rx), !added && s.addBeacon():
		return ""
	case busy:
		return "The SDR has to be moved to the beacon, which waits for the end of the transmission."
	}
	if err := s.moveToBeacon(rx); err != nil {
		s.beacon.refused = true
		return fmt.Sprintf("The beacon on 10489.995 MHz is out of reach: %v.", err)
	}
	return ""
}

func (s *Set) moveToBeacon(rx receive.Status) error {
	err := s.visit()
	// The SDR moves only when it must, so from there it may well see both.
	if err == nil && s.beacon.Channel == 0 && bothFit(rx) {
		if err = s.EndVisit(); err == nil && !s.addBeacon() {
			err = s.visit()
		}
	}
	if err == nil && s.beacon.Channel == 0 && !HearsBeacon(s.settings) {
		s.addBeacon()
	}
	return err
}

func (s *Set) addBeacon() bool {
	s.beacon.Channel, _ = s.Add(api.AddChannel{DownlinkHz: qo100.MultimediaBeaconHz, Mode: modem.MultimediaBeacon().Name})
	return s.beacon.Channel != 0
}

func (s *Set) visit() error {
	there := s.settings
	there.Receive.CentreHz = new(qo100.MultimediaBeaconHz - there.DownlinkHz())
	err := s.tuneMain(there)
	s.beacon.Visiting = err == nil
	return err
}

// EndVisit brings the main channel back to the operator's frequency.
func (s *Set) EndVisit() error {
	if !s.beacon.Visiting {
		return nil
	}
	if err := s.Retune(s.settings); err != nil {
		return fmt.Errorf("cannot tune back from the multimedia beacon: %w", err)
	}
	return nil
}

// IsMultimedia reports whether a frequency is the multimedia beacon's.
func IsMultimedia(downlinkHz float64) bool {
	return math.Abs(downlinkHz-qo100.MultimediaBeaconHz) <= PullHz
}

// ScansBeacon reports whether the scanner has the beacon in view. Until it knows its view, the input's counts.
func ScansBeacon(rx receive.Status) bool {
	if rx.Scan == nil || IsMultimedia(rx.DialHz) {
		return false
	}
	return rx.Scan.View.Holds(qo100.MultimediaBeaconHz) || rx.Scan.View == scan.Span{} && inView(rx)
}

// HearsBeacon reports whether the mode to receive takes in the beacon's.
func HearsBeacon(s settings.Settings) bool {
	beacon := modem.MultimediaBeacon()
	hearers := []string{"", modem.Any().Name, beacon.Name, beacon.AutoDetect().Name}
	return slices.Contains(hearers, s.Receive.Receiving())
}

func inView(rx receive.Status) bool {
	return math.Abs(qo100.MultimediaBeaconHz-rx.ZeroHz) <= receive.UsableShare*rx.Format.RateHz
}

func bothFit(rx receive.Status) bool {
	return math.Abs(qo100.MultimediaBeaconHz-rx.DialHz) <= 2*receive.UsableShare*rx.Format.RateHz
}
