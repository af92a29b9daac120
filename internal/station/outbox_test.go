package station

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// newStalledBench has a transmitter whose signal nobody takes, so a transmission lasts until it is stopped.
func newStalledBench(t *testing.T, mode string, limit time.Duration) *bench {
	t.Helper()
	path, err := simulated.New(channel.Config{SampleRateHz: 8000, SignalPower: 1, CN0dB: 60}, 1)
	must(t, err)
	return startBench(t, path, Config{OpenSink: path.OpenSink}, func(s *settings.Settings) {
		s.Mode, s.Transmit.Limit = mode, limit
	}, nil)
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestHSModemsModesAreNeitherEnteredNorLeftOnTheAir(t *testing.T) {
	b := newStalledBench(t, "32apsk", time.Hour)
	for _, next := range []string{"hs-4410", "hs-7200", "auto"} {
		b.sendRandomFile(t, 9000)
		id, err := b.Chat("behind the file")
		must(t, err)
		fate := b.Follow(id)
		testkit.Eventually(t, "the transmission", func() bool { return b.Status().OnAir })
		wantError(t, b.Set("mode", next), "cannot change to")
		must(t, b.Set("mode", b.Settings().Mode))
		if sending := b.Status().Outgoing(); len(sending) != 1 || sending[0].Name != "data.bin" {
			t.Errorf("before %s: sending %+v", next, sending)
		}
		hs := b.Mode().Carries == modem.KindHSModem
		b.Stop()
		if b.awaitIdle(t); hs && fate() != link.Cancelled {
			t.Errorf("before %s: the message's fate is %v", next, fate())
		}
		must(t, b.Set("mode", next))
	}
}

func TestWhatHSModemsModesCannotCarryIsRefused(t *testing.T) {
	b := newStalledBench(t, "hs-1200", 14*time.Second)
	_, err := b.Chat("This takes 13.8 s, and the call sign comes last.")
	wantError(t, err, "time limit")
	for text, data := range map[string][]byte{"time limit": []byte("a"), "at most 224201 bytes": randomBytes(230000)} {
		file, err := link.PrepareFile("a.bin", data, 0)
		must(t, err)
		_, err = b.SendFile(file)
		wantError(t, err, text)
	}
	b.sendPacket(context.Background(), []byte("packet"))
	b.awaitNotice(t, "carry no packets")
	if status := b.Status(); status.Busy || status.FramesSent > 0 {
		t.Errorf("%+v", status)
	}
}

func TestCopiesOfAFrameAreClaimedInOrder(t *testing.T) {
	var e echoes
	frame := modem.Frame{Mode: modem.MultimediaBeacon(), Payload: []byte("the same")}
	for _, seconds := range []float64{1, 60, 60.3, 60.6} { // The first was lost long ago.
		e.expect(sentFrame{Frame: frame, atSeconds: seconds})
	}
	for _, want := range []float64{60, 60.3, 60.6} {
		if sent, ours := e.claim(frame); !ours || sent.atSeconds != want {
			t.Errorf("claimed the frame of %g s, want %g", sent.atSeconds, want)
		}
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

func TestTheUplinkIsFoundInOurOwnModeForHSModems(t *testing.T) {
	b := newStalledBench(t, "hs-4410", time.Hour)
	if mode := b.findMode(); mode.Carries != modem.KindLink || mode.BandwidthHz > b.Mode().BandwidthHz {
		t.Errorf("the burst is in %s", mode.Name)
	}
}
