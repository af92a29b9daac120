package desk

import (
	"cmp"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

func hsFrame(t *testing.T, call string, kind hslink.Type) event.Frame {
	t.Helper()
	mode, err := modem.ByName("hs-4410")
	if err != nil {
		t.Fatal(err)
	}
	frame := frameFrom(call)
	frame.Mode, frame.Kind, frame.Payload = mode, modem.KindHSModem, hslink.Frame{Type: kind}.Bytes()
	return frame
}

func TestAnHSModemStationKeepsItsNameAndLocator(t *testing.T) {
	d := newDesk(t)
	pretend(d, Radio, "audio:")
	d.handle(hsFrame(t, "N1CALL", hslink.TypeStation))
	d.handle(event.Operator{Call: "N1CALL", Locator: "JO31nk", Name: "Sam"})
	d.handle(event.Operator{Locator: "AA00aa", Name: "Nobody"})
	d.handle(hsFrame(t, "N1CALL", hslink.TypeVoice))
	s := d.Snapshot()
	if len(s.Heard) != 1 || s.Heard[0].Details() != "Sam · JO31nk · voice" ||
		!strings.Contains(s.diagnoseSignal(), "HSModem's digital voice") {
		t.Errorf("heard %+v: %s", s.Heard, s.diagnoseSignal())
	}
	if err := d.Close(); err != nil {
		t.Fatal(err)
	}
	if log, _, err := logbook.Load(logbook.Folder(d.Settings.Path())); err != nil || log.Stations[0].Name != "Sam" {
		t.Errorf("stored %+v, %v", log, err)
	}
}

func TestAChatLineIsNotAlsoShownAsAFile(t *testing.T) {
	d := newDesk(t)
	d.handle(event.File{From: "N1CALL", Name: "chat-0123abcd.txt", Path: "chat-0123abcd.txt"})
	d.handle(event.Text{From: "N1CALL", Text: "hello"})
	if s := d.Snapshot(); len(s.Chat) != 1 || len(s.Gallery) > 0 {
		t.Errorf("%d lines and %d files", len(s.Chat), len(s.Gallery))
	}
}

func TestAnOfferCountsHSModemsOpeningCopies(t *testing.T) {
	d := newDesk(t, "mode=hs-4410")
	if err := os.WriteFile("note.txt", []byte("hello"), 0o666); err != nil {
		t.Fatal(err)
	}
	// That is 14 copies and two station frames, of 0.468 s each.
	if offer, err := d.Files.Prepare("note.txt", AsItIs); err != nil ||
		!strings.HasSuffix(offer.Summary(d.Sending.Mode()), " 7 s on the air") {
		t.Errorf("got %q, %v", offer.Summary(d.Sending.Mode()), err)
	}
}

func TestAnsweringTakesTheModeAndTheFrequency(t *testing.T) {
	d := deskOnSDR(t, 400e3, "mode=auto")
	for _, c := range []struct {
		heardMode, wantMode string
		heardHz, wantHz     float64
		replayed, refused   bool
	}{
		{"32apsk", "auto", 10489.630e6, 10489.630e6, false, false},
		{"hs-7200", "auto", 10489.995e6, 10489.630e6, false, true},
		{"hs-4410", "auto", 10489.640e6, 10489.630e6, true, true},
		{"hs-4410", "hs-4410", 10489640017, 10489640017, false, false},
		{"32apsk", "32apsk", 0, 10489640017, false, false},
	} {
		station := logbook.Station{Call: "N1CALL", Mode: c.heardMode, DownlinkHz: c.heardHz}
		err := d.Tuning.Answer(Heard{Station: station, Replayed: c.replayed})
		if s := d.Snapshot(); (err != nil) != c.refused || s.Active.Mode != c.wantMode ||
			s.Active.FrequencyHz != c.wantHz || s.Station.Busy {
			t.Errorf("%+v: %s on %.0f, %v", c, s.Active.Mode, s.Active.FrequencyHz, err)
		}
	}
}

func TestAnsweringInAudioMovesTheCentreByWhatTheEchoShows(t *testing.T) {
	d := newDesk(t, "call=N0CALL", "frequency=10489.62M", "transmit.sink=out.wav")
	if err := d.Devices.UseRadio(); err != nil {
		t.Fatal(err)
	}
	d.store.update(func(s *state) { s.view.echoShiftHz = 400 })
	heard := Heard{Station: logbook.Station{Call: "N1CALL", Mode: "hs-4410", Time: time.Now()}, AudioHz: 2020}
	err := d.Tuning.Answer(heard)
	s := d.Snapshot()
	if err != nil || answer.SendingCentreHz(s.Active) != 1620 || s.Active.FrequencyHz != 10489620120 ||
		s.Active.Mode != "hs-4410" || s.Settings.Transmit.CentreHz != nil {
		t.Errorf("%+v, %v", s.Active, err)
	}
	heard.AudioHz = 2900
	if err := cmp.Or(d.Tuning.Answer(heard), answer.ErrOnAir); !strings.Contains(err.Error(), "+880 Hz") {
		t.Errorf("got %v", err)
	}
}
