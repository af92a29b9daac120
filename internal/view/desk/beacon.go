package desk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

const maxSpots = 200

// BeaconView is what the multimedia beacon has brought. Each list has the latest first.
type BeaconView struct {
	Bulletins []*Bulletin
	Spots     []link.Spot
	// Narrowband and Wideband are nil until they have been heard.
	Narrowband, Wideband *link.Spectrum
	// Arriving is the file that it is sending, or nil.
	Arriving *api.Progress

	// streamAt is when the main channel last brought a spot or a spectrum.
	streamAt time.Time
	// scanned is what the scanner has had of it, as if that were a channel.
	scanned receive.Channel
}

// foldBeacon takes an event that is the beacon's alone.
func (s *state) foldBeacon(e event.Event) {
	b, now := &s.view.Beacon, time.Now()
	switch e := e.(type) {
	case event.Spot:
		b.noteStream(e.Channel, now)
		if !slices.Contains(b.Spots, e.Spot) {
			b.Spots = prepended(b.Spots, e.Spot, maxSpots)
		}
	case event.Spectrum:
		b.noteStream(e.Channel, now)
		if e.Wideband {
			b.Wideband = &e.Spectrum
		} else {
			b.Narrowband = &e.Spectrum
		}
	case event.Bulletin:
		b.add(newBulletin(e.Bulletin, e.Name, e.Path, now))
	case event.File:
		if !logbook.IsBulletin(e.Name) {
			s.addFile(e)
		}
	case event.Frame:
		if logbook.Scanned(e.Channel) {
			b.addScanned(e)
		}
	}
}

func (b *BeaconView) noteStream(channel int, now time.Time) {
	if channel == 0 {
		b.streamAt = now
	}
}

func (b *BeaconView) addScanned(frame event.Frame) {
	c := &b.scanned
	c.ID, c.DialHz = frame.Channel, qo100.MultimediaBeaconHz
	c.Signal = modem.Signal{State: modem.Failing, Mode: frame.Mode, CN0dB: frame.CN0dB, MERdB: frame.MERdB}
	if frame.DownlinkHz != 0 {
		c.Signal.OffsetHz = frame.DownlinkHz - c.DialHz
	}
	c.Frames.Add(frame.Reception)
	if frame.Decoded {
		c.Signal.State = modem.Decoding
	}
}

func (b *BeaconView) onMain(now time.Time) bool {
	return now.Sub(b.streamAt) < logbook.StreamSilence
}

// sortOutBeacon takes the beacon's files from among those that are arriving.
func (s *Snapshot) sortOutBeacon(incoming []api.Progress) []api.Progress {
	channel, heard := s.BeaconChannel()
	return slices.DeleteFunc(incoming, func(p api.Progress) bool {
		// In some modes a station has no name at first either.
		onBeacon := heard && p.Heard.Channel == channel.ID
		if p.From != "" || !onBeacon && !logbook.IsBulletin(p.Name) {
			return false
		}
		s.Beacon.Arriving = cmp.Or(s.Beacon.Arriving, &p)
		return p.Name != "" && DefaultFit(p.Name) == AsItIs // A picture is worth watching.
	})
}

// SpotCells returns a spot's time, frequency, call sign, spotter and remarks.
func SpotCells(spot link.Spot) []string {
	remarks := spot.Locator
	if spot.CW {
		remarks = fmt.Sprintf("CW %d dB %d wpm", spot.SNRdB, spot.WPM)
	}
	return []string{
		spot.Time, report.When(spot.FreqHz != 0, fmt.Sprintf("%.4f", spot.FreqHz/1e6)), spot.Call, spot.Spotter,
		strings.TrimSpace(remarks + "  " + spot.Comment),
	}
}
