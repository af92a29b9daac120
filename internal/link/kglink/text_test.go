package kglink

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

func TestTextsSplitAtTheCallSign(t *testing.T) {
	for sent, want := range map[string][2]string{
		"dl4cq>5 > 3":        {"DL4CQ", "5 > 3"},
		"VU2SAA Sam>73\x00":  {"VU2SAA", "73"},
		">a>b":               {"", "a>b"},
		"no prompt":          {"", "no prompt"},
		"it is so > nothing": {"", "it is so > nothing"},
		"N0CALL>\x82":        {"N0CALL", "\ufffd"},
	} {
		if call, text := parseText(frameOfBytes(kgstv.Text, []byte(sent))); [2]string{call, text} != want {
			t.Errorf("%q gives %q from %q", sent, text, call)
		}
	}
}

func TestCallSignFramesAreCleaned(t *testing.T) {
	for sent, want := range map[string]protocol.Operator{
		"DL4CQ":                    {Call: "DL4CQ"},
		"VU2SAA    Sam     NK03CA": {Call: "VU2SAA", Name: "Sam", Locator: "NK03CA"},
		"jo31 ea8/n0call \x1b[2J":  {Call: "EA8/N0CALL", Name: "\ufffd[2J", Locator: "JO31"},
		"../../etc":                {},
	} {
		if got := parseCall(frameOfBytes(kgstv.Call, []byte(sent))); got != want {
			t.Errorf("%q gives %+v", sent, got)
		}
	}
}

func TestTextThatCannotGoIsRefused(t *testing.T) {
	must(textFrame("N0CALL", strings.Repeat("a", 503)))
	for text, want := range map[string]string{
		strings.Repeat("a", 504): "room for 503",
		strings.Repeat("こ", 252): "has 504 bytes",
		"Grüße":                  "no 'ü'",
		"\xff":                   "UTF-8",
	} {
		_, err := textFrame("N0CALL", text)
		wantError(t, err, want)
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("N0CALL>\x82\xb1\x82\xf1 73"))
	f.Add([]byte("VU2SAA    Sam     NK03CA"))
	f.Fuzz(func(t *testing.T, data []byte) {
		frame := frameOfBytes(kgstv.Call, data[:min(len(data), maxTextBytes)])
		call, text := parseText(frame)
		o := parseCall(frame)
		shown := o.Name + o.Locator + Protocol{}.Describe(frame.Bytes()).Summary
		if !utf8.ValidString(text) || shown != safetext.Line(shown) ||
			must(link.ParseCall(call)) != call || must(link.ParseCall(o.Call)) != o.Call {
			t.Errorf("%q from %q, or %+v", text, call, o)
		}
	})
}
