package desk

import (
	"cmp"
	"errors"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/api"
)

// ToggleHearing plays the tuned channel through the operator's sound card, or else the
// default one, or stops that.
func (d *Desk) ToggleHearing() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.station == nil {
		return errors.New("there is nothing to hear yet")
	}
	d.playback.hearing = !d.station.Status().Monitoring
	return do(d.station, d.monitorConfig())
}

// monitorConfig guards the operator's transmitter under the simulator and a recording too,
// for it is still plugged in. The caller holds d.mu.
func (d *Desk) monitorConfig() api.Monitor {
	if !d.playback.hearing {
		return api.Monitor{}
	}
	s := d.state.Settings
	return api.Monitor{Card: cmp.Or(s.Receive.Monitor, string(radio.Audio)), Transmitter: s.Transmit.Name}
}
