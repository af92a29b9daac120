package logbook

import (
	"path/filepath"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// StreamSilence is how long after a spot or a spectrum the main channel still counts as on the multimedia beacon.
const StreamSilence = 30 * time.Second

// Scanned reports whether a channel is one of the scanner's, and so not the tuned one.
func Scanned(channel int) bool { return channel >= scan.FirstChannel }

// IsBulletin reports whether a file's name is that of one of the multimedia beacon's news texts.
func IsBulletin(name string) bool { return strings.EqualFold(filepath.Ext(name), ".blt") }

// place is where one of the scanner's channels lies.
type place struct {
	// downlinkHz is 0 if unknown.
	downlinkHz float64
	multimedia bool // whether it holds that beacon
}

// channelMap knows where the channels lie, for only a frame bears its frequency, and which of them hold the
// multimedia beacon.
type channelMap struct {
	// Of the scanner's stream of new channels it keeps two generations, each of more than can be open at once.
	recent, older map[int]place
	// mainHz is the downlink of the main channel's latest frame, and streamAt the time of its latest spot or spectrum.
	mainHz   float64
	streamAt time.Time
}

func (m *channelMap) of(channel int) place {
	if known, ok := m.recent[channel]; ok {
		return known
	}
	return m.older[channel]
}

func (m *channelMap) set(channel int, to place) {
	if m.recent == nil || len(m.recent) >= 2*scan.MaxChannels {
		m.recent, m.older = map[int]place{}, m.recent
	}
	m.recent[channel] = to
}

// take reports whether an event is the beacon's alone, and so is to stay out of the chat, the log and the list
// of stations.
func (m *channelMap) take(e event.Event, now time.Time) bool {
	switch e := e.(type) {
	case event.Frame:
		if e.Channel == 0 {
			m.mainHz = e.DownlinkHz
		} else if Scanned(e.Channel) {
			m.set(e.Channel, place{e.DownlinkHz, m.of(e.Channel).multimedia || channels.IsMultimedia(e.DownlinkHz)})
		}
		// The channel may instead be a watch's, on a satellite.
		return m.holdsBeacon(e.Channel) && e.Kind != modem.KindLines
	case event.Operator:
		return m.holdsBeacon(e.Channel)
	case event.Text:
		return m.beaconSent(e.Channel, e.From, now)
	case event.File:
		return m.beaconSent(e.Channel, e.From, now) || e.From == "" && IsBulletin(e.Name)
	case event.Spot:
		m.noteStream(e.Channel, now)
	case event.Spectrum:
		m.noteStream(e.Channel, now)
	case event.Bulletin:
	default:
		return false
	}
	return true
}

// noteStream takes a channel that has brought what only the beacon sends.
func (m *channelMap) noteStream(channel int, now time.Time) {
	if channel == 0 {
		m.streamAt = now
	} else if Scanned(channel) {
		m.set(channel, place{m.of(channel).downlinkHz, true})
	}
}

// holdsBeacon reports whether a channel other than the main one is on the beacon.
func (m *channelMap) holdsBeacon(channel int) bool {
	return channel != 0 && (!Scanned(channel) || m.of(channel).multimedia)
}

// beaconSent counts on the beacon not naming itself, as a station does.
func (m *channelMap) beaconSent(channel int, from string, now time.Time) bool {
	mainHoldsIt := now.Sub(m.streamAt) < StreamSilence || channels.IsMultimedia(m.mainHz)
	return m.holdsBeacon(channel) || channel == 0 && from == "" && mainHoldsIt
}
