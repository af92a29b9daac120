package desk

import (
	"errors"

	"github.com/qomodem/qomodem/internal/station/api"
)

// InUseError says that nothing was sent, because the tuned channel is in use or meant for other signals.
// The station holds what was to be sent, for SendAnyway or SendOnFree.
type InUseError struct {
	api.Clash
	// run is that of the station, which keeps what was meant for the simulator off the radio.
	run int
}

// send hands the station something to send, unless the operator must be asked first.
func (d *Desk) send(what api.Sending) error {
	running, state := d.current()
	return d.transmit(running, &state, api.Ask{What: what, Alone: true})
}

var errOtherSource = errors.New("the source has changed, so nothing was sent")

// SendAnyway sends what was held, on the channel that is in use.
func (d *Desk) SendAnyway(held *InUseError) error { return d.answerClash(held, api.SendHeld{}) }

// SendOnFree tunes to the channel that was offered, and sends what was held. If that channel has been
// taken meanwhile, it returns another InUseError.
func (d *Desk) SendOnFree(held *InUseError) error {
	err := d.answerClash(held, api.MoveToFree{DownlinkHz: held.FreeHz})
	if s := d.Snapshot(); s.Source == Radio && s.Run == held.run && s.Active.FrequencyHz == held.FreeHz {
		return errors.Join(err, d.keep("frequency", formatHz(held.FreeHz)))
	}
	return err
}

func (d *Desk) answerClash(held *InUseError, answer api.Command) error {
	running, state := d.current()
	if state.Run != held.run {
		return errOtherSource
	}
	return d.transmit(running, &state, answer)
}
