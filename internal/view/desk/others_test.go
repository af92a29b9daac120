package desk

import (
	"errors"
	"fmt"
	"image"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

func inFT8(t *testing.T, text string, downlinkHz, seconds float64) event.Frame {
	t.Helper()
	mode, err := modem.ByName("ft8")
	if err != nil {
		t.Fatal(err)
	}
	frame := event.Frame{Channel: scan.FirstChannel, DownlinkHz: downlinkHz}
	frame.Mode, frame.Kind, frame.Decoded, frame.CN0dB, frame.StartSeconds = mode, modem.KindTelemetry, true, 24, seconds
	frame.Text, frame.Fields = text, []modem.Field{{Name: "from", Text: strings.Fields(text)[1]}}
	return frame
}

func TestFT8HasAListOfItsOwn(t *testing.T) {
	d := newDesk(t, "call=N0CALL")
	for range 2 {
		d.handle(inFT8(t, "CQ N1CALL JO62", 10489.541234e6, 75))
	}
	s := d.Snapshot()
	if len(s.Decodes) != 1 || len(s.Chat)+len(s.Frames) != 0 || len(s.Heard) != 1 || s.Macros(time.Now())[1].Text != "" {
		t.Fatalf("it has %+v, %+v, %+v and %+v", s.Decodes, s.Chat, s.Frames, s.Heard)
	}
	if m := s.Decodes[0]; fmt.Sprintf("%s %.0f %.0f %v", m.When(), m.SNRdB, m.OffsetHz, m.IsCQ()) != "+1:15 -10 1234 true" {
		t.Errorf("it lists %+v", m)
	}
	for n := range maxDecodes {
		d.handle(inFT8(t, "N0CALL N1CALL -10", 10489.541e6, float64(90+15*n)))
	}
	if all := d.Snapshot().Decodes; len(all) != maxDecodes || all[maxDecodes-1].IsCQ() || !s.Decodes[0].IsCQ() {
		t.Errorf("it keeps %d, or has changed a snapshot", len(all))
	}
}

func TestTheRestOfTheBandIsListedBelowWhatCanBeAnswered(t *testing.T) {
	d := newDesk(t)
	d.handle(frameFrom("N9CALL"))
	d.handle(inFT8(t, "CQ N3CALL JO62", 10489.5405e6, 0))
	d.handle(inFT8(t, "CQ N4CALL JO62", 10489.5425e6, 0))
	s := d.Snapshot()
	s.Station.Listening = true
	s.Station.Receive.Scan = &scan.Status{Others: []scan.Other{
		{Emission: scan.CW, DownlinkHz: 10489.52e6, On: true},
		{Emission: scan.Voice, DownlinkHz: 10489.7014e6, DialBelowHz: 1400, On: true},
		{Emission: scan.Carrier, DownlinkHz: 10489.8e6, AgoSeconds: lingerSeconds + 1},
	}}
	s.Station.Activity = []scan.Sender{
		{Mode: inFT8(t, "CQ N3CALL", 0, 0).Mode, DownlinkHz: 10489.5415e6, On: true},
		{Mode: &modem.Mode{Name: "sstv"}, DownlinkHz: 10489.61e6, On: true},
		{Call: "N1CALL", Mode: modem.Default(), DownlinkHz: 10489.62e6, On: true},
	}
	var rows []string
	for _, sender := range s.Senders() {
		row := sender.Title()
		if !sender.Answerable() {
			row += " " + s.placeOf(sender).String()
		}
		rows = append(rows, row)
	}
	const want = "N1CALL, N9CALL, CW 10489.520 CW, FT8 10489.5415 Data, SSTV 10489.610 Data, voice 10489.700 USB, " +
		"N4CALL 10489.5415 Data, N3CALL 10489.5415 Data"
	if got := strings.Join(rows, ", "); got != want {
		t.Errorf("it lists %s", got)
	}
}

func TestListeningToAnotherSignalLeavesTheTransmitterAlone(t *testing.T) {
	pluto := "pluto://" + plutotest.Start(t, plutotest.Config{}).Address
	d := newDesk(t, "call=N0CALL", "frequency=10489.62", "mode=hs-4410", "receive.source="+pluto, "receive.rate=400k",
		"receive.beacon_lock=false", "receive.lnb_offset=9750M", "transmit.sink="+pluto, "transmit.rate=400k")
	d.Cards.OpenLoudspeaker = func() (radio.Sink, error) { return loudspeaker{closed: make(chan struct{})}, nil }
	want := func(err error, centreHz float64, way settings.Listening, received string) {
		t.Helper()
		s := d.Snapshot()
		if a := s.Active; err != nil || a.FrequencyHz != centreHz || s.Way() != way || a.Receive.Mode != received ||
			a.Mode != "hs-4410" || s.Settings.Receive.Mode != "" {
			t.Fatalf("%v: on %.0f in %s, receiving %q and sending %s", err, a.FrequencyHz, s.Way(), a.Receive.Mode, a.Mode)
		}
	}
	want(d.Devices.UseRadio(), 10489.62e6, settings.Data, "")
	ft8 := Sender{Role: FT8Channel, Heard: Heard{Station: logbook.Station{Mode: "ft8"}}, AtHz: 10489.5415e6}
	voice := Sender{Role: Undecoded, Emission: scan.Voice, AtHz: 10489.7014e6, dialBelowHz: 1400}
	want(d.Tuning.ListenTo(ft8), 10489.5415e6, settings.Data, "ft8")
	want(d.Tuning.ListenTo(voice), 10489.7015e6, settings.USB, "")
	want(d.Tuning.ListenTo(Sender{Role: Undecoded, Emission: scan.Carrier, AtHz: 10489.52e6}), 10489.52e6, settings.CW, "")
	want(d.Tuning.ListenTo(ft8), 10489.5415e6, settings.Data, "ft8")
	want(d.Tuning.TuneTo(10489.542e6), 10489.542e6, settings.Data, "ft8")
	want(d.Tuning.TuneTo(10489.62e6), 10489.62e6, settings.Data, "")
	want(d.Sending.Tone(), 10489.62e6, settings.Data, "")
	for _, sender := range []Sender{ft8, voice} {
		if err := d.Tuning.ListenTo(sender); !errors.Is(err, answer.ErrOnAir) {
			t.Errorf("while transmitting: %v", err)
		}
		want(nil, 10489.62e6, settings.Data, "")
	}
}

func TestADrawingGivesWayToItsFileAndToNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s state
		draw := func(channel, number int, ended bool) image.Image {
			picture := image.NewRGBA(image.Rect(0, 0, 4, 3))
			s.fold(event.Drawing{Channel: channel, Drawing: link.Drawing{Number: number, Form: "PD 120", Image: picture, Ended: ended}})
			return picture
		}
		draw(0, 1, false)
		draw(scan.FirstChannel, 1, true)
		serial, last := s.view.Drawings[0].Serial, draw(0, 1, true)
		draw(0, 2, false)
		s.fold(event.File{Path: "other.jpg"})
		if len(s.view.Drawings) != 3 {
			t.Fatalf("before the file: %+v", s.view.Drawings)
		}
		s.fold(event.File{Path: "sstv.png"})
		if item := s.view.Gallery[1]; item.Thumbnail != last || item.Drawn != serial || len(s.view.Drawings) != 2 {
			t.Fatalf("%+v beside %+v", item, s.view.Drawings)
		}
		band := Snapshot{FileView: FileView{Drawings: []Drawing{{Drawing: event.Drawing{Channel: scan.FirstChannel}}}}}
		band.Station.Receive.Scan = &scan.Status{Signals: []scan.Signal{{Channel: scan.FirstChannel, DownlinkHz: 10489.61e6}}}
		if !band.Interrupts(Sender{AtHz: 10489.61e6}) || band.Interrupts(Sender{AtHz: 10489.613e6}) {
			t.Error("tuning would ask of the wrong signal")
		}
		time.Sleep(2 * saveTime)
		if left := freshDrawings(s.view.Drawings, time.Now()); len(left) != 1 || left[0].Number != 2 {
			t.Errorf("one that was not saved stays: %+v", left)
		}
		for n := range 2 * maxDrawings {
			draw(scan.FirstChannel+n, 1, false)
		}
		if len(s.view.Drawings) != maxDrawings || s.view.Drawings[0].Elsewhere() {
			t.Errorf("a crowd leaves %+v", s.view.Drawings)
		}
	})
}
