package station

import (
	"testing"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

// hearHSModem hands the station a frame from N1CALL, as its receiver would.
func (b *bench) hearHSModem(f hslink.Frame) {
	frame := modem.Frame{Mode: modem.MultimediaBeacon(), Kind: modem.KindHSModem, Last: true, Payload: f.Bytes()}
	reception := modem.Reception{Frame: frame, Decoded: true, CN0dB: 50, StartSeconds: b.Status().Receive.Seconds}
	b.dispatch(event.Frame{From: "N1CALL", Reception: reception})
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

func TestAnHSModemDownloadIsInTheStatusButGetsNoSignalReport(t *testing.T) {
	b := newBench(t, 50, nil, nil)
	upload, err := hslink.NewUpload("data.bin", randomBytes(1000))
	must(t, err)
	b.hearHSModem(upload.Block(0))
	b.awaitEvents()
	got := b.Status().Receiving
	if len(got) != 1 || got[0].ID != upload.ID() || got[0].FramesLeft(221) != upload.Blocks()-1 {
		t.Errorf("receiving %+v", got)
	}
	b.Station.mu.Lock()
	defer b.Station.mu.Unlock()
	if report := b.levels.report(); report != nil || !b.levels.unknown() {
		t.Errorf("it reports %+v", report)
	}
}
