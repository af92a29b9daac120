package station

import (
	"errors"
	"testing"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

func (n *node) deliver(size int) {
	n.air.t.Helper()
	n.must(api.Deliver{To: "n0bbb", File: randomFile(n.air.t, size, 0)})
}

// delivery lets time pass until the outcome of one is known.
func (n *node) delivery() error {
	n.air.t.Helper()
	n.air.until("an outcome", func() bool { return len(told[event.Delivery](n.events)) > 0 })
	return told[event.Delivery](n.events)[0].Err
}

func (n *node) connected() bool { return n.status().Connection != nil && n.status().Connection.Up }

func TestNothingElseIsSentOrChangedDuringAConnection(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", ""), a.join("N0BBB", "answer=true")
	x.deliver(6000)
	a.until("the answer", x.connected)
	for _, n := range []*node{x, y} {
		if err := n.do(api.Chat{Text: "meanwhile"}); !errors.Is(err, arq.ErrBusy) {
			t.Errorf("a message: %v", err)
		}
		wantError(t, n.do(api.Set{Key: "mode", Text: "qpsk-2k4"}), "during a connection")
		wantError(t, n.do(api.Set{Key: "frequency", Text: "10489.62M"}), "during a connection")
	}
	if must(t, x.delivery()); len(y.saved) != 1 {
		t.Error("the receipt came before the file")
	}
}

func TestAFileThatCannotBeSavedIsNotConfirmed(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", ""), a.join("N0BBB", "answer=true")
	y.refusesFiles = true
	x.deliver(500)
	wantError(t, x.delivery(), "has no room for it")
}

func TestAStationDoesNotAnswerUnlessTold(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", ""), a.join("N0BBB", "")
	x.deliver(100)
	a.until("three calls", func() bool { return x.transmissions() > 3 })
	if y.transmissions() > 0 || len(y.notices("N0AAA is calling with a file")) != 1 {
		t.Fatalf("it answered, or said %v", y.notices(""))
	}
	y.must(api.Set{Key: "answer", Text: "true"})
	must(t, x.delivery())
}

func TestAStationDoesNotAnswerWhileItRetunes(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", ""), a.join("N0BBB", "answer=true")
	y.Retuning = true
	x.deliver(100)
	if a.until("three calls", func() bool { return x.transmissions() > 3 }); y.transmissions() > 0 {
		t.Error("it answered")
	}
}

func TestStopEndsAConnectionWithoutAnotherFrame(t *testing.T) {
	for _, stopper := range []int{0, 1} {
		a := newAir(t, 51)
		x, y := a.join("N0AAA", ""), a.join("N0BBB", "answer=true")
		x.deliver(50_000)
		a.until("data", func() bool { return y.connected() && y.status().Connection.Done > 0 })
		n := a.nodes[stopper]
		n.must(api.Stop{})
		before, ends := n.airSeconds, told[event.Connection](n.events)
		if a.pass(120); n.airSeconds > before || !errors.Is(ends[len(ends)-1].Err, arq.ErrAborted) {
			t.Errorf("%s sent for %.2f s more, after %+v", n.Call, n.airSeconds-before, ends)
		}
	}
}

func TestAConnectionKeepsToTheTimeLimit(t *testing.T) {
	a := newAir(t, 37)
	x, _ := a.join("N0AAA", "transmit.limit_s=10"), a.join("N0BBB", "answer=true")
	x.deliver(8000)
	if err := x.delivery(); !errors.Is(err, arq.ErrAirTime) || x.airSeconds > 12 {
		t.Errorf("%v, after %.1f s on the air", err, x.airSeconds)
	}
}

func TestEveryEndingTakesTheTransmitterOffTheAirWithinTwoSeconds(t *testing.T) {
	call := api.Connect{Caller: "N0AAA", Called: "N0BBB"}
	for name, c := range map[string]struct{ begin, end api.Command }{
		"abort":           {call, api.Abort{}},
		"stop":            {call, api.Stop{}},
		"a call given up": {api.Connect{Caller: "N0AAA", Called: "N0CCC"}, api.Disconnect{}},
		"a CQ given up":   {api.SendCQ{Call: "N0AAA"}, api.Abort{}},
	} {
		for _, mode := range []string{"32apsk", "narrow-450"} {
			for _, afterSeconds := range []float64{0.3, 5, 13, 21} {
				a := newAir(t, 51)
				x, y := a.join("N0AAA", "tnc=8300 mode="+mode), a.join("N0BBB", "tnc=8300 mode="+mode)
				y.must(api.Listen{Calls: []string{"N0BBB"}})
				x.must(c.begin, api.Write{Data: randomBytes(100_000)})
				a.pass(afterSeconds)
				x.must(c.end)
				a.pass(1.8)
				before := x.airSeconds
				if a.pass(60); x.airSeconds > before || x.busy() {
					t.Errorf("%s after %g s in %s: it sent for %.2f s more", name, afterSeconds, mode, x.airSeconds-before)
				}
			}
		}
	}
}

func TestAnAbortReachesTheOtherStationIfThereIsTime(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", "tnc=8300"), a.join("N0BBB", "tnc=8300")
	y.must(api.Listen{Calls: []string{"N0BBB"}})
	x.must(api.Connect{Caller: "N0AAA", Called: "N0BBB"}, api.Write{Data: randomBytes(100_000)})
	a.until("data", func() bool { return len(told[event.Stream](y.events)) > 3 })
	x.must(api.Abort{})
	if a.pass(4); y.connected() {
		t.Error("the other station still waits")
	}
}

func TestNoCallIsAnsweredForAHostThatHasNotCaughtUp(t *testing.T) {
	a := newAir(t, 51)
	x, y := a.join("N0AAA", "tnc=8300"), a.join("N0BBB", "tnc=8300")
	call := api.Connect{Caller: "N0AAA", Called: "N0BBB"}
	y.must(api.Listen{Calls: []string{"N0BBB"}})
	x.must(call)
	a.until("the answer", x.connected)
	x.must(api.Disconnect{})
	a.untilIdle()
	x.must(call)
	if a.pass(10); x.connected() {
		t.Fatal("it answered")
	}
	y.must(api.CaughtUp{})
	a.until("the answer", x.connected)
}

func TestNothingConnectsUnaskedAgainstTheBandPlan(t *testing.T) {
	const inSSB = "tnc=8300 frequency=10489.7M answer=true"
	a := newAir(t, 51)
	x, y := a.join("N0AAA", inSSB), a.join("N0BBB", inSSB)
	wantError(t, x.do(api.SendCQ{Call: "N0AAA"}), "SSB only")
	wantError(t, x.do(api.Connect{Caller: "N0AAA", Called: "N0BBB"}), "SSB only")
	if a.pass(5); x.transmissions() > 0 || len(x.notices("The TNC refused its host")) != 2 {
		t.Errorf("it called, or said %v", x.notices(""))
	}

	x.deliver(100) // That is the operator's own doing.
	a.pass(8)
	if got := y.notices("N0AAA is calling, and is not answered"); len(got) != 1 || y.transmissions() > 0 {
		t.Errorf("it answered, or said %v", y.notices(""))
	}
	y.must(api.Set{Key: "frequency", Text: "10489.62M"})
	must(t, x.delivery())
}
