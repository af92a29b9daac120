package station

import (
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/station/event"
)

// startKISS opens the KISS port, if the settings name one.
func (s *Station) startKISS() (err error) {
	if s.settings.KISS == "" {
		return nil
	}
	send := s.sendPacket
	if s.config.ListenOnly {
		send = nil
	}
	if s.kiss, err = kiss.Listen(s.settings.KISS, send); err == nil && s.settings.KISSWait {
		s.kissClient = s.kiss.AwaitClient()
	}
	return err
}

// awaitKISSClient holds a recording back. A live input cannot wait, so the port keeps its frames.
func (s *Station) awaitKISSClient() {
	if s.kissClient == nil || !s.patient {
		return
	}
	s.emit(event.Notef("Waiting for a KISS client."))
	select {
	case <-s.kissClient:
	case <-s.ctx.Done():
	}
}

// stampKISS puts a frame's time ahead of it in the disk's queue, from which its packets go to the port.
func (s *Station) stampKISS(e event.Event) {
	if frame, ok := e.(event.Frame); ok && frame.Decoded && s.kiss != nil && s.config.Settings.KISSTimestamps {
		heard := s.TimeAt(frame.StartSeconds)
		s.disk.Do(s.patient, func() { s.kiss.Stamp(heard) })
	}
}
