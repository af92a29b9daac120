package hdlc_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestOneStrayBitInTheAddressesIsShownButNotTrusted(t *testing.T) {
	sound, _ := hex.DecodeString("86a240404040609c60868298986103f0ff")
	for i := range 2 * hdlc.AddressBytes {
		if i%hdlc.AddressBytes == hdlc.AddressBytes-1 {
			continue
		}
		data := bytes.Clone(sound)
		data[i] |= 1
		frame, _ := hdlc.Describe(data)
		if frame.Summary != "N0CALL>CQ" || frame.Data[i]&1 == 0 || hdlc.Plausible(data) {
			t.Errorf("in byte %d: %q, from %x", i, frame.Summary, frame.Data)
		}
		data[(i+hdlc.AddressBytes)%(2*hdlc.AddressBytes)] |= 1
		frame, _ = hdlc.Describe(data)
		if frame.Summary != "no AX.25 header" {
			t.Errorf("in byte %d and another: %q", i, frame.Summary)
		}
	}
}

func TestDelfiC3IsNamed(t *testing.T) {
	lines, err := os.ReadFile(testkit.Recording(t, "faults/delfi-c3.frames"))
	if err != nil || len(lines) == 0 {
		t.Fatal("no frames: ", err)
	}
	for line := range strings.FieldsSeq(string(lines)) {
		data, _ := hex.DecodeString(line)
		frame, information := hdlc.Describe(data)
		if frame.Summary != "DLFIC3>TLM" || !bytes.Equal(information, data[16:]) {
			t.Errorf("%q, with %x", frame.Summary, information)
		}
	}
}
