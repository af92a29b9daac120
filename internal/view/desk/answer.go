package desk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const (
	// closeEnoughHz is half of what HSModem's receiver pulls in.
	closeEnoughHz = 10
	// maxShiftHz is how far from the usual centre a signal may go before a rig's filter cuts it.
	maxShiftHz = 300
)

// ErrFileArriving is why Answer leaves the tuning alone. AnswerNow does not.
var ErrFileArriving = errors.New("is still sending a file, and tuning would lose some of it")

// Answer takes up a station's mode and frequency, or in a recording only tunes to it. It transmits nothing,
// and may take seconds.
func (d *Desk) Answer(h Heard) error { return d.answer(h, true) }

// AnswerNow is Answer, even while the station sends a file.
func (d *Desk) AnswerNow(h Heard) error { return d.answer(h, false) }

func (d *Desk) answer(h Heard, spareFile bool) error {
	s, err := d.takeUp(h, spareFile)
	if err != nil || s.Source == Recording {
		return err
	}
	d.update(func(*Snapshot) {
		d.addLine(Line{Notice: true, Text: "Ready to answer " + cmp.Or(h.Call, "that station") + " in " + s.Active.Mode + "."})
	})
	return d.worked(nil)
}

// takeUp sets the mode and the tuning for a station. It returns the state that it found, with the new mode.
func (d *Desk) takeUp(h Heard, spareFile bool) (s Snapshot, _ error) {
	s = d.Snapshot()
	mode, err := modem.ByName(h.Mode)
	h.Call = cmp.Or(h.Call, "that station")
	if s.Source == Recording && s.showsBand() && h.DownlinkHz != 0 {
		return s, cmp.Or(err, d.Adjust("frequency", formatHz(h.DownlinkHz)), d.receiveToo(mode, &s))
	}
	if err := s.checkAnswer(h, mode); err != nil {
		return s, err
	}
	shiftHz := s.shiftTo(h)
	if spareFile && shiftHz != 0 && s.awaitsFileFrom(h.Call) {
		return s, fmt.Errorf("%s %w", h.Call, ErrFileArriving)
	}
	// A station that hears one of our modes hears them all, so a ladder stays.
	if mode.Carries != modem.KindLink || modem.LadderNamed(s.Active.Mode) == nil {
		if err := d.Adjust("mode", mode.Name); err != nil {
			return s, err
		}
	}
	s.Active.Mode = d.Snapshot().Active.Mode
	if err := d.moveBy(shiftHz, mode, &s); err != nil {
		return s, err
	}
	return s, d.receiveToo(mode, &s)
}

// checkAnswer says why a station cannot be answered. Its mode is nil if unknown.
func (s *Snapshot) checkAnswer(h Heard, mode *modem.Mode) error {
	switch {
	case s.Scanning() && h.DownlinkHz == 0 && s.Station.Receive.Scan.View == scan.Span{}:
		return fmt.Errorf("the frequency of %s is unknown until the beacon is found", h.Call)
	case s.Source != Radio && s.Source != Simulator:
		return errors.New("there is nothing to answer with. Press Radio or Simulator first")
	case h.Replayed != (s.Source == Simulator):
		return fmt.Errorf("%s was not heard on this source", h.Call)
	case s.Station.Busy:
		return errOnAir
	case mode == nil || !mode.CanSend():
		return fmt.Errorf("%s was heard in %s, which cannot be sent", h.Call, h.Mode)
	}
	if segment, protected := qo100.Protected(h.DownlinkHz, mode.BandwidthHz); protected {
		return fmt.Errorf("%s was heard in the segment of the %s, where you must not answer", h.Call, segment.Use)
	}
	return nil
}

// receiveToo makes sure that the tuned channel hears a mode, since the scanner leaves that channel to it.
func (d *Desk) receiveToo(mode *modem.Mode, s *Snapshot) error {
	if !s.Scanning() || mode == nil ||
		slices.Contains([]string{"", modem.Any().Name, mode.Name, mode.Unaided().Name}, s.Active.Receive.Mode) {
		return nil
	}
	return d.Adjust("receive.mode", mode.Name)
}

// shiftTo returns how far our signal is from where a station's was, or 0 if that is close enough.
func (s *Snapshot) shiftTo(h Heard) (shiftHz float64) {
	if s.Station.Receive.DialHz != 0 && h.DownlinkHz != 0 {
		shiftHz = h.DownlinkHz - s.Active.DialHz()
	} else if s.Source == Radio && s.Active.Transmit.Name != "" && h.audioHz != 0 && time.Since(h.Time) < stillThere {
		shiftHz = math.Round(h.audioHz - s.echoShiftHz - sendingCentreHz(s.Active))
	}
	if math.Abs(shiftHz) <= closeEnoughHz {
		return 0
	}
	return shiftHz
}

func (s *Snapshot) awaitsFileFrom(call string) bool {
	return slices.ContainsFunc(s.Station.Incoming(time.Now()), func(file api.Progress) bool {
		return file.From == call && !file.Stalled
	})
}

func (d *Desk) moveBy(shiftHz float64, mode *modem.Mode, s *Snapshot) error {
	switch {
	case shiftHz == 0:
		return nil
	case s.Station.Receive.DialHz != 0:
		return d.Adjust("frequency", formatHz(s.Active.DownlinkHz()+shiftHz))
	}
	return d.shiftAudio(shiftHz, mode, s.Active)
}

// sendingCentreHz returns where the signal lies in the audio that goes to the transmitter.
func sendingCentreHz(s settings.Settings) float64 {
	if s.Transmit.CentreHz == nil {
		return modem.AudioCentreHz
	}
	return *s.Transmit.CentreHz
}

// shiftAudio moves the centre of what is sent. That restarts the station, and is not saved.
func (d *Desk) shiftAudio(shiftHz float64, mode *modem.Mode, active settings.Settings) error {
	centreHz := sendingCentreHz(active) + shiftHz
	if math.Abs(centreHz-modem.AudioCentreHz) > maxShiftHz || centreHz < mode.BandwidthHz/2 {
		return fmt.Errorf("that station is too far off for the audio band. Turn the dials by %+.0f Hz", shiftHz)
	}
	if active.Transmit.CentreHz = &centreHz; active.FrequencyHz != 0 {
		active.FrequencyHz += shiftHz // The band plan is checked against it.
	}
	d.switching.Lock()
	defer d.switching.Unlock()
	if _, state := d.current(); state.Source != Radio {
		return nil // The operator has gone on to something else.
	}
	return d.startRadio(active)
}
