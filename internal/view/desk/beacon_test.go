package desk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTheBeaconFillsOnlyItsPageAndWithinBounds(t *testing.T) {
	for _, channel := range []int{0, 1} {
		d := newDesk(t)
		pretend(d, Radio, "audio:")
		for i := range 2 * maxSpots {
			name := fmt.Sprintf("ANS-%d.blt", i)
			for range 2 { // It sends everything twice.
				d.handle(event.Spot{Channel: channel, Spot: link.Spot{Call: fmt.Sprint(i)}})
				d.handle(event.File{Channel: channel, Name: name, Path: name})
				d.handle(event.Bulletin{Channel: channel, Path: name, Bulletin: link.Bulletin{Title: fmt.Sprint(i)}})
				d.handle(event.File{Channel: channel, Name: "qo100info.html", Path: "qo100info.html"})
			}
		}
		d.handle(event.Spectrum{Channel: channel, Spectrum: link.Spectrum{Wideband: true}})
		d.handle(event.Bulletin{Bulletin: link.Bulletin{Text: strings.Repeat("€", maxBulletinBytes)}})
		s := d.Snapshot()
		b := s.Beacon
		if len(b.Spots) != maxSpots || b.Spots[1].Call != "398" || b.Wideband == nil || b.Narrowband != nil {
			t.Errorf("%d spots, starting %v", len(b.Spots), b.Spots[:2])
		}
		if long := b.Bulletins[0].Text; len(b.Bulletins) != maxBulletins || b.Bulletins[2].Heading() != "ANS-398" ||
			len(long) > maxBulletinBytes+50 || !utf8.ValidString(long) {
			t.Errorf("%d bulletins, the longest of %d bytes", len(b.Bulletins), len(long))
		}
		if len(s.Chat)+len(s.Heard) > 0 || len(s.Gallery) != 1 {
			t.Errorf("channel %d: %d lines, %d stations, %d files", channel, len(s.Chat), len(s.Heard), len(s.Gallery))
		}
		if d.handle(event.File{From: "N1CALL", Name: "a.jpg", Path: "a.jpg"}); len(d.Snapshot().Chat) != 1 {
			t.Error("a station's file was taken for the beacon's")
		}
	}
}

func TestAnUnnamedStationsFileIsNotTakenForTheBeacons(t *testing.T) {
	var s Snapshot
	s.Station.Beacon.Visiting = true
	file := func(name string, channel int) api.Progress {
		return api.Progress{Transfer: link.Transfer{Name: name, Heard: link.Arrival{Channel: channel}}}
	}
	rest := s.sortOutBeacon([]api.Progress{file("notes.txt", scan.FirstChannel), file("page.html", 0)})
	if len(rest) != 1 || rest[0].Name != "notes.txt" || s.Beacon.Arriving.Name != "page.html" {
		t.Errorf("the beacon sends %s, and stations %v", s.Beacon.Arriving.Name, rest)
	}
}

func TestARecordingOfHSModemsOwnBeaconFillsThePage(t *testing.T) {
	path := testkit.Recording(t, "hsmodem/beacon_like.wav")
	d := newDesk(t)
	d.Player.SetFlatOut(true)
	if err := d.Player.OpenRecording(path); err != nil {
		t.Fatal(err)
	}
	watchBeacon(t, d, true, "all of it", func(s Snapshot) bool {
		return len(s.Beacon.Spots) == 3 && len(s.Beacon.Bulletins) == 1 && s.Beacon.Narrowband != nil &&
			!s.Station.Listening
	})
	if s := d.Snapshot(); len(s.Chat)+len(s.Heard) > 0 {
		t.Errorf("it left %q and %v", s.Transcript(), s.Heard)
	}
}

// deskOnSDR listens and transmits on 10489.62 MHz through a fake Pluto.
func deskOnSDR(t *testing.T, rateHz float64, changes ...string) *Desk {
	t.Helper()
	pluto := "pluto://" + plutotest.Start(t, plutotest.Config{}).Address
	d := newDesk(t, append(changes, "call=N0CALL", "frequency=10489.62M", "receive.lnb_offset=9750M",
		"receive.source="+pluto, "receive.rate="+settings.FormatHz(rateHz),
		"transmit.sink="+pluto, "transmit.rate="+settings.FormatHz(rateHz))...)
	if err := d.Devices.UseRadio(); err != nil {
		t.Fatal(err)
	}
	return d
}

