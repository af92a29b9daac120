package scan

import (
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

func heardFrame(call string, hz float64, decoded bool) event.Frame {
	f := event.Frame{From: call}
	f.Mode, f.FreqHz, f.Decoded = modem.Default(), hz, decoded
	return f
}

func listed(a *Activity, seconds float64) (lines []string) {
	for _, s := range a.Senders(seconds) {
		lines = append(lines, fmt.Sprintf("%s %.0f %d+%d %t", s.Call, s.FreqHz, s.Good, s.Failed, s.On))
	}
	return lines
}

func TestActivityHasOneRowForEachStationOnEachFrequency(t *testing.T) {
	var a Activity
	for _, h := range []struct {
		seconds float64
		frame   event.Frame
	}{
		{0, heardFrame("", 9000, false)}, // Noise may fail, and is nobody.
		{0, heardFrame("", 3000, true)},
		{0.3, heardFrame("N0CALL", 3010, true)}, // It names itself late.
		{0.6, heardFrame("", 3010, false)},
		{5, heardFrame("N1CALL", 3050, true)}, // Another answers.
		{9, heardFrame("", 3000, true)},
		{9.3, heardFrame("N0CALL", 3000, true)},
		{9.4, heardFrame("N0CALL", -6000, true)},
	} {
		a.Hear(h.frame, h.seconds)
	}
	got, want := listed(&a, 9.5), []string{"N0CALL -6000 1+0 true", "N0CALL 3000 4+1 true", "N1CALL 3050 1+0 false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := listed(&a, 7+listedSeconds); len(got) != 2 {
		t.Errorf("ten minutes later: %q", got)
	}
}

func TestASenderWithNoDownlinkHasNoPlaceInALaterScanner(t *testing.T) {
	var ids atomic.Int64
	ids.Store(5)
	s, err := New(Config{RateHz: 8000, IDs: &ids})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		channel    int
		downlinkHz float64
		want       bool
	}{{FirstChannel + 4, 0, false}, {FirstChannel + 4, 10489.6e6, true}, {FirstChannel + 5, 0, true}, {0, 0, true}} {
		var a Activity
		f := heardFrame("N0CALL", 1000, true)
		f.Channel, f.DownlinkHz = c.channel, c.downlinkHz
		a.Hear(f, 0)
		if s.Status().Places(a.Senders(0)[0]) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestActivityIsBounded(t *testing.T) {
	var a Activity
	for i := range 3 * maxSenders {
		a.Hear(heardFrame(fmt.Sprint("N", i), 0, true), float64(i)/100)
	}
	if len(a.senders) != maxSenders || a.senders[0].Call != fmt.Sprint("N", 2*maxSenders) {
		t.Errorf("%d senders, from %s", len(a.senders), a.senders[0].Call)
	}
}

// Every frame of HSModem's is marked as the last, and the scanner gives them out unevenly.
func TestAnHSModemStationKeepsItsRowUntilItNamesItself(t *testing.T) {
	var a Activity
	for i, call := range []string{"", "", "N1CALL", "", "N1CALL"} {
		f := heardFrame(call, 3000, true)
		f.Mode, f.Kind, f.Last = modem.MultimediaBeacon(), modem.KindHSModem, true
		a.Hear(f, 0.6*float64(i))
	}
	if got := listed(&a, 3); !slices.Equal(got, []string{"N1CALL 3000 5+0 true"}) {
		t.Errorf("got %q", got)
	}
}
