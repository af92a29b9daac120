package desk

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
)

const (
	// closeEnoughHz is half of what HSModem's receiver pulls in.
	closeEnoughHz = 10
	// maxShiftHz is how far from the usual centre a signal may go before a rig's filter cuts it.
	maxShiftHz = 300
)

// Answer takes up a station's mode and frequency. It transmits nothing, and may take seconds.
func (d *Desk) Answer(h Heard) error {
	var s Snapshot
	if err := d.atHome(func() error { s = d.Snapshot(); return nil }); err != nil {
		return err
	}
	mode, err := modem.ByName(h.Mode)
	switch {
	case s.Source != Radio && s.Source != Simulator:
		return errors.New("there is nothing to answer with. Press Radio or Simulator first")
	case h.Replayed != (s.Source == Simulator):
		return fmt.Errorf("%s was not heard on this source", h.Call)
	case s.Station.Busy:
		return errOnAir
	case err != nil || !mode.CanSend():
		return fmt.Errorf("%s was heard in %s, which cannot be sent", h.Call, h.Mode)
	}
	if segment, protected := qo100.Protected(h.DownlinkHz, mode.BandwidthHz); protected {
		return fmt.Errorf("%s was heard in the segment of the %s, where you must not answer", h.Call, segment.Use)
	}
	// A station that hears one of our modes hears them all, so a ladder stays.
	if mode.Carries != modem.KindLink || modem.LadderNamed(s.Active.Mode) == nil {
		if err := d.Adjust("mode", mode.Name); err != nil {
			return err
		}
	}
	s.Active.Mode = d.Snapshot().Active.Mode
	if err := d.moveTo(h, mode, &s); err != nil {
		return err
	}
	d.update(func(*Snapshot) {
		d.addLine(Line{Notice: true, Text: "Ready to answer " + h.Call + " in " + s.Active.Mode + "."})
	})
	return d.worked(nil)
}

// moveTo puts our signal where a station's was.
func (d *Desk) moveTo(h Heard, mode *modem.Mode, s *Snapshot) error {
	onSDR, shiftHz := s.Station.Receive.DialHz != 0, 0.0
	if onSDR && h.DownlinkHz != 0 {
		shiftHz = h.DownlinkHz - s.Active.DialHz()
	} else if s.Source == Radio && s.Active.Transmit.Name != "" && h.audioHz != 0 && time.Since(h.Time) < stillThere {
		shiftHz = math.Round(h.audioHz - s.echoShiftHz - sendingCentreHz(s.Active))
	}
	switch {
	case math.Abs(shiftHz) <= closeEnoughHz:
		return nil
	case slices.ContainsFunc(s.Incoming, func(file Download) bool { return file.From == h.Call && !file.Stalled }):
		return fmt.Errorf("%s is still sending a file, and tuning would lose some of it. Answer when it is over", h.Call)
	case onSDR:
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
