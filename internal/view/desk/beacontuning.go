package desk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Unless the scanner hears the multimedia beacon, it gets a channel of its own, which lasts as long as the input. If
// the SDR cannot see both it and the operator's channel, the main channel visits it for
// as long as it is watched. A visit sets only receive.centre, which is an offset from the
// frequency, so the transmitter never moves.

const (
	// pullHz is how far from its dial a channel finds a signal.
	pullHz     = 1000
	beaconTick = 250 * time.Millisecond
)

// beaconTuning is how the running station listens to the multimedia beacon.
type beaconTuning struct {
	watched atomic.Bool
	wake    chan struct{}

	// mu is held while the station is tuned, and is taken before Desk.mu.
	mu      sync.Mutex
	station *station.Station // that the rest is about
	// added is set once there is a channel, at addedSeconds of the input.
	added        bool
	addedSeconds float64
	// goHome is nil but on a visit.
	goHome func() error
	// refused keeps a tuning that failed from being tried again while the beacon is watched.
	refused bool
}

// WatchBeacon starts or ends the search for the multimedia beacon. It does not wait.
func (d *Desk) WatchBeacon(watched bool) {
	d.beacon.watched.Store(watched)
	select {
	case d.beacon.wake <- struct{}{}:
	default:
	}
}

// SimulateSDR runs the simulator as an SDR, which has other stations and the multimedia beacon in view.
func (d *Desk) SimulateSDR() error {
	if _, state := d.current(); !state.SimulatedDish {
		if err := d.SetSimulatedDish(true); err != nil {
			return err
		}
	}
	return d.Simulate()
}

func (d *Desk) followBeacon() {
	for ticks := time.Tick(beaconTick); ; {
		select {
		case <-d.files.closing:
			return
		case <-ticks:
		case <-d.beacon.wake:
		}
		d.Report(d.tuneForBeacon())
	}
}

func (d *Desk) tuneForBeacon() (err error) {
	t := &d.beacon
	t.mu.Lock()
	defer t.mu.Unlock()
	running, _ := d.current()
	if running != t.station {
		t.station, t.added, t.goHome, t.refused = running, false, nil, false
	}
	obstacle := ""
	switch {
	case running == nil:
	case !t.watched.Load():
		t.refused, err = false, t.endVisit()
	case t.refused:
		return nil
	case t.goHome == nil:
		obstacle = t.reach()
	}
	d.update(func(s *Snapshot) { s.Beacon.obstacle, s.Beacon.visiting = obstacle, t.goHome != nil })
	return err
}

// reach gives the beacon a channel, or says what is in the way.
func (t *beaconTuning) reach() (obstacle string) {
	status, active := t.station.Status(), t.station.Settings()
	rx := status.Receive
	if len(rx.Others) == 0 && rx.Seconds != t.addedSeconds {
		t.added = false // It went with an input that was lost.
	}
	switch {
	case !status.Listening || rx.DialHz == 0 || onMultimedia(rx.Channel) && hearsBeacon(active):
		return ""
	case active.DownlinkHz() < qo100.LowerEdgeHz || active.DownlinkHz() > qo100.UpperEdgeHz:
		return "The SDR is not on QO-100. Choose " + usualModes + " under Satellites, or set the downlink."
	case scansBeacon(rx) && rx.Scan.Shed == 0, t.added && inView(rx), !t.added && t.addChannel():
		return ""
	case status.Busy:
		return "The SDR has to be moved to the beacon, which waits for the end of the transmission."
	}
	err := t.move(rx, active)
	if t.refused = err != nil; t.refused {
		return sentence("the beacon on 10489.995 MHz is out of reach: " + err.Error())
	}
	return ""
}

// move takes the SDR to the beacon.
func (t *beaconTuning) move(rx receive.Status, active settings.Settings) error {
	err := t.visit()
	// The SDR moves only when it must, so from there it may well see both.
	if err == nil && !t.added && bothFit(rx) {
		if err = t.endVisit(); err == nil && !t.addChannel() {
			err = t.visit()
		}
	}
	if err == nil && !t.added && !hearsBeacon(active) {
		t.addChannel()
	}
	return err
}

func isMultimedia(downlinkHz float64) bool {
	return math.Abs(downlinkHz-qo100.MultimediaBeaconHz) <= pullHz
}

func onMultimedia(c receive.Channel) bool { return isMultimedia(c.DialHz) }

// scansBeacon reports whether the scanner has the beacon in view. Until it knows its view, the input's counts.
func scansBeacon(rx receive.Status) bool {
	if rx.Scan == nil || onMultimedia(rx.Channel) {
		return false
	}
	return rx.Scan.View.Holds(qo100.MultimediaBeaconHz) || rx.Scan.View == scan.Span{} && inView(rx)
}

