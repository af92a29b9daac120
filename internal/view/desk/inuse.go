package desk

import (
	"errors"

	"github.com/qomodem/qomodem/internal/station"
)

// InUseError says that nothing was sent, because the tuned channel is in use or meant for other signals.
// It holds what was to be sent, for SendAnyway or SendOnFree.
type InUseError struct {
	station.Clash
	// Peer is the station that was to be called, if any. It listens only here, so no free channel is offered.
	Peer    string
	station *station.Station
	enqueue func(*station.Station) error
}

func (e *InUseError) Error() string { return e.String() }

// send is sendRegardless, unless that would fall on another signal.
func (d *Desk) send(enqueue func(*station.Station) error) error {
	return d.sendRegardless(func(running *station.Station) error {
		if clash := running.Clash(); clash != nil {
			return &InUseError{Clash: *clash, station: running, enqueue: enqueue}
		}
		return enqueue(running)
	})
}

var errOtherSource = errors.New("the source has changed, so nothing was sent")

// SendAnyway sends what was held, on the channel that is in use.
func (d *Desk) SendAnyway(held *InUseError) error {
	return d.sendRegardless(held.onItsStation)
}

// SendOnFree tunes to the channel that was offered, and sends what was held. If that channel has been
// taken meanwhile, it returns another InUseError.
func (d *Desk) SendOnFree(held *InUseError) error {
	if running, _ := d.current(); running != held.station {
		return errOtherSource
	}
	if held.FreeHz == 0 {
		return errors.New("no free channel of the digital segment is in view")
	}
	if err := d.Adjust("frequency", formatHz(held.FreeHz)); err != nil {
		return err
	}
	return d.send(held.onItsStation)
}

// onItsStation keeps what was meant for the simulator off the radio.
func (e *InUseError) onItsStation(running *station.Station) error {
	if running != e.station {
		return errOtherSource
	}
	return e.enqueue(running)
}
