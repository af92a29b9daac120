package hdlc_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestFramesComeBackUnlessDamaged(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		content := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0xFF, hdlc.Flag}))
		sent := rapid.SliceOfN(rapid.SliceOfN(content, 1, 60), 1, 4).Draw(t, "frames")
		bits := satgen.HDLC(sent, 1, 1)
		if got := hdlc.Frames(bits); !slices.EqualFunc(got, sent, bytes.Equal) {
			t.Fatalf("got %x", got)
		}
		bits[rapid.IntRange(0, len(bits)-1).Draw(t, "error")] ^= 1
		if got := hdlc.Frames(bits); len(got) >= len(sent) {
			t.Fatalf("an error left %x", got)
		}
	})
}

func TestDescribe(t *testing.T) {
	const cq, n0call, relay = "86a240404040", "9c6086829898", "a48a9882b240"
	for _, c := range []struct{ name, frame, summary, information string }{
		{"text", cq + "60" + n0call + "6f03f0" + "48690d2121", "N0CALL-7>CQ: Hi !!", "Hi\r!!"},
		{"escape", cq + "60" + n0call + "6103f0" + "1b63", "N0CALL>CQ", "\x1bc"},
		{"repeater", cq + "60" + n0call + "60" + relay + "e303f0", "N0CALL>CQ,RELAY-1*", ""},
		{
			"last address unmarked", cq + "00" + n0call + "0003f0" + "3132333435363738", "N0CALL>CQ: 12345678",
			"12345678",
		},
		{"destination marked last", cq + "01" + n0call + "0003f0ff", "N0CALL>CQ", "\xff"},
		{"no protocol", cq + "60" + n0call + "61e3ff", "N0CALL>CQ", "\xff"},
		{"short", cq, "no AX.25 header", ""},
		{"binary", strings.Repeat("ff", 20), "no AX.25 header", ""},
	} {
		data, err := hex.DecodeString(c.frame)
		if err != nil {
			t.Fatal(err)
		}
		if frame, information := hdlc.Describe(data); frame.Summary != c.summary ||
			string(information) != c.information {
			t.Errorf("%s: got %q and %q", c.name, frame.Summary, information)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(append(satgen.AX25Frame(nil, 16), "text"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		frame, _ := hdlc.Describe(data)
		if strings.ContainsFunc(frame.Summary, func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Errorf("the summary is %q", frame.Summary)
		}
	})
}
