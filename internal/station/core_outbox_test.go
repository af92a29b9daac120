package station

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func (n *node) fates() (fates []link.Fate) {
	for _, m := range told[event.Message](n.events) {
		fates = append(fates, m.Fate)
	}
	return fates
}

func TestStopDropsEverythingAndTheStationGoesOn(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "")
	n.must(n.file(500_000), api.Tone{Length: time.Minute})
	a.pass(3)
	wantError(t, n.do(api.Set{Key: "frequency", Text: "10489.62M"}), "during a transmission")
	n.must(api.Chat{Text: "too late"}, api.Stop{})
	a.pass(100)
	if n.transmissions() != 1 || n.airSeconds > 3.1 || len(n.notices("data.bin (")) != 1 || len(n.notices("test signals")) != 1 {
		t.Fatalf("%.1f s on the air: %v", n.airSeconds, told[event.Notice](n.events))
	}
	n.must(api.Chat{Text: "again"})
	a.untilIdle()
	if got, want := n.fates(), []link.Fate{link.Waiting, link.Cancelled, link.Waiting, link.Framed}; !slices.Equal(got, want) {
		t.Errorf("the messages' fates were %v", got)
	}
	if n.transmissions() != 2 || len(told[event.Sent](n.events)) > 0 {
		t.Errorf("%d transmissions, and %v", n.transmissions(), told[event.Sent](n.events))
	}
}

func TestFilesTogetherMustKeepToTheTimeLimit(t *testing.T) {
	n := newAir(t, 51).join("N0CALL", "transmit.limit_s=60")
	n.must(n.file(50_000))
	wantError(t, n.do(n.file(50_001)), "past the time limit")
	wantError(t, n.do(api.Tone{Length: time.Minute}), "time limit")
	if sending := n.status().Sending; len(sending) != 1 {
		t.Errorf("%v is going out", sending)
	}
}

func TestNothingIsSentOnABeacon(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "frequency=10489.75M")
	for _, what := range []api.Sending{
		api.Chat{Text: "x"},
		n.file(10),
		api.Packet{Data: []byte{1}},
		api.Tone{Length: time.Second},
		api.TestPTT{},
		api.Pattern{Labels: modem.DefaultPattern(), Frames: 1},
		api.Deliver{To: "N1CALL", File: randomFile(t, 10, 0)},
	} {
		wantError(t, n.do(what), "middle beacon")
		wantError(t, n.do(api.Ask{What: what}), "middle beacon")
	}
	if a.pass(10); n.transmissions() > 0 {
		t.Error("it transmitted")
	}
}

func TestTheBandPlanIsRaisedOnSendingAndNotOnListening(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "frequency=10489.7M")
	for _, hz := range []string{"10489.75M", "437.5M", "10489.56M"} {
		n.must(api.Set{Key: "frequency", Text: hz})
	}
	if got := n.notices(""); len(got) > 0 {
		t.Errorf("a listener was told %v", got)
	}
	clash, held := errors.AsType[*api.Clash](n.do(api.Ask{What: api.Chat{Text: "wide"}}))
	if a.pass(5); !held || clash.InUse || !strings.Contains(clash.Plan, "narrow digital") || n.transmissions() > 0 {
		t.Fatalf("a wide mode in the narrow segment: %v", clash)
	}
	n.must(api.Set{Key: "mode", Text: "narrow-450"}, api.Ask{What: n.file(1000), Alone: true})
	wantError(t, n.do(api.Set{Key: "mode", Text: "32apsk"}), "narrow digital")
	if n.must(api.Stop{}); n.fates() != nil {
		t.Error("the message that was replaced was sent")
	}

	n.must(api.Set{Key: "frequency", Text: "10489.7M"})
	for _, text := range []string{"one", "two"} {
		wantError(t, n.do(api.Ask{What: api.Chat{Text: text}}), "SSB only")
	}
	n.must(api.SendHeld{})
	a.untilIdle()
	n.must(api.Ask{What: api.Chat{Text: "three"}})
	if a.untilIdle(); len(n.fates()) != 6 || len(n.notices("SSB only")) != 1 {
		t.Errorf("after sending there: %v, and %v", n.fates(), n.notices(""))
	}
}

func TestStopDropsWhatIsHeld(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "frequency=10489.7M")
	wantError(t, n.do(api.Ask{What: api.Chat{Text: "held"}}), "SSB only")
	n.must(api.Stop{}, api.Set{Key: "frequency", Text: "10489.62M"}, api.Ask{What: api.Chat{Text: "new"}})
	if a.untilIdle(); len(n.fates()) != 2 {
		t.Errorf("%v", told[event.Message](n.events))
	}
}

func TestTheBurstThatFindsTheUplinkIsAskedAboutAtItsOwnWidth(t *testing.T) {
	n := newAir(t, 51).join("N0CALL", "frequency=10489.56M mode=narrow-450")
	if clash := n.clash(api.Chat{}); clash != nil {
		t.Errorf("a narrow message: %v", clash)
	}
	wantError(t, n.do(api.Ask{What: api.FindUplink{}}), "narrow digital")
	wantError(t, n.do(api.Pattern{Labels: modem.DefaultPattern(), Frames: 1}), "five times as wide")
}

func TestHSModemsModesAreNeitherEnteredNorLeftOnTheAir(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "")
	for _, next := range []string{"hs-4410", "hs-7200", "auto"} {
		n.must(n.file(9000))
		a.pass(1)
		n.must(api.Chat{Text: "behind the file"})
		wantError(t, n.do(api.Set{Key: "mode", Text: next}), "cannot change to")
		n.must(api.Set{Key: "mode", Text: n.Mode})
		if sending := n.status().Outgoing(); len(sending) != 1 || sending[0].Name != "data.bin" {
			t.Errorf("before %s: sending %+v", next, sending)
		}
		n.must(api.Stop{})
		if fates := n.fates(); fates[len(fates)-1] != link.Cancelled {
			t.Errorf("before %s: the message's fate is %v", next, fates)
		}
		n.must(api.Set{Key: "mode", Text: next})
	}
}

func TestWhatHSModemsModesCannotCarryIsRefused(t *testing.T) {
	n := newAir(t, 51).join("N0CALL", "mode=hs-1200 transmit.limit_s=14")
	wantError(t, n.do(api.Chat{Text: "This takes over 14 s, and the call sign comes last."}), "time limit")
	wantError(t, n.do(n.file(1)), "time limit")
	_, err := transmit.Pack(randomFile(t, 230_000, 0), n.outbox.Mode())
	wantError(t, err, "at most 224201 bytes")
	wantError(t, n.do(api.Packet{Data: []byte("packet")}), "carry no packets")
	wantError(t, n.do(api.Deliver{To: "N1CALL", File: randomFile(t, 1, 0)}), "carries no connections")
	if status := n.status(); status.Busy || status.FramesSent > 0 || len(n.notices("KISS packet was not sent")) != 1 {
		t.Errorf("%+v", status)
	}
	if mode := echo.FindMode(n.outbox.Mode()); mode.Carries != modem.KindLink || mode.BandwidthHz > n.outbox.Mode().BandwidthHz {
		t.Errorf("the uplink would be found in %s", mode.Name)
	}
}

func TestNothingIsSentOnARadioWithoutARealCallSign(t *testing.T) {
	for call, want := range map[string]string{"": "without a call sign", "73": "no call sign", "12345": "no call sign"} {
		n := newAir(t, 51).join(call, "frequency=10489.62M")
		wantError(t, n.do(api.Tone{Length: time.Second}), want)
	}
}
