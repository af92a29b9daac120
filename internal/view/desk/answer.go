package desk

import (
	"errors"
	"fmt"
	"math"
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
	switch s.Active.Mode = d.Snapshot().Active.Mode; {
	case s.Station.Receive.DialHz != 0 && h.DownlinkHz != 0:
		err = d.Adjust("frequency", formatHz(h.DownlinkHz-(s.Active.DialHz()-s.Active.DownlinkHz())))
	case s.Source == Radio && h.audioHz != 0 && time.Since(h.Time) < stillThere:
		err = d.moveAudioCentre(h, mode, s.Active)
	}
	if err == nil {
		d.update(func(*Snapshot) {
			d.addLine(Line{Notice: true, Text: "Ready to answer " + h.Call + " in " + d.activeSettings().Mode + "."})
		})
	}
	return err
}

// sendingCentreHz returns where the signal lies in the audio that goes to the transmitter.
func sendingCentreHz(s settings.Settings) float64 {
	if s.Transmit.CentreHz == nil {
		return modem.AudioCentreHz
	}
	return *s.Transmit.CentreHz
}

// moveAudioCentre puts our signal where a station's was. That restarts the station, and is not saved.
func (d *Desk) moveAudioCentre(h Heard, mode *modem.Mode, active settings.Settings) error {
	d.mu.Lock()
	centreHz := math.Round(h.audioHz - d.chat.echoShiftHz)
	d.mu.Unlock()
	shiftHz := centreHz - sendingCentreHz(active)
	switch {
	case math.Abs(shiftHz) <= closeEnoughHz || active.Transmit.Name == "":
		return nil
	case math.Abs(centreHz-modem.AudioCentreHz) > maxShiftHz || centreHz < mode.BandwidthHz/2:
		return fmt.Errorf("%s is too far off for the audio band. Turn the dials by %+.0f Hz, and then transmit",
			h.Call, shiftHz)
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
