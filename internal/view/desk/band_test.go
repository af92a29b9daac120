package desk

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// scanFrame is a frame on the scanner's nth channel.
func scanFrame(n int, call string, downlinkHz float64) event.Frame {
	frame := frameFrom(call)
	frame.Channel, frame.DownlinkHz = scan.FirstChannel+n, downlinkHz
	return frame
}

func overhear(d *Desk, n int, call string, downlinkHz float64, text string) {
	d.handle(scanFrame(n, call, downlinkHz))
	d.handle(event.Text{Channel: scan.FirstChannel + n, From: call, Text: text})
}

func TestABusyBandLeavesTheTunedChannelsAffairsAlone(t *testing.T) {
	d := newDesk(t, "call=N0CALL", "frequency=10489.62M")
	pretend(d, Radio, "audio:")
	hearText(d, event.Text{From: "N1CALL", Text: "on the channel"})
	overhear(d, 0, "N1CALL", 10489.62e6, "on the channel") // That is no new message.
	if chat := d.Snapshot().Chat; len(chat) != 1 {
		t.Errorf("the chat has %v", chat)
	}
	for n := range 5 * scan.MaxChannels {
		overhear(d, n, fmt.Sprintf("N%dX", n%160), 10489.64e6, "CQ")
		d.handle(event.File{Channel: scan.FirstChannel + n, From: "N1X", Name: "a.jpg", Path: fmt.Sprint(n)})
	}
	s := d.Snapshot()
	if len(s.Chat) != 1+maxOverheard || s.Chat[0].Elsewhere != "" || s.Received != 1 ||
		!strings.HasSuffix(s.Chat[maxOverheard].String(), "Z  [10489.640]  N79X  CQ") {
		t.Errorf("%d received of %d lines, the last %q", s.Received, len(s.Chat), s.Chat[len(s.Chat)-1])
	}
	if len(s.Heard) != 161 || len(s.Gallery) != maxGallery || s.Pattern != (modem.PatternResult{}) {
		t.Errorf("%d stations, %d files, pattern %+v", len(s.Heard), len(s.Gallery), s.Pattern)
	}
	s.Station.Receive.Scan = &scan.Status{}
	if report := s.Macros(time.Now())[1].Text; !strings.HasPrefix(report, "N1CALL de") {
		t.Errorf("the report is %q", report)
	}
	if err := d.Close(); err != nil {
		t.Fatal(err)
	}
	if log, _, err := logbook.Load(logbook.Folder(d.Settings.Path())); err != nil || len(log.Messages) != 1 || len(log.Stations) != 161 {
		t.Errorf("stored %d messages and %d stations, %v", len(log.Messages), len(log.Stations), err)
	}
}

func TestTheScannerFillsTheBeaconsPageWithoutRetuning(t *testing.T) {
	d := deskOnSDR(t, 1.2e6, "receive.scan=true")
	watchBeacon(t, d, true, "the scanner", func(s Snapshot) bool { return s.Scanning() })
	if running, _ := d.store.current(); do(running, api.WatchBeacon{On: true}) != nil {
		t.Fatal("the beacon is not watched")
	}
	frame := scanFrame(0, "", qo100.MultimediaBeaconHz+20)
	d.handle(frame)
	d.handle(event.Text{Channel: frame.Channel, Text: "not chat"})
	d.handle(event.Spot{Channel: frame.Channel, Spot: link.Spot{Call: "N1CALL"}})
	s := d.Snapshot()
	if len(s.Station.Receive.Others) > 0 || s.Station.Beacon != (api.BeaconWatch{}) || len(s.Beacon.Spots) != 1 ||
		strings.Contains(s.Transcript(), "not chat") {
		t.Errorf("%+v, with %q", s.Beacon, s.Transcript())
	}
	s.Station.Receive.Scan = &scan.Status{Signals: []scan.Signal{{Channel: frame.Channel}}}
	if got := s.BeaconState(); got != "Receiving the multimedia beacon at 51.2 dB-Hz: 1 frames, 0 lost." {
		t.Errorf("it says %q", got)
	}
}

func TestTheMiddleBeaconGivesWayToOtherFrames(t *testing.T) {
	d := newDesk(t)
	for i, step := range []struct{ channel, want int }{{scan.FirstChannel, 1}, {scan.FirstChannel, 2}, {0, 1}, {scan.FirstChannel, 1}} {
		frame := frameFrom("")
		frame.Channel, frame.Kind = step.channel, modem.KindTelemetry
		if d.handle(frame); len(d.Snapshot().Frames) != step.want {
			t.Errorf("step %d: %d frames", i, len(d.Snapshot().Frames))
		}
	}
}