func watchBeacon(t *testing.T, d *Desk, watched bool, what string, holds func(s Snapshot) bool) {
	t.Helper()
	d.Tuning.WatchBeacon(watched)
	testkit.Eventually(t, what, func() bool { return holds(d.Snapshot()) })
}

func TestTheBeaconGetsItsOwnChannelWhereTheSDRCanSeeBoth(t *testing.T) {
	// At first this SDR lies too low to see the beacon.
	d := deskOnSDR(t, 600e3)
	watchBeacon(t, d, true, "a channel", func(s Snapshot) bool { return len(s.Station.Receive.Others) > 0 })
	watchBeacon(t, d, true, "the main one at home", func(s Snapshot) bool { return s.Station.Receive.DialHz == 10489.62e6 })
	from := d.Snapshot().Station.Receive.Seconds
	for _, watched := range []bool{false, true} {
		from += 0.1
		watchBeacon(t, d, watched, "more input", func(s Snapshot) bool { return s.Station.Receive.Seconds > from })
	}
	s := d.Snapshot()
	if c, _ := s.BeaconChannel(); c.ID != 1 || c.DialHz != 10489.995e6 || len(s.Station.Receive.Others) != 1 ||
		math.Abs(c.DialHz-s.Station.Receive.ZeroHz) > 252e3 || s.Active.Receive.CentreHz != nil {
		t.Errorf("on %+v about %.0f", c, s.Station.Receive.ZeroHz)
	}
}

func TestAVisitToTheBeaconNeverMovesTheTransmitter(t *testing.T) {
	d := deskOnSDR(t, 400e3)
	visiting := func(s Snapshot) bool {
		if s.Active.FrequencyHz != 10489.62e6 || s.Settings.Receive.CentreHz != nil {
			t.Fatalf("the frequency is %.0f, with %+v to be saved", s.Active.FrequencyHz, s.Settings.Receive)
		}
		return s.Station.Receive.DialHz == 10489.995e6 && strings.Contains(s.BeaconState(), "own channel is not heard")
	}
	watchBeacon(t, d, true, "the visit", visiting)
	watchBeacon(t, d, false, "its end", func(s Snapshot) bool { return s.Station.Receive.DialHz == 10489.62e6 })
	watchBeacon(t, d, true, "another", visiting)
	if err := d.Sending.Tone(); err != nil || d.Snapshot().Station.Receive.DialHz != 10489.62e6 {
		t.Fatalf("it sent while listening elsewhere: %v", err)
	}
	watchBeacon(t, d, true, "patience", func(s Snapshot) bool {
		return strings.Contains(s.BeaconState(), "waits for the end")
	})
	d.Stop()
	watchBeacon(t, d, true, "a third", visiting)
	if err := cmp.Or(d.Close(), d.Settings.Save(nil)); err != nil || d.Snapshot().Settings.Receive.CentreHz != nil {
		t.Errorf("the visit was saved: %v", err)
	}
}

func TestAStationThatHearsOneModeStillGetsTheBeacon(t *testing.T) {
	d := deskOnSDR(t, 400e3, "receive.mode=32apsk")
	watchBeacon(t, d, true, "a channel", func(s Snapshot) bool { c, _ := s.BeaconChannel(); return c.ID == 1 })
}

func TestWrapKeepsEveryLetterWithinTheWidth(t *testing.T) {
	got := Wrap("The quick brown fox jumps\n\n  over", 20)
	if !slices.Equal(got, []string{"The quick brown fox", "jumps", "", "  over"}) {
		t.Errorf("got %q", got)
	}
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`([aü]{0,50}[ \n]{1,2}){0,9}`).Draw(t, "text")
		columns := rapid.IntRange(20, 40).Draw(t, "columns")
		lines := Wrap(text, columns)
		letters := strings.NewReplacer(" ", "", "\n", "").Replace
		if letters(strings.Join(lines, "")) != letters(text) ||
			slices.ContainsFunc(lines, func(line string) bool { return utf8.RuneCountInString(line) > columns }) {
			t.Fatalf("got %q", lines)
		}
	})
}
