package station

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const inSSB, inDigital = "frequency=10489.7M ", "frequency=10489.6M "

var programKey = api.Key{Who: "JTDX", Asked: true}

// talker is a station with a microphone.
func (a *air) talker(call, changes string) *node {
	n := a.join(call, changes)
	n.setMicrophone(nil)
	return n
}

func (n *node) lastKeyed() event.Keyed {
	all := told[event.Keyed](n.events)
	if len(all) == 0 {
		return event.Keyed{}
	}
	return all[len(all)-1]
}

func (n *node) wantRefused(key api.Key, why string) {
	t := n.air.t
	t.Helper()
	before := n.transmissions()
	for _, command := range []api.Command{key, api.Ask{What: key}} {
		n.events = slices.DeleteFunc(n.events, func(e event.Event) bool { _, keyed := e.(event.Keyed); return keyed })
		wantError(t, n.do(command), why)
		e := n.lastKeyed()
		if !e.Refused || e.Who != key.Who || n.status().Keyed == key.Who || n.transmissions() != before {
			t.Errorf("for %q: %+v, and %d transmissions", why, e, n.transmissions())
		}
	}
}

func TestAudioIsRefusedWhereDataWouldBe(t *testing.T) {
	for _, key := range []api.Key{api.Talk(), programKey} {
		newAir(t, 51).talker("", inSSB).wantRefused(key, "without a call sign")
		newAir(t, 51).talker("N0CALL", "frequency=10489.75M").wantRefused(key, "middle beacon")
		// The narrow mode would fit here, and a sideband does not.
		newAir(t, 51).talker("N0CALL", "frequency=10489.744M mode=narrow-450").wantRefused(key, "middle beacon")
		newAir(t, 51).talker("N0CALL", "frequency=10490.1M").wantRefused(key, "cannot transmit")
		n := newAir(t, 51).talker("N0CALL", inSSB)
		n.stuck = true
		n.wantRefused(key, "STILL BE KEYED")
	}
	newAir(t, 51).join("N0CALL", inSSB).wantRefused(api.Talk(), "(audio.in)")
	newAir(t, 51).talker("N0CALL", inSSB+"listen.mode=fm").wantRefused(api.Talk(), "listen to USB")
	for _, hz := range []float64{api.MaxShiftHz + 1, math.NaN()} {
		newAir(t, 51).talker("N0CALL", inDigital).wantRefused(api.Key{Who: "JTDX", Asked: true, ShiftHz: hz}, "split")
	}
}

func TestOneClientHoldsTheTransmitter(t *testing.T) {
	a := newAir(t, 51)
	n := a.talker("N0CALL", inDigital)
	n.must(programKey, programKey)
	a.pass(1)
	n.wantRefused(api.Talk(), "JTDX is transmitting")
	n.must(api.Unkey{Who: api.Operator, AtOnce: true})
	wantError(t, n.do(api.Set{Key: "frequency", Text: "10489.61M"}), "during a transmission")
	if a.pass(1); n.status().Keyed != "JTDX" || !n.status().OnAir || n.microphoneFeed() != nil {
		t.Fatalf("%+v", n.status())
	}
	// The next need not wait for the end of the audio to play out.
	n.unkey(api.Unkey{Who: "JTDX"})
	n.must(api.Talk())
	if a.pass(1); n.status().Keyed != api.Operator || n.transmissions() != 2 || n.microphoneFeed() == nil {
		t.Errorf("%+v", n.status())
	}
}

func TestAudioAndDataKeepOutOfEachOthersWay(t *testing.T) {
	a := newAir(t, 51)
	n, other := a.talker("N0CALL", inDigital), a.join("N1CALL", inDigital+"answer=true")
	n.must(api.Chat{Text: "first"})
	n.wantRefused(programKey, "sending data")
	a.untilIdle()
	n.must(api.Deliver{To: "N1CALL", File: randomFile(t, 5000, 0)})
	a.until("a pause in the connection", func() bool { return other.current != nil && n.current == nil })
	n.wantRefused(programKey, "in a connection")
	a.untilIdle()

	n.must(programKey, api.Chat{Text: "meanwhile"})
	wantError(t, n.do(api.Deliver{To: "N1CALL", File: randomFile(t, 1, 0)}), "")
	frames := len(n.sent)
	if a.pass(400); len(n.sent) != frames || n.status().Keyed != "JTDX" {
		t.Fatalf("%d frames went out within the audio", len(n.sent)-frames)
	}
	n.must(api.Unkey{Who: "JTDX"})
	if a.untilIdle(); len(n.sent) == frames {
		t.Error("the message never went out")
	}
}