// hearsBeacon reports whether the mode to receive takes in the beacon's.
func hearsBeacon(s settings.Settings) bool {
	return slices.Contains([]string{"", anyHSModem, modem.Any().Name, modem.MultimediaBeacon().Name}, s.Receive.Mode)
}

func inView(rx receive.Status) bool {
	return math.Abs(qo100.MultimediaBeaconHz-rx.ZeroHz) <= receive.UsableShare*rx.Format.RateHz
}

func bothFit(rx receive.Status) bool {
	return math.Abs(qo100.MultimediaBeaconHz-rx.DialHz) <= 2*receive.UsableShare*rx.Format.RateHz
}

func (t *beaconTuning) addChannel() bool {
	tuning := t.station.Settings()
	tuning.FrequencyHz, tuning.Receive.CentreHz = qo100.MultimediaBeaconHz, nil
	tuning.Receive.Mode = modem.MultimediaBeacon().Name
	_, err := t.station.AddChannel(tuning)
	t.added, t.addedSeconds = err == nil, t.station.Status().Receive.Seconds
	return t.added
}

func (t *beaconTuning) visit() error {
	running, home := t.station, t.station.Settings()
	centre, err := home.Field("receive.centre")
	if err != nil {
		return err
	}
	if err = running.Set(centre.Key, formatHz(qo100.MultimediaBeaconHz-home.DownlinkHz())); err == nil {
		t.goHome = func() error { return running.Set(centre.Key, centre.String()) }
	}
	return err
}

func formatHz(hz float64) string { return strconv.FormatFloat(hz, 'f', 0, 64) }

func (t *beaconTuning) endVisit() error {
	if t.goHome == nil {
		return nil
	}
	if err := t.goHome(); err != nil {
		return fmt.Errorf("cannot tune back from the multimedia beacon: %w", err)
	}
	t.goHome = nil
	return nil
}

// atHome does something with the receiver on the operator's own channel, so that nobody
// transmits where they cannot hear, or tunes with the visit's offset still in force.
func (d *Desk) atHome(do func() error) error {
	d.beacon.mu.Lock()
	defer d.beacon.mu.Unlock()
	if running, _ := d.current(); running == d.beacon.station {
		if err := d.beacon.endVisit(); err != nil {
			return err
		}
	}
	return do()
}

// BeaconChannel returns the channel that is on the multimedia beacon, or else the main one and false.
func (s *Snapshot) BeaconChannel() (receive.Channel, bool) {
	rx := s.Station.Receive
	if len(rx.Others) > 0 {
		return rx.Others[0], true
	}
	if c := s.Beacon.scanned; scansBeacon(rx) {
		if !slices.ContainsFunc(rx.Scan.Signals, func(signal scan.Signal) bool { return signal.Channel == c.ID }) {
			c.Signal.State = modem.Searching
		}
		return c, true
	}
	return rx.Channel, onMultimedia(rx.Channel) || s.Beacon.onMain(time.Now())
}

// BeaconState says how the multimedia beacon is being received, or what to do to hear it.
func (s *Snapshot) BeaconState() string {
	c, found := s.BeaconChannel()
	away := report.When(s.Beacon.visiting, " Your own channel is not heard until you leave this page.")
	switch rx := s.Station.Receive; {
	case !s.Station.Listening || s.Station.Pace == station.Paused:
		return s.Diagnosis()
	case s.Beacon.obstacle != "":
		return s.Beacon.obstacle
	case found && c.Signal.State == modem.Decoding:
		return fmt.Sprintf("Receiving the beacon at %.1f dB-Hz: %d frames, %d lost.%s",
			c.Signal.CN0dB, c.Frames.Good(), c.Frames.Lost(), away)
	case found && c.Signal.State == modem.Failing:
		return fmt.Sprintf("The beacon is at %.1f dB-Hz, and its frames fail; they need %.1f.%s",
			c.Signal.CN0dB, modem.MultimediaBeacon().ThresholdCN0dB, away)
	case rx.DialHz == 0 && !hearsBeacon(s.Active):
		return "Only " + s.Active.Receive.Mode + " is being received. Choose " + usualModes + " under Satellites."
	case rx.DialHz != 0 || s.Source == Simulator:
		return cmp.Or(labelled(rx.Deafness()), "Searching for the beacon on 10489.995 MHz.") + away
	case s.Source == Recording:
		return "This page fills from a recording of the multimedia beacon, which is on 10489.995 MHz."
	}
	return "Tune the receiver to 10489.9935 MHz, upper sideband, with a filter of 3 kHz or more. Do not transmit there."
}
