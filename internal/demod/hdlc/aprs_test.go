package hdlc_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
)

func TestAPRSIsReadInUIFramesAlone(t *testing.T) {
	const addresses, micE = "a66664aaaca860" + "9c608682989861", "`(_fn\"Oj/"
	for _, c := range []struct{ control, place, fields string }{
		{"03f0", " (33.4273N 112.1290W)", "pid info aprs status latitude longitude symbol course speed"},
		{"03cc", "", "pid info"},
		{"00f0", "", "pid info"},
	} {
		header, _ := hex.DecodeString(addresses + c.control)
		frame, _ := hdlc.Describe(append(header, micE...))
		var names []string
		for _, f := range frame.Fields {
			names = append(names, f.Name)
		}
		if frame.Summary != "N0CALL>S32UVT: "+micE+c.place ||
			strings.Join(names, " ") != "source destination control "+c.fields {
			t.Errorf("%s gives %q and %v", c.control, frame.Summary, names)
		}
	}
}
