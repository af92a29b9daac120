package desk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	maxSpots = 200
	// streamSilence is how long after a spot or a spectrum the main channel still counts as on the beacon.
	streamSilence = 30 * time.Second
)

// BeaconView is what the multimedia beacon has brought. Each list has the latest first.
type BeaconView struct {
	Bulletins []*Bulletin
	Spots     []hslink.Spot
	// Narrowband and Wideband are nil until they have been heard.
	Narrowband, Wideband *hslink.Spectrum
	// Arriving is the file that it is sending, or nil.
	Arriving *api.Progress

	// streamAt is when the main channel last brought a spot or a spectrum.
	streamAt time.Time
	// scanned is what the scanner has had of it, as if that were a channel.
	scanned receive.Channel
}

// beaconEvent reports whether an event is the beacon's alone, and so is to stay out of
// the chat, the log and the list of stations. The caller holds d.mu.
func (d *Desk) beaconEvent(e event.Event) bool {
	b := &d.state.Beacon
	// Unlike a station, the beacon does not name itself.
	sentBy := func(channel int, from string) bool {
		return d.beaconHas(channel) || channel == 0 && from == "" && (b.onMain(d.now()) || d.visitsBeacon())
	}
	switch e := e.(type) {
	case event.Spot:
		if d.noteStream(e.Channel); !slices.Contains(b.Spots, e.Spot) {
			b.Spots = prepended(b.Spots, e.Spot, maxSpots)
		}
	case event.Spectrum:
		if d.noteStream(e.Channel); e.Wideband {
			b.Wideband = &e.Spectrum
		} else {
			b.Narrowband = &e.Spectrum
		}
	case event.Bulletin:
		b.add(newBulletin(e.Bulletin, e.Name, e.Path, d.now()))
	case event.File:
		if !sentBy(e.Channel, e.From) && (e.From != "" || !isBulletin(e.Name)) {
			return false
		}
		if !isBulletin(e.Name) {
			d.fileEvent(e)
		}
	case event.Text:
		return sentBy(e.Channel, e.From)
	case event.Frame:
		if scanned(e.Channel) && d.beaconHas(e.Channel) {
			b.hearScanned(e)
		}
		return d.beaconHas(e.Channel)
	case event.Operator:
		return d.beaconHas(e.Channel)
	default:
		return false
	}
	return true
}

// visitsBeacon is called with d.mu held.
func (d *Desk) visitsBeacon() bool { return d.station != nil && d.station.Status().Beacon.Visiting }

// noteStream takes a channel that has brought what only the beacon sends. The caller holds d.mu.
func (d *Desk) noteStream(channel int) {
	if channel == 0 {
		d.state.Beacon.streamAt = d.now()
	} else if scanned(channel) {
		d.places.set(channel, place{d.places.of(channel).downlinkHz, true})
	}
}

// beaconHas reports whether a channel other than the main one is on the beacon. The caller holds d.mu.
func (d *Desk) beaconHas(channel int) bool {
	return channel != 0 && (!scanned(channel) || d.places.of(channel).multimedia)
}

func (b *BeaconView) hearScanned(frame event.Frame) {
	c := &b.scanned
	c.ID, c.DialHz = frame.Channel, qo100.MultimediaBeaconHz
	c.Signal = modem.Signal{State: modem.Failing, Mode: frame.Mode, CN0dB: frame.CN0dB, MERdB: frame.MERdB}
	if frame.DownlinkHz != 0 {
		c.Signal.OffsetHz = frame.DownlinkHz - c.DialHz
	}
	if c.Frames.Add(frame.Reception); frame.Decoded {
		c.Signal.State = modem.Decoding
	}
}

func (b *BeaconView) onMain(now time.Time) bool {
	return now.Sub(b.streamAt) < streamSilence
}

// sortOutBeacon takes the beacon's files from among those that are arriving.
func (s *Snapshot) sortOutBeacon(incoming []api.Progress) []api.Progress {
	channel, heard := s.BeaconChannel()
	return slices.DeleteFunc(incoming, func(p api.Progress) bool {
		// An HSModem station has no name at first either.
		if onBeacon := heard && p.Heard.Channel == channel.ID; p.From != "" || !onBeacon && !isBulletin(p.Name) {
			return false
		}
		s.Beacon.Arriving = cmp.Or(s.Beacon.Arriving, &p)
		return p.Name != "" && DefaultFit(p.Name) == AsItIs // A picture is worth watching.
	})
}

// SpotCells returns a spot's time, frequency, call sign, spotter and remarks.
func SpotCells(spot hslink.Spot) []string {
	remarks := spot.Locator
	if spot.CW {
		remarks = fmt.Sprintf("CW %d dB %d wpm", spot.SNRdB, spot.WPM)
	}
	return []string{
		spot.Time, report.When(spot.FreqHz != 0, fmt.Sprintf("%.4f", spot.FreqHz/1e6)), spot.Call, spot.Spotter,
		strings.TrimSpace(remarks + "  " + spot.Comment),
	}
}
