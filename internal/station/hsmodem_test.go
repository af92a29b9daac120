package station

import (
	"bytes"
	"os"
	"testing"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// hearHSModem hands the station a frame from N1CALL, as its receiver would.
func (b *bench) hearHSModem(f hslink.Frame) {
	frame := modem.Frame{Mode: modem.MultimediaBeacon(), Kind: modem.KindHSModem, Last: true, Payload: f.Bytes()}
	reception := modem.Reception{Frame: frame, Decoded: true, CN0dB: 50, StartSeconds: b.Status().Receive.Seconds}
	b.loop.call(func() {
		b.loop.input.take(&block{events: []event.Event{event.Frame{From: "N1CALL", Reception: reception}}})
	})
}

func TestAnHSModemChatLineIsShownOnceItsSenderFallsSilent(t *testing.T) {
	b := newBench(t, 50, nil, nil)
	upload, err := hslink.NewUpload("chat-0000002a.txt", []byte("hello"))
	must(t, err)
	b.hearHSModem(upload.Block(0))
	if text := await[event.Text](t, b); text.Text != "hello" || text.ID != 42 || len(seen[event.File](b)) != 1 {
		t.Errorf("%+v", text)
	}
}

func TestAnHSModemDownloadIsInTheStatus(t *testing.T) {
	b := newBench(t, 50, nil, nil)
	upload, err := hslink.NewUpload("data.bin", randomBytes(1000))
	must(t, err)
	b.hearHSModem(upload.Block(0))
	b.awaitEvents()
	got := b.Status().Receiving
	if len(got) != 1 || got[0].ID != upload.ID() || got[0].FramesLeft(221) != upload.Blocks()-1 {
		t.Errorf("receiving %+v", got)
	}
}

func TestAStationHearsItsOwnEchoInHSModemsModes(t *testing.T) {
	b := newBench(t, 55, func(s *settings.Settings) { s.Mode, s.Locator = "hs-7200", "JO00AA" }, nil)
	id, err := b.Chat("Grüße")
	must(t, err)
	data := b.sendRandomFile(t, 500)
	b.awaitIdle(t)
	b.pass(t, 2)
	if text := await[event.Text](t, b); text.Text != "Grüße" || text.ID != id || text.From != "N0CALL" || !text.Echo {
		t.Errorf("%+v", text)
	}
	files := seen[event.File](b)
	if len(files) == 0 {
		t.Fatal("no file arrived")
	}
	file := files[len(files)-1]
	if saved, err := os.ReadFile(file.Path); err != nil || !bytes.Equal(saved, data) || !file.Echo {
		t.Errorf("%+v: %v", file, err)
	}
	if who := await[event.Operator](t, b); who.Locator != "JO00AA" || !who.Echo {
		t.Errorf("%+v", who)
	}
	for _, frame := range seen[event.Frame](b) {
		if frame.Decoded && !frame.Echo {
			t.Errorf("the frame at %.1f s was not taken for our own", frame.StartSeconds)
		}
	}
	if sent := seen[event.Sent](b); len(sent) != 1 || sent[0].Name != "data.bin" {
		t.Errorf("%+v", sent)
	}
}