func TestTheGalleryKeepsToTheDownloadsOnShow(t *testing.T) {
	s := Snapshot{FileView: FileView{drawings: map[link.ID]drawing{5: {}, 6: {}, 7: {}}}}
	s.Station.Receive.Scan, s.Active.FrequencyHz = &scan.Status{}, 10489.62e6
	s.Heard = []Heard{{Station: logbook.Station{Call: "N9", DownlinkHz: 10489.62e6}}}
	var incoming []api.Progress
	for id := range link.ID(10) {
		incoming = append(incoming, api.Progress{Transfer: link.Transfer{ID: id, From: fmt.Sprintf("N%d", id)}, Stalled: id == 7})
	}
	var got []link.ID
	for _, download := range s.chooseArriving(incoming) {
		got = append(got, download.ID)
	}
	if !slices.Equal(got, []link.ID{9, 5, 6, 0}) {
		t.Errorf("it shows %v", got)
	}
}

func TestTheListHasTheBandByFrequencyAndThenTheRest(t *testing.T) {
	s, mode := Snapshot{Source: Radio}, modem.Default()
	s.Station.Listening, s.Active.Receive.Name = true, "audio:"
	for _, call := range []string{"N3", "N2", "N1"} {
		s.Heard = append(s.Heard, Heard{Station: logbook.Station{Call: call}})
	}
	for i, sender := range []scan.Sender{
		{Call: "N1", On: true},
		{AgoSeconds: 9},
		{Call: "N2", AgoSeconds: 5.5},
		{Call: "N3", AgoSeconds: lingerSeconds + 1},
		{On: true},
		{Call: "N0CALL", Echo: true},
	} {
		sender.Mode, sender.FreqHz = mode, 300*float64(i)
		s.Station.Activity = append(s.Station.Activity, sender)
	}
	var rows []string
	for _, sender := range s.Senders() {
		rows = append(rows, sender.Title()+" "+sender.When(time.Now()))
	}
	if got := strings.Join(rows, ", "); got != "N1 on, N2 5 s, ? on, N3 1 Jan" || len(s.Band()) != 4 {
		t.Errorf("it lists %s, and labels %d", got, len(s.Band()))
	}
}

func TestEachSenderHasOneLabelWhereItWasLastHeard(t *testing.T) {
	const zeroHz = 10489.8e6
	s, mode := Snapshot{Source: Radio}, modem.Default()
	s.Station.Listening, s.Station.Receive.ZeroHz = true, zeroHz
	s.Station.Activity = []scan.Sender{
		// These were heard again just after the SDR moved, before their downlink was known.
		{Mode: modem.MultimediaBeacon(), FreqHz: qo100.MultimediaBeaconHz - zeroHz, On: true},
		{Call: "N1", Mode: mode, FreqHz: -200e3, On: true},
		{Call: "N1", Mode: mode, DownlinkHz: 10489.6e6, On: true, AgoSeconds: 1},
		// One has moved, and the other sends on two frequencies.
		{Call: "N2", Mode: mode, DownlinkHz: 10489.61e6, AgoSeconds: 8},
		{Call: "N2", Mode: mode, DownlinkHz: 10489.62e6, AgoSeconds: 3},
		{Call: "N3", Mode: mode, DownlinkHz: 10489.63e6, On: true},
		{Call: "N3", Mode: mode, DownlinkHz: 10489.64e6, On: true, AgoSeconds: 0.2},
		{Mode: modem.MiddleBeacon(), DownlinkHz: 10489.747e6, On: true, AgoSeconds: 9},
		{Mode: modem.MiddleBeacon(), DownlinkHz: qo100.BeaconHz, On: true, AgoSeconds: 1},
		{Mode: modem.MultimediaBeacon(), DownlinkHz: qo100.MultimediaBeaconHz, On: true, AgoSeconds: 1},
	}
	var got []string
	for _, sender := range s.Band() {
		got = append(got, fmt.Sprintf("%s %.0f", sender.Title(), (sender.AtHz-10489e6)/1e3))
	}
	if want := []string{"Multimedia 995", "N1 600", "N2 620", "N3 630", "N3 640", "Beacon 750"}; !slices.Equal(got, want) {
		t.Errorf("the labels are %q", got)
	}
}

func TestWhatWasHeldForOneSourceNeverGoesOutOnAnother(t *testing.T) {
	d := newDesk(t)
	if err := d.Simulation.Start(); err != nil {
		t.Fatal(err)
	}
	held := &InUseError{Clash: api.Clash{FreeHz: 10489.6e6}, run: -1}
	for _, send := range []func(*InUseError) error{d.Sending.Anyway, d.Sending.OnFree} {
		if err := send(held); !errors.Is(err, errOtherSource) {
			t.Errorf("got %v", err)
		}
	}
}
