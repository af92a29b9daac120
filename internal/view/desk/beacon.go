package desk

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	maxSpots     = 200
	maxBulletins = 64
	// maxBulletinBytes is several times the longest news that one of HSModem's files usually holds.
	maxBulletinBytes = 256 << 10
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
	Arriving *station.Progress

	// obstacle says why the input does not hold it.
	obstacle string
	// visiting is set while the main channel has left the operator's frequency for it.
	visiting bool
	// streamAt is when the main channel last brought a spot or a spectrum.
	streamAt time.Time
}

// Bulletin is a news text in the save folder.
type Bulletin struct {
	hslink.Bulletin
	Path string
	Time time.Time
}

// Heading names the bulletin in a list. Titles alone are often a bare number.
func (b *Bulletin) Heading() string {
	name := filepath.Base(b.Path)
	name = strings.TrimSuffix(name, filepath.Ext(name))
	return safetext.Line(name + report.When(!strings.Contains(name, b.Title), ": "+b.Title))
}

func isBulletin(name string) bool { return strings.EqualFold(filepath.Ext(name), ".blt") }

// beaconEvent reports whether an event is the beacon's alone, and so is to stay out of
// the chat, the log and the list of stations. The caller holds d.mu.
func (d *Desk) beaconEvent(e event.Event) bool {
	b := &d.state.Beacon
	stream := func(channel int) {
		if channel == 0 {
			b.streamAt = d.now()
		}
	}
	// Unlike a station, the beacon does not name itself.
	sentBy := func(channel int, from string) bool { return channel != 0 || from == "" && b.onMain(d.now()) }
	switch e := e.(type) {
	case event.Spot:
		if stream(e.Channel); !slices.Contains(b.Spots, e.Spot) {
			b.Spots = prepended(b.Spots, e.Spot, maxSpots)
		}
	case event.Spectrum:
		if stream(e.Channel); e.Wideband {
			b.Wideband = &e.Spectrum
		} else {
			b.Narrowband = &e.Spectrum
		}
	case event.Bulletin:
		b.addBulletin(Bulletin{e.Bulletin, e.Path, d.now()})
	case event.File:
		if !sentBy(e.Channel, e.From) && (e.From != "" || !isBulletin(e.Name)) {
			return false
		}
		if !isBulletin(e.Name) {
			d.fileEvent(e)
		}
	case event.Text:
		return e.Channel != 0
	case event.Frame:
		return e.Channel != 0
	case event.Operator:
		return e.Channel != 0
	default:
		return false
	}
	return true
}

func (b *BeaconView) onMain(now time.Time) bool {
	return b.visiting || now.Sub(b.streamAt) < streamSilence
}

// addBulletin leaves one that comes round again in its place.
func (b *BeaconView) addBulletin(next Bulletin) {
	if len(next.Text) > maxBulletinBytes {
		next.Text = strings.ToValidUTF8(strings.Clone(next.Text[:maxBulletinBytes]), "") + "\n\n[The rest is in the file.]"
	}
	if slices.ContainsFunc(b.Bulletins, func(old *Bulletin) bool { return old.Bulletin == next.Bulletin }) {
		return
	}
	b.Bulletins = prepended(b.Bulletins, &next, maxBulletins)
}

// prepended returns a new list.
func prepended[T any](list []T, entry T, limit int) []T {
	return append([]T{entry}, list[:min(len(list), limit-1)]...)
}

// sortOutBeacon takes the beacon's files from among those that are arriving.
func (s *Snapshot) sortOutBeacon(incoming []station.Progress) []station.Progress {
	_, heard := s.BeaconChannel()
	return slices.DeleteFunc(incoming, func(p station.Progress) bool {
		if p.From != "" || !heard && !isBulletin(p.Name) {
			return false
		}
		s.Beacon.Arriving = cmp.Or(s.Beacon.Arriving, &p)
		// A picture is worth watching, and a file on another channel may be a station's.
		return p.Name != "" && DefaultFit(p.Name) == AsItIs && (isBulletin(p.Name) || !s.hearsStation())
	})
}

func (s *Snapshot) hearsStation() bool {
	return s.Station.Receive.Locked() && !s.Beacon.onMain(time.Now())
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

// Wrap breaks a text into lines of at most so many characters, at spaces where it can.
func Wrap(text string, columns int) (lines []string) {
	const leastColumns = 20
	columns = max(columns, leastColumns)
	for line := range strings.Lines(text) {
		rest := []rune(strings.TrimRight(line, " \n"))
		for len(rest) > columns {
			end := columns
			for end > 0 && rest[end] != ' ' {
				end--
			}
			if end == 0 {
				lines, rest = append(lines, string(rest[:columns])), rest[columns:]
			} else {
				lines, rest = append(lines, string(rest[:end])), rest[end+1:]
			}
		}
		lines = append(lines, string(rest))
	}
	return lines
}
