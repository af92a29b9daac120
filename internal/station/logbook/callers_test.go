package logbook

import (
	"fmt"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

func inFT8(text, from, locator string) event.Frame {
	frame := frameOn(scan.FirstChannel, "", 10489.5412e6)
	frame.Mode, frame.Kind, frame.Text = &modem.Mode{Name: "ft8"}, modem.KindTelemetry, text
	frame.Fields = []modem.Field{{Name: "from", Text: from}, {Name: "locator", Text: locator}}
	return frame
}

func TestCallersAreListedWithTheirLocatorsAndMakeNoContact(t *testing.T) {
	b, picture, garbled := bookOf(onRadio()), frameOn(0, "", 0), frameOn(0, "", 0)
	picture.Mode, picture.Kind, picture.Drawing = &modem.Mode{Name: "sstv"}, modem.KindLines, &link.Drawing{From: "N5CALL"}
	garbled.Mode, garbled.Kind, garbled.Drawing = picture.Mode, modem.KindLines, &link.Drawing{From: "HI THERE!"}
	takeAll(b, sent(1, "CQ"), []event.Event{
		inFT8("N0CALL N1CALL -10", "N1CALL", ""), inFT8("CQ N1CALL JO62", "N1CALL", "JO62"),
		inFT8("N0CALL N2CALL FN42", "N2CALL", "FN42"), inFT8("N1CALL <...> 73", "", ""),
		inFT8("N1CALL <N3CALL> 73", "N3CALL", ""), inFT8("CQ N0CALL IO91", "N0CALL", "IO91"), picture, garbled,
	})
	b.Take(inFT8("N0CALL N2CALL RR73", "N2CALL", ""), evening.Add(time.Minute))
	folder := t.TempDir()
	must(t, Store(folder, b.Due(evening, true)))
	log, got := load(t, folder), ""
	for _, s := range log.Stations {
		got += fmt.Sprintf("%s %s %s;", s.Call, s.Mode, s.Locator)
	}
	if got != "N1CALL ft8 JO62;N5CALL sstv ;N2CALL ft8 FN42;" || len(log.Contacts) != 0 || len(log.Messages) != 1 {
		t.Errorf("it has %s with %+v and %+v", got, log.Contacts, log.Messages)
	}
}

func TestABusyEveningOfFT8PushesOutNoOtherStation(t *testing.T) {
	b, folder := bookOf(onRadio()), t.TempDir()
	takeAll(b, sent(1, "CQ"), said(0, "N1CALL", 0, "N0CALL de N1CALL"))
	must(t, Store(folder, b.Due(evening, true)))
	for n := range MaxCallers + MaxStations/10 {
		call, now := fmt.Sprintf("N%dCALL", n+1), evening.Add(time.Duration(n+1)*time.Second)
		if b.Take(inFT8("CQ "+call+" JO62", call, "JO62"), now); n%50 == 49 {
			must(t, Store(folder, b.Due(now, true)))
		}
	}
	log := load(t, folder)
	live, _ := b.News()
	reopened, _ := NewBook(log, "again").News()
	for _, heard := range [][]Heard{live.Heard, reopened.Heard} {
		if ours, _ := Find(heard, "N1CALL", false); ours.Mode != modem.Default().Name || len(heard) != MaxCallers+1 {
			t.Errorf("of %d, it has %+v", len(heard), ours)
		}
	}
	if len(log.Contacts) != 1 {
		t.Errorf("the contacts are %+v", log.Contacts)
	}
}

func TestASatellitesPictureOnATrackedChannelListsItsSender(t *testing.T) {
	b, picture := bookOf(onRadio()), frameOn(3, "", 145.8e6)
	picture.Mode, picture.Kind, picture.Drawing = &modem.Mode{Name: "sstv"}, modem.KindLines, &link.Drawing{From: "N5CALL"}
	b.Take(picture, evening)
	if news, _ := b.News(); len(news.Heard) != 1 || news.Heard[0].Call != "N5CALL" {
		t.Errorf("it has heard %+v", news.Heard)
	}
}
