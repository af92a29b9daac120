package link

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var testDetails = Details{"JO31NK", "Jürgen"}

func introduced(d Details) *Sender {
	s := newSender(1)
	must(0, s.Introduce(d))
	return s
}

func TestDetailsMatchTheSpecification(t *testing.T) {
	want := must(hex.DecodeString("164e3043414c4c" + "600f" + "064a4f33314e4b" + "074ac3bc7267656e"))
	got := introduced(testDetails).Next(MinPayloadBytes)
	if d, _ := DetailsIn(want); d != testDetails || !bytes.Equal(bytes.TrimRight(got, "\x00"), want) {
		t.Errorf("sent %x, and read %+v", got, d)
	}
}

func TestDetailsOnlyReplaceThePaddingOfChatAndOfAFile(t *testing.T) {
	file := prepare("a", noise(700))
	rapid.Check(t, func(t *rapid.T) {
		size, length := rapid.IntRange(MinPayloadBytes, 900).Draw(t, "size"), rapid.IntRange(-99, 999).Draw(t, "chat")
		var sent [2][][]byte
		for i, s := range []*Sender{newSender(1), introduced(testDetails)} {
			if length < 0 {
				s.File(file)
			} else {
				must(s.Chat(strings.Repeat("x", length), nil))
			}
			sent[i] = drain(s, size)
		}
		if len(sent[0]) != len(sent[1]) {
			t.Fatalf("%d frames became %d", len(sent[0]), len(sent[1]))
		}
		for i, plain := range sent[0] {
			if !bytes.HasPrefix(sent[1][i], bytes.TrimRight(plain, "\x00")) {
				t.Fatalf("%x became %x", plain, sent[1][i])
			}
		}
	})
}

func TestDetailsGoWithAChatThatAFileFollows(t *testing.T) {
	s, data := introduced(testDetails), noise(3000)
	must(s.Chat("A picture", nil))
	s.File(prepare("a", data))
	payloads := drain(s, 200)
	if d, _ := DetailsIn(payloads[0]); d != testDetails {
		t.Errorf("read %+v", d)
	}
	if events := must(hear(newReceiver(t, t.TempDir(), 1<<20), payloads...)); events[len(events)-1].Size != 3000 {
		t.Errorf("got %+v", events)
	}
}

func TestMalformedDetailsAreSkipped(t *testing.T) {
	for body, want := range map[string]bool{
		"\x04JO31\x00": true, "\x00\x03Samlater": true,
		"": false, "\x00\x00": false, "\x04JO31": false, "\x04JO31\x04Sam": false, "\xffJO31": false,
		"\x04home\x03Sam": false, "\x00\x04\x1b[2J": false, "\x00\x01\xff": false, "\x00\x04a\u202e": false,
		"\x00\x41" + strings.Repeat("x", 65): false,
	} {
		payload := append(appendRecordHeader(appendFrameHeader(nil, "N0CALL"), recordDetails, len(body)), body...)
		if d, ok := DetailsIn(payload); ok != want {
			t.Errorf("%q gave %+v, %v", body, d, ok)
		}
	}
}
