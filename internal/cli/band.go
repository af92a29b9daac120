package cli

import (
	"errors"
	"strconv"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

var errNoScan = errors.New("the station does not scan the band: that takes an SDR, and the setting receive.scan")

// placeOf returns the frequency to print before an event that did not come on the tuned channel.
func (s *session) placeOf(e event.Event) string {
	if channel, ok := channelOf(e); ok && channel >= scan.FirstChannel {
		return s.elsewhere
	}
	return ""
}

func (s *session) showBand(string) error {
	status := s.station.Status()
	if status.Receive.Scan == nil {
		return errNoScan
	}
	s.app.logActivity(status.Activity)
	return nil
}

// whenClear sends at once unless the channel is in use, and then lets the operator choose. A script
// could not, so it only gets the station's warning.
func (s *session) whenClear(send func() error) error {
	clash := s.station.Clash()
	waits := clash != nil && s.console.editor != nil
	if waits && len(s.deferred) == maxHeldLines {
		return errors.New("too much is waiting for the channel")
	}
	if s.deferred = append(s.deferred, send); !waits {
		return s.sendDeferred()
	}
	s.app.logf("%s Not sent yet: /free moves and sends, /anyway sends here, /stop drops it.", clash)
	return nil
}

func (s *session) sendDeferred() (err error) {
	for _, send := range s.deferred {
		err = errors.Join(err, send())
	}
	s.deferred = nil
	return err
}

func (s *session) sendAnyway(string) error {
	if len(s.deferred) == 0 {
		return errors.New("nothing is waiting for the channel")
	}
	return s.sendDeferred()
}

func (s *session) moveToFree(string) error {
	band := s.station.Status().Receive.Scan
	if band == nil {
		return errNoScan
	}
	hz := band.FreeHz(s.station.Settings().FrequencyHz, s.station.Mode().BandwidthHz)
	if hz == 0 {
		return errors.New("no free channel of the digital segment is in view")
	}
	if err := s.set("frequency", strconv.FormatFloat(hz, 'f', -1, 64)); err != nil {
		return err
	}
	return s.sendDeferred()
}
