package link

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestParseCall(t *testing.T) {
	for in, want := range map[string]string{"": "", "n0call/p": "N0CALL/P", "N0CALL-15": "N0CALL-15"} {
		if got, err := ParseCall(in); got != want || err != nil {
			t.Errorf("ParseCall(%q) = %q, %v", in, got, err)
		}
	}
	for _, in := range []string{"N0 CALL", "-N0CALL", "N0CALſ", "N0\x1b", strings.Repeat("A", 16)} {
		if _, err := ParseCall(in); err == nil {
			t.Errorf("ParseCall(%q) succeeded", in)
		}
	}
}

func TestChatCheckValueBehindAnUnknownRecord(t *testing.T) {
	const header, unknown, chat = "164e3043414c4c", "f002abcd", "101301020304000b0000064e3143414c4c020b3733"
	want := []Event{
		{Kind: Heard, From: "N0CALL"},
		{Kind: Text, From: "N0CALL", ID: 0x01020304, Text: "73", Report: &Report{"N1CALL", 52.3}},
	}
	got, err := newReceiver(t, t.TempDir(), 0).Handle(must(hex.DecodeString(header + unknown + chat + "000000")))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestIdleForeignAndNewerFrames(t *testing.T) {
	dir := t.TempDir()
	r, idle := newReceiver(t, filepath.Join(dir, "new"), 0), newSender(1).Next(100)
	if got := must(r.Handle(idle)); !reflect.DeepEqual(got, []Event{{Kind: Heard, From: "N0CALL"}}) {
		t.Errorf("an idle frame gave %+v", got)
	}
	for _, payload := range []string{"", "\x00\x00", "\x13N\x1b0", "\x15N", "\x10\x1f\xffshort"} {
		if got := must(r.Handle([]byte(payload))); got != nil {
			t.Errorf("%q gave %+v", payload, got)
		}
	}
	idle[0] += 1 << 4
	if _, err := r.Handle(idle); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a newer frame gave %v", err)
	}
	wantNothing(t, r, [][]byte{idle})
	if names := list(dir); names != nil {
		t.Errorf("created %v with nothing to save", names)
	}
}

func TestMessagesArriveWholeOrNotAtAll(t *testing.T) {
	r := newReceiver(t, t.TempDir(), 0)
	testkit.Check(t, func(rt *rapid.T) {
		s := newSender(rapid.Uint64().Draw(rt, "seed"))
		var want []Event
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, MaxChatBytes/4), 0, 5).Draw(rt, "chats") {
			text, report := strings.Repeat("📡", n), &Report{"N1CALL", -3.5}
			want = append(want,
				Event{Kind: Text, From: "N0CALL", ID: must(s.Chat(text, report)), Text: text, Report: report})
		}
		for _, n := range rapid.SliceOfN(rapid.IntRange(1, MaxPacketBytes), 0, 5).Draw(rt, "packets") {
			if err := s.Packet(noise(n)); err != nil {
				rt.Fatal(err)
			}
			want = append(want, Event{Kind: Packet, From: "N0CALL", Data: noise(n)})
		}
		var got []Event
		lossy := rapid.Bool().Draw(rt, "lossy")
		for s.Pending() {
			payload := s.Next(rapid.IntRange(MinPayloadBytes, 950).Draw(rt, "payload"))
			if !lossy || rapid.IntRange(0, 9).Draw(rt, "fate") != 5 {
				got = append(got, must(hear(r, payload))...)
			}
		}
		for _, event := range got {
			if !slices.ContainsFunc(want, func(e Event) bool { return reflect.DeepEqual(e, event) }) {
				rt.Fatalf("%+v was never sent", event)
			}
		}
		if !lossy && len(got) != len(want) {
			rt.Fatalf("got %d messages of %d", len(got), len(want))
		}
	})
}

func TestChatOvertakesAFile(t *testing.T) {
	s, r, data := newSender(1), newReceiver(t, t.TempDir(), 0), noise(9000)
	id := s.File(prepare("a.bin", data))
	wantNothing(t, r, [][]byte{s.Next(apskPayloadBytes)})
	before := r.Progress()[0]
	must(s.Chat("hello", nil))
	events := must(hear(r, s.Next(apskPayloadBytes)))
	if len(events) != 1 || events[0].Text != "hello" || events[0].Report != nil {
		t.Fatalf("got %+v", events)
	}
	if before.ID != id || before.From != "N0CALL" || before.Name != "a.bin" || r.Progress()[0].Done <= before.Done {
		t.Errorf("progress went from %+v to %+v", before, r.Progress())
	}
	wantFile(t, r, drain(s, 100), data)
}

func TestSenderLimitsAndCancel(t *testing.T) {
	s := newSender(1)
	for text, report := range map[string]*Report{
		"\xff": nil, strings.Repeat("a", MaxChatBytes+1): nil, "call": {Call: "?"}, "level": {"N1CALL", math.NaN()},
	} {
		if _, err := s.Chat(text, report); err == nil {
			t.Errorf("chat %.9q was accepted", text)
		}
	}
	if s.Packet(nil) == nil || s.Packet(noise(MaxPacketBytes+1)) == nil {
		t.Error("a packet of a bad size was accepted")
	}
	if id := s.File(prepare("a", nil)); !s.Cancel(id) || s.Cancel(id) || s.Pending() {
		t.Error("the file was not cancelled exactly once")
	}
	for i := range maxQueuedPackets + 1 {
		if err := s.Packet([]byte{1}); errors.Is(err, ErrBusy) != (i == maxQueuedPackets) {
			t.Fatalf("packet %d: %v", i, err)
		}
	}
	s.CancelAll()
	if !bytes.Equal(s.Next(100), newSender(2).Next(100)) {
		t.Error("CancelAll left something to send")
	}
}
