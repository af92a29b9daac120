package station

import (
	"errors"
	"math"
	"testing"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

func (n *node) picture() api.SendFile {
	n.air.t.Helper()
	file, err := link.PrepareFile("earth.jpg", assets.DemoPicture, 0)
	must(n.air.t, err)
	parcel, err := transmit.Pack(file, n.FixedMode())
	must(n.air.t, err)
	return api.SendFile{Parcel: parcel}
}

func (n *node) echoes() (count int) {
	for _, frame := range told[event.Frame](n.events) {
		if frame.Echo {
			count++
		}
	}
	return count
}

func TestKGSTVsBlocksAreAskedForAndRepeatedOnlyOnTheOperatorsWord(t *testing.T) {
	a := newAir(t, 51)
	a.cn0dB = func(seconds float64) float64 {
		if seconds > 20 && seconds < 25 {
			return 0
		}
		return 51
	}
	x, y := a.join("N0AAA", "mode=kg-stv"), a.join("N0BBB", "mode=kg-stv-coded")
	wantError(t, y.do(api.RequestBlocks{}), "no KG-STV picture")
	picture := x.picture()
	x.must(picture)
	foretold := x.status().Outgoing()[0].Left.Seconds()
	a.pass(30)
	wantError(t, y.do(api.RequestBlocks{}), "still arriving")
	a.untilIdle()
	if len(x.sent) != 346 || math.Abs(x.airSeconds-foretold) > 1 {
		t.Errorf("%d frames in %.1f s, of %.1f s foretold", len(x.sent), x.airSeconds, foretold)
	}
	missing := y.status().Repeats.MissingBlocks
	if a.pass(60); missing < 5 || y.transmissions() > 0 {
		t.Fatalf("%d blocks are missing, and it has transmitted %d times", missing, y.transmissions())
	}
	wantError(t, x.do(api.RepeatBlocks{}), "nobody has asked")

	y.must(api.RequestBlocks{})
	a.pass(60)
	asked := protocol.Repeats{AskedBlocks: missing, AskedBy: "N0BBB"}
	if x.status().Repeats != asked || x.transmissions() != 1 || len(x.notices("N0BBB asks")) != 1 {
		t.Fatalf("%+v, after %d transmissions: %v", x.status().Repeats, x.transmissions(), x.notices(""))
	}
	x.must(api.RepeatBlocks{})
	a.untilIdle()
	wantError(t, y.do(api.RequestBlocks{From: "n0aaa"}), "is whole")
	if y.echoes() != len(y.sent) {
		t.Errorf("%d of %d frames were known for echoes", y.echoes(), len(y.sent))
	}
}

func TestAnotherStationsEndFramesAreNoEchoOfOursThatWereLost(t *testing.T) {
	a := newAir(t, 0)
	x, y := a.join("N0AAA", "mode=kg-stv"), a.join("N0BBB", "mode=kg-stv")
	x.must(api.Chat{Text: "lost"})
	a.untilIdle()
	for _, fromSeconds := range []float64{0, 0.5} { // The second time, the text that names the sender is lost too.
		start := a.seconds
		a.cn0dB = func(seconds float64) float64 { return math.Copysign(51, seconds-start-fromSeconds) }
		y.must(api.Chat{Text: "heard"})
		a.untilIdle()
		a.pass(5)
	}
	if x.echoes() > 0 || y.echoes() < 19 || y.echoes() > 21 {
		t.Errorf("%d and %d frames were taken for echoes", x.echoes(), y.echoes())
	}
}

func TestKGSTVKeepsToTheTimeLimitThoughItsFramesVary(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "mode=kg-stv-coded transmit.limit_s=20")
	wantError(t, n.do(n.picture()), "time limit")
	long := api.Chat{Text: string(make([]byte, 500))} // It takes 7 s, and its end frames 1.4 s.
	n.must(long, long)
	wantError(t, n.do(long), "past the time limit")
	if a.untilIdle(); len(n.sent) != 22 || len(n.notices("")) > 0 {
		t.Errorf("%d frames, and %v", len(n.sent), n.notices(""))
	}

	// Here the limit falls within the second text, where nothing has refused it.
	n.must(long, long)
	n.airSeconds, n.Transmit.Limit = 0, n.Transmit.Limit*6/10
	if a.untilIdle(); n.airSeconds > 12 || len(n.notices("ends at its time limit")) != 1 {
		t.Errorf("%.1f s on the air, and %v", n.airSeconds, n.notices(""))
	}
}

func TestKGSTVIsRefusedWhereAndWhatItMustNotSend(t *testing.T) {
	a := newAir(t, 51)
	n := a.join("N0CALL", "mode=kg-stv frequency=10489.75M")
	picture := n.picture()
	wantError(t, n.do(picture), "middle beacon")
	wantError(t, n.do(api.RepeatBlocks{}), "middle beacon")
	n.must(api.Set{Key: "frequency", Text: "10489.7M"})
	if _, held := errors.AsType[*api.Clash](n.do(api.Ask{What: api.RequestBlocks{}})); !held {
		t.Error("a request was not held in the segment for SSB")
	}
	n.must(api.Stop{}, api.Set{Key: "frequency", Text: "10489.6265M"})
	wantError(t, n.do(api.Packet{Data: []byte{1}}), "no packets")
	wantError(t, n.do(api.Deliver{To: "N1CALL", File: randomFile(t, 10, 0)}), "no connections")
	wantError(t, n.do(api.Chat{Text: "Grüße"}), "Shift-JIS")

	n.must(picture)
	a.pass(5)
	wantError(t, n.do(api.Set{Key: "mode", Text: "kg-stv-coded"}), "cannot change to")
	n.must(api.Stop{}, api.Set{Key: "mode", Text: "auto"})
	wantError(t, n.do(api.RequestBlocks{}), "no repeats")
	if a.pass(20); n.transmissions() != 1 || n.airSeconds > 5.1 || len(n.notices("dropped earth.jpg (")) != 1 ||
		len(n.notices("messages and packets")) > 0 {
		t.Errorf("%.1f s on the air: %v", n.airSeconds, n.notices(""))
	}
}
