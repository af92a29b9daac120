package station

import (
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// path returns the modes that a station has sent in, and how many of the echoes failed.
func (n *node) path() (modes []string, lost int) {
	for _, frame := range n.sent {
		modes = slices.Compact(append(modes, frame.Mode.Name))
	}
	echoes := slices.DeleteFunc(told[event.Frame](n.events), func(f event.Frame) bool { return !f.Echo })
	return modes, len(n.sent) - len(echoes)
}

func TestAutoModeFollowsAFadeOfTenDecibels(t *testing.T) {
	a := newAir(t, 0)
	// The level is steady, falls 10 dB in 30 s, stays down, and comes back as fast.
	a.cn0dB = func(seconds float64) float64 {
		return 52 - 10*(min(max(seconds-10, 0), 30)-min(max(seconds-55, 0), 30))/30
	}
	n := a.join("N0CALL", "mode=auto")
	n.must(n.file(120_000))
	a.untilIdle()
	path, lost := n.path()
	t.Logf("%d of %d frames lost on the way through %v", lost, len(n.sent), path)
	if lost > 2 || len(path) > 20 || path[0] != "qpsk-2k4" || path[1] != "256qam-13k" || path[len(path)-1] != "256qam-13k" ||
		!slices.Contains(path, "qpsk-4k0") && !slices.Contains(path, "8psk-4k9") {
		t.Error("want a climb from the slowest mode to the fastest, down by 10 dB, and back")
	}
}

func TestAutoModeFollowsTheOperatorsLevelAtOnce(t *testing.T) {
	a := newAir(t, 52)
	n := a.join("N0CALL", "mode=auto")
	n.must(api.Chat{Text: "loud"})
	a.untilIdle()
	n.must(api.Set{Key: "transmit.level_db", Text: "-9"}, n.file(5000))
	a.untilIdle()
	if path, lost := n.path(); lost > 0 || len(path) != 2 {
		t.Errorf("%d frames lost in %v", lost, path)
	}
}

func TestAutoModeForgetsAnEchoAndAStationAfterTenMinutes(t *testing.T) {
	a := newAir(t, 46)
	n, other := a.join("N0CALL", "mode=auto-rig"), a.join("N1CALL", "mode=rig-2k1")
	for _, sender := range []*node{n, other} {
		sender.must(api.Chat{Text: "hello"})
		a.untilIdle()
	}
	if got := n.outbox.Mode().Name; got != "rig-7k0" || *n.echo.Report() != (link.Report{Call: "N1CALL", CN0dB: 46}) {
		t.Errorf("chose %s, and would report %v", got, n.echo.Report())
	}
	if a.pass(600); n.outbox.Mode().Name != "rig-2k1" || n.echo.Report() != nil {
		t.Errorf("later it chose %s, and would report %v", n.outbox.Mode().Name, n.echo.Report())
	}
}

func TestAutoModeFallsBackWithoutAnEcho(t *testing.T) {
	a := newAir(t, 0)
	a.cn0dB = func(seconds float64) float64 { return map[bool]float64{true: 46}[seconds < 5] }
	n := a.join("N0CALL", "mode=auto-rig")
	n.must(n.file(15_000))
	a.untilIdle()
	if path, _ := n.path(); !slices.Equal(path, []string{"rig-2k1", "rig-7k0", "rig-2k1"}) {
		t.Errorf("it sent in %v", path)
	}
}

func TestAutoModeGoesNarrowOnlyForAWeakEcho(t *testing.T) {
	a := newAir(t, 0)
	n := a.join("N0CALL", "mode=auto")
	for _, step := range []struct {
		cn0dB      float64
		want, when string
	}{
		{0, "qpsk-2k4", "with no echo ever"},
		{35.8, "qpsk-2k4", "short of its margin"},
		{34, "narrow-450", "under its threshold"},
		{35.8, "narrow-450", "back up, but short of the margin"},
		{37, "qpsk-2k4", "with the margin"},
		{0, "narrow-450", "after a weak echo has gone"},
	} {
		a.cn0dB = func(float64) float64 { return step.cn0dB }
		n.must(n.file(4000))
		if a.untilIdle(); n.outbox.Mode().Name != step.want {
			t.Fatalf("%s: chose %s", step.when, n.outbox.Mode().Name)
		}
	}
}

func TestAStepDownNeverRunsIntoTheTimeLimit(t *testing.T) {
	// The file takes 30 s at the first level. After the fade, the mode that keeps a
	// margin of 4 dB would outlast the limit; one with less margin fits, or none does.
	for fadedDB, whole := range map[float64]bool{48: true, 42: false} {
		a := newAir(t, 56)
		n := a.join("N0CALL", "mode=auto auto_margin_db=4 transmit.limit_s=43")
		n.must(api.Chat{Text: "level"})
		a.untilIdle()
		before := len(n.sent)
		n.must(n.file(40_000))
		a.pass(4)
		a.cn0dB = func(float64) float64 { return fadedDB }
		a.untilIdle()
		var length time.Duration
		for _, frame := range n.sent[before:] {
			length += transmit.AirTime(frame.Mode, 1)
		}
		if !n.sent[len(n.sent)-1].Last || !n.InTime(length) {
			t.Errorf("at %v dB-Hz it ended after %v", fadedDB, length)
		}
		if sent := len(told[event.Sent](n.events)) == 1; sent != whole || (len(n.notices("again")) == 1) == whole {
			t.Errorf("at %v dB-Hz the file was sent: %v; %v", fadedDB, sent, n.notices(""))
		}
	}
}

func TestOnlyOurOwnLinkProtocolGetsASignalReport(t *testing.T) {
	a := newAir(t, 50)
	n := a.join("N0CALL", "")
	frame := modem.Frame{Mode: modem.MultimediaBeacon(), Kind: modem.MultimediaBeacon().Carries}
	n.hear(event.Frame{From: "N1CALL", Reception: modem.Reception{Frame: frame, Decoded: true, CN0dB: 50}})
	if report := n.echo.Report(); report != nil || !n.echo.Ladder().Unknown() {
		t.Errorf("it reports %+v", report)
	}
}
