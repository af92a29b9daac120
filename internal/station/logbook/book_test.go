package logbook

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

func onRadio() Source {
	s := settings.Default()
	s.Call, s.FrequencyHz, s.Receive.Name, s.Transmit.Name = "N0CALL", 10489.62e6, "audio:", "audio:"
	return Source{Settings: s, Radio: true}
}

func bookOf(source Source) *Book {
	b := NewBook(Log{}, "test")
	b.Follow(source)
	return b
}

func frameOn(channel int, from string, downlinkHz float64) event.Frame {
	reception := modem.Reception{Frame: modem.Frame{Mode: modem.Default(), Kind: modem.KindLink}, Decoded: true}
	return event.Frame{Reception: reception, Channel: channel, From: from, DownlinkHz: downlinkHz}
}

// said returns the events of another station's message, and sent those of one of ours.
func said(channel int, from string, downlinkHz float64, text string) []event.Event {
	return []event.Event{frameOn(channel, from, downlinkHz), event.Text{Channel: channel, From: from, Text: text}}
}

func sent(id link.ID, text string) []event.Event {
	return []event.Event{
		event.Message{ID: id, From: "N0CALL", Text: text, Fate: link.Waiting},
		event.Message{ID: id, From: "N0CALL", Text: text, Fate: link.Framed},
	}
}

func takeAll(b *Book, events ...[]event.Event) {
	for _, e := range slices.Concat(events...) {
		b.Take(e, evening)
	}
}

func TestAnEchoIsAwaitedAndALateOneStillConfirms(t *testing.T) {
	b := bookOf(onRadio())
	want := func(when string, deliveries ...Delivery) {
		t.Helper()
		news, _ := b.News()
		if !slices.EqualFunc(news.Lines, deliveries, func(l Line, d Delivery) bool {
			return l.Delivery == d && l.Changed == (d != Queued)
		}) {
			t.Errorf("%s: %+v", when, news.Lines)
		}
	}
	takeAll(b, sent(7, "CQ"))
	want("at first", Queued, Sent)
	b.Tick(evening.Add(echoPatience - time.Second))
	want("while it may come")
	b.Tick(evening.Add(echoPatience))
	want("once it is overdue", Unheard)
	b.Take(event.Text{ID: 7, From: "N0CALL", Text: "CQ", Echo: true}, evening.Add(time.Minute))
	want("when it has come", Confirmed)
	if log := b.Due(evening, true); len(log.Messages) != 1 || log.Messages[0].Delivery != Confirmed {
		t.Errorf("it stores %+v", log)
	}
}

func TestACallFromElsewhereIsAContactOnlyIfAnsweredThere(t *testing.T) {
	b := bookOf(onRadio())
	takeAll(b, sent(1, "hello"), said(scan.FirstChannel, "N1CALL", 10489.64e6, "N0CALL de N1CALL"), sent(2, "hello"))
	if log := b.Due(evening, true); len(log.Messages) != 3 || len(log.Contacts) > 0 {
		t.Fatalf("it stores %+v", log)
	}
	takeAll(b, []event.Event{event.Setting{Key: "frequency", Text: "10489.64M"}}, sent(3, "hello"))
	if got := b.Due(evening, true).Contacts; len(got) != 1 || got[0].DownlinkHz != 10489.64e6 {
		t.Errorf("contacts: %+v", got)
	}
}

func TestOnlyWhatIsOnTheAirIsStored(t *testing.T) {
	simulated, played, written := onRadio(), onRadio(), onRadio()
	simulated.Radio, played.Settings.Receive.Name, written.Settings.Transmit.Name = false, "in.wav", "out.wav"
	for i, c := range []struct {
		source             Source
		messages, stations int
	}{{onRadio(), 2, 1}, {simulated, 0, 0}, {played, 1, 0}, {written, 1, 1}} {
		b := bookOf(c.source)
		takeAll(b, sent(1, "CQ"), said(0, "N1CALL", 0, "hello"))
		if log := b.Due(evening, true); len(log.Messages) != c.messages || len(log.Stations) != c.stations {
			t.Errorf("source %d: %+v", i, log)
		}
	}
}

func TestOnlyAnAudioInputGivesAStationAPlaceInIt(t *testing.T) {
	b, frame := bookOf(onRadio()), frameOn(0, "N1CALL", 0)
	frame.FreqHz = 1700
	for _, wantHz := range []float64{0, 1700} {
		b.Take(frame, evening)
		if news, _ := b.News(); news.Heard[0].AudioHz != wantHz {
			t.Errorf("heard %+v", news.Heard)
		}
		b.SetAudio()
	}
}

func TestTheBeaconStaysOutOfTheLogOnAnyChannel(t *testing.T) {
	for _, channel := range []int{0, 1, scan.FirstChannel} {
		b := bookOf(onRadio())
		takeAll(b, said(channel, "", qo100.MultimediaBeaconHz+20, "not chat"), said(0, "", 10489.62e6, "chat"))
		if news, _ := b.News(); len(news.Lines) != 1 || news.Lines[0].Text != "chat" {
			t.Errorf("channel %d: %+v", channel, news.Lines)
		}
	}
}

func TestTheScannersOldChannelsAreForgotten(t *testing.T) {
	b := bookOf(onRadio())
	for n := range 5 * scan.MaxChannels {
		b.Take(frameOn(scan.FirstChannel+n, "", 10489.64e6), evening)
	}
	if known := len(b.channels.recent) + len(b.channels.older); known > 4*scan.MaxChannels {
		t.Errorf("%d channels", known)
	}
}

func TestMessagesAreStoredAtOnceAndTheRestCanWait(t *testing.T) {
	b, later := bookOf(onRadio()), evening.Add(storePause)
	takeAll(b, said(0, "N1CALL", 0, "one"))
	b.Stored(b.Due(evening, false), true)
	b.Take(frameOn(0, "N2CALL", 0), evening)
	if !b.Due(evening, false).Empty() {
		t.Error("a station alone did not wait")
	}
	takeAll(b, said(0, "N1CALL", 0, "two"))
	if !b.Stored(b.Due(evening, false), false) || !b.Due(evening, false).Empty() ||
		b.Stored(b.Due(later, false), false) {
		t.Error("a failure must be told once, and tried again after a pause")
	}
	if log := b.Due(later, true); len(log.Messages) != 1 || len(log.Stations) != 2 {
		t.Errorf("at the last: %+v", log)
	}
}

// BenchmarkFullBand measures one frame of 160 stations on the radio, each of which sends two a second.
func BenchmarkFullBand(b *testing.B) {
	book := bookOf(onRadio())
	var frames []event.Event
	for n := range 160 {
		frames = append(frames, frameOn(scan.FirstChannel+n, fmt.Sprintf("N%dX", n), 10489.51e6+3e3*float64(n)))
	}
	for n := 0; b.Loop(); n++ {
		book.Take(frames[n%len(frames)], evening.Add(time.Duration(n)*time.Second/320))
	}
}
