package desk

import (
	"cmp"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestOnlyMessagesFromOthersCountAsReceived(t *testing.T) {
	d := newDesk(t)
	d.handle(event.Text{From: "N1CALL", Text: "hello"})
	d.handle(event.Text{From: "N0CALL", Text: "hello", Echo: true})
	d.handle(event.Notef("a notice"))
	if got := d.Snapshot().Received; got != 1 {
		t.Errorf("%d received", got)
	}
}

func frameFrom(call string) event.Frame {
	frame := modem.Frame{Mode: modem.Default(), Kind: modem.KindLink}
	return event.Frame{Reception: modem.Reception{Frame: frame, Decoded: true, CN0dB: 51.23}, From: call}
}

// hearText gives the desk the events of one message.
func hearText(d *Desk, text event.Text) {
	frame := frameFrom(text.From)
	frame.Echo = text.Echo
	d.handle(frame)
	d.handle(text)
}

func awaitDelivery(t *testing.T, d *Desk, text string, want logbook.Delivery) {
	t.Helper()
	testkit.Eventually(t, text+" to be "+string(want), func() bool {
		for _, line := range d.Snapshot().Chat {
			if line.Text == text && line.Delivery == want {
				return true
			}
		}
		return false
	})
}

// deskOnRadio transmits through a fake Pluto, and hears only what a test gives it.
func deskOnRadio(t *testing.T) *Desk {
	t.Helper()
	pluto := plutotest.Start(t, plutotest.Config{})
	d := newDesk(t, "call=N0CALL", "frequency=10489.62M", "transmit.rate=480k", "transmit.sink=pluto://"+pluto.Address)
	if err := d.Devices.UseRadio(); err != nil {
		t.Fatal(err)
	}
	return d
}

// pretend makes a desk without a station take its events for those of a source.
func pretend(d *Desk, source Source, name string) {
	d.store.update(func(s *state) { s.view.Source, s.view.Settings.Receive.Name = source, name })
	d.keeper.Follow(logbook.Source{Settings: d.store.view().Settings, Radio: source == Radio})
}

func TestAnEveningOnTheRadioSurvivesACrash(t *testing.T) {
	d := deskOnRadio(t)
	ids := make(chan link.ID, 2)
	running, _ := d.store.current()
	running.Subscribe(func(e event.Event) {
		if m, ok := e.(event.Message); ok {
			ids <- m.ID
		}
	})
	if err := d.Sending.Chat("CQ"); err != nil {
		t.Fatal(err)
	}
	awaitDelivery(t, d, "CQ", logbook.Sent)
	if err := d.runner.closeStation(); err != nil {
		t.Fatal(err)
	}
	pretend(d, Radio, "audio:")
	hearText(d, event.Text{ID: <-ids, From: "N0CALL", Text: "CQ", Echo: true})
	hearText(d, event.Text{From: "N0CALL", Text: "an echo that came too late"})
	hearText(d, event.Text{From: "N1CALL", Text: "hello\x1b", Report: &link.Report{Call: "N0CALL", CN0dB: 50}})

	// The first desk is never closed before the second reads.
	testkit.Eventually(t, "the contact on the disk", func() bool {
		log, _, _ := logbook.Load(logbook.Folder(d.Settings.Path()))
		return len(log.Contacts) == 1
	})
	next := New(d.Settings.Path())
	var adif strings.Builder
	if err := cmp.Or(next.Contacts.ExportADIF(&adif), next.Close()); err != nil {
		t.Fatal(err)
	}
	s := next.Snapshot()
	if text := s.Transcript(); !strings.Contains(text, "N0CALL  CQ   confirmed\n") || s.Received != 0 ||
		!strings.Contains(text, "N1CALL  hello\ufffd  [hears N0CALL at 50.0") {
		t.Errorf("%d received, and the chat is %q", s.Received, text)
	}
	if len(s.Heard) != 1 || s.Heard[0].Call != "N1CALL" || s.Heard[0].MHz() != "10489.620" || s.Heard[0].CN0dB != 51.2 {
		t.Errorf("heard %+v", s.Heard)
	}
	if len(s.Contacts) != 1 || !strings.Contains(adif.String(), "<FREQ:11>2400.120000 <FREQ_RX:12>10489.620000") {
		t.Errorf("%d contacts: %s", len(s.Contacts), &adif)
	}
}

func TestAMessageThatStopDroppedSaysSo(t *testing.T) {
	d := deskOnRadio(t)
	if err := d.Sending.Tone(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the tone", func() bool { return d.Snapshot().Station.OnAir })
	if err := d.Sending.Chat("behind the tone"); err != nil {
		t.Fatal(err)
	}
	d.Stop()
	awaitDelivery(t, d, "behind the tone", logbook.Dropped)
}

func TestOnlyTheRadioIsLogged(t *testing.T) {
	d := newDesk(t, "call=N0CALL")
	for source, name := range map[Source]string{Simulator: "audio:", Recording: "audio:", Radio: "old.wav"} {
		pretend(d, source, name)
		hearText(d, event.Text{From: "N1CALL", Text: "N0CALL, hello"})
	}
	pretend(d, Radio, "audio:")
	if s := d.Snapshot(); len(s.Heard) != 1 || s.Heard[0].When(time.Now()) != "replay" ||
		s.Macros(time.Now())[1].Text != "" {
		t.Errorf("heard %+v, with the macros %q", s.Heard, s.Macros(time.Now()))
	}
	pretend(d, None, "")
	if err := cmp.Or(d.Simulation.Start(), d.Sending.Chat("hello"), d.Close()); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(logbook.Folder(d.Settings.Path())); len(files) > 0 {
		t.Errorf("stored %v", files)
	}
}

func TestALogThatCannotBeSavedIsReportedAndTriedAgain(t *testing.T) {
	d := newDesk(t)
	folder := logbook.Folder(d.Settings.Path())
	if err := os.WriteFile(folder, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	pretend(d, Radio, "audio:")
	hearText(d, event.Text{From: "N1CALL", Text: "hello"})
	testkit.Eventually(t, "the problem", func() bool {
		return strings.Contains(d.Snapshot().Problem, "log cannot be saved")
	})
	if err := cmp.Or(os.Remove(folder), d.Close()); err != nil {
		t.Fatal(err)
	}
	if log, _, err := logbook.Load(folder); len(log.Messages) != 1 || len(log.Stations) != 1 {
		t.Errorf("stored %+v, %v", log, err)
	}
}

func TestAStationOnAnSDRIsListedWhereItWasHeard(t *testing.T) {
	d := newDesk(t, "frequency=10489.62M")
	frame := frameFrom("N1CALL")
	frame.DownlinkHz = 10489620300.2
	d.handle(frame)
	if got := d.Snapshot().Heard; len(got) != 1 || got[0].DownlinkHz != 10489620300 {
		t.Errorf("heard %+v", got)
	}
}
