package desk

import (
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
)

// TakesFiles reports whether a station was heard in a mode that carries connections.
func (h Heard) TakesFiles() bool {
	mode, err := modem.ByName(h.Mode)
	return err == nil && h.Call != "" && mode.CanSend() && mode.Carries == modem.KindLink
}

// Deliver tunes to a station as Answer does, calls it and sends it a file. The chat then tells whether
// that arrived. It may take seconds.
func (d *Desk) Deliver(to Heard, file *link.File) error {
	if !to.TakesFiles() {
		return fmt.Errorf("%s was heard in %s, which carries no connections", to.Call, to.Mode)
	}
	stops := d.stopCount()
	if _, state := d.current(); state.Source == Recording {
		return errNoTransmitter
	}
	if _, err := d.takeUp(to, true); err != nil {
		return err
	}
	if d.stopCount() != stops {
		return errors.New("stopped before " + to.Call + " was called")
	}
	running, state := d.current()
	if to.Replayed != (state.Source == Simulator) {
		return errOtherSource
	}
	return d.transmit(running, &state, api.Ask{What: api.Deliver{To: to.Call, File: file}, Alone: true})
}

// MayAnswer reports whether a call could make the station transmit with nobody there. A TNC counts
// even without a host, since one may come and listen at any moment.
func (s *Snapshot) MayAnswer() bool {
	transmits := s.Source == Simulator || s.Source == Radio && s.Active.Transmit.Name != ""
	return transmits && (s.Active.Answer || s.Active.TNCPort != 0)
}
