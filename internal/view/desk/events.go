package desk

import "github.com/qomodem/qomodem/internal/station/event"

// handle takes an event from the station. It does no more than copy.
func (d *Desk) handle(e event.Event) {
	if d.OnEvent != nil {
		d.OnEvent(e)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if frame, ok := e.(event.Frame); ok && scanned(frame.Channel) {
		d.places.note(frame)
	}
	if d.beaconEvent(e) {
		return
	}
	d.noteEvent(e)
	d.fileEvent(e)
	d.playbackEvent(e)
	d.checkEvent(e)
	switch e := e.(type) {
	case event.Frame:
		if !scanned(e.Channel) {
			d.counter.Add(e.Reception)
			d.state.Pattern = d.counter.Result()
		}
	case event.Uplink:
		if e.Corrected && d.state.Source == Radio {
			d.state.Settings.Transmit.UplinkErrorHz = new(e.ErrorHz)
		}
	case event.End:
		if e.Err != nil {
			d.takeNotice(event.Failuref("%s", sentence(e.Err.Error())))
		}
	case event.Notice:
		d.takeNotice(e)
	}
}