func TestEveryEndOfAudioIsToldAndFreesTheTransmitter(t *testing.T) {
	unplugged := errors.New("unplugged")
	for name, c := range map[string]struct {
		end       func(*node)
		want      error
		dataWaits bool
	}{
		"stop":       {func(n *node) { n.stop() }, api.ErrStopped, false},
		"at once":    {func(n *node) { n.unkey(api.Unkey{Who: api.Operator, AtOnce: true}) }, nil, true},
		"microphone": {func(n *node) { n.setMicrophone(unplugged) }, unplugged, true},
		"stall":      {func(n *node) { n.ended(transmit.ErrNoAudio, false) }, transmit.ErrNoAudio, true},
		"time limit": {func(n *node) { n.ended(transmit.ErrTimeLimit, false) }, transmit.ErrTimeLimit, false},
	} {
		a := newAir(t, 51)
		n := a.talker("N0CALL", "frequency=10489.9M")
		n.must(api.Talk(), api.Chat{Text: "behind"})
		a.pass(1)
		if c.end(n); n.current != nil && !n.mustStop() {
			t.Errorf("%s: the audio plays on", name)
		}
		a.untilIdle()
		e := n.lastKeyed()
		if e.On || !errors.Is(e.Err, c.want) || n.status().Keyed != "" || len(n.sent) > 0 != c.dataWaits {
			t.Errorf("%s: %+v, and then %d frames", name, e, len(n.sent))
		}
	}
}

func TestTheBandPlanIsRaisedOnAudioOnce(t *testing.T) {
	a := newAir(t, 51)
	n := a.talker("N0CALL", inDigital+"listen.mode=usb")
	wantError(t, n.do(api.Ask{What: api.Talk()}), "10489.5985 MHz is no place for this signal")
	if a.pass(1); n.transmissions() > 0 {
		t.Fatal("it transmitted")
	}
	n.must(api.SendHeld{}, api.Unkey{Who: api.Operator})
	a.untilIdle()
	if n.must(api.Ask{What: api.Talk()}, api.Stop{}); n.transmissions() != 2 {
		t.Errorf("%d transmissions", n.transmissions())
	}

	for changes, warnings := range map[string]int{inSSB: 1, inDigital: 0, "frequency=10489.5415M": 0} {
		n := newAir(t, 51).talker("N0CALL", changes)
		n.must(programKey, api.Stop{}, programKey)
		if len(n.notices("no place")) != warnings || n.transmissions() != 2 {
			t.Errorf("a program with %s: %v", changes, n.notices(""))
		}
	}
}

func TestAMessageIsAskedAboutAmongSSBStationsEvenWhileTalking(t *testing.T) {
	n := newAir(t, 51).talker("N0CALL", inSSB)
	n.must(api.Ask{What: api.Talk()})
	wantError(t, n.do(api.Ask{What: api.Chat{Text: "typed by mistake"}}), "SSB only")
	n.must(api.Unkey{Who: api.Operator})
	n.air.untilIdle()
	if n.must(api.Ask{What: api.Talk()}); n.status().Keyed != api.Operator || len(n.sent) > 0 {
		t.Errorf("with that message held: %+v", n.status())
	}
}

func TestAMessageDoesNotOpenAMicrophoneThatWasHeld(t *testing.T) {
	n := newAir(t, 51).talker("N0CALL", inDigital)
	wantError(t, n.do(api.Ask{What: api.Talk()}), "SSB belongs")
	n.must(api.Set{Key: "frequency", Text: "10489.9M"}, api.Ask{What: api.Chat{Text: "hello"}})
	if got := told[event.Keyed](n.events); len(got) > 0 {
		t.Errorf("%+v", got)
	}
}

func TestTalkingWithNoReceiverIsWarnedOfOnce(t *testing.T) {
	n := newAir(t, 51).talker("N0CALL", inSSB)
	for _, c := range []struct {
		listening bool
		warnings  int
	}{{true, 0}, {false, 1}, {false, 1}, {true, 1}, {false, 2}} {
		n.Input.Listening = c.listening
		if n.must(api.Talk(), api.Stop{}); len(n.notices("hear your own downlink")) != c.warnings {
			t.Fatalf("%+v: %v", c, n.notices(""))
		}
	}
}
