package report

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestHSModemsEventsAsTextAndJSON(t *testing.T) {
	for _, c := range []struct {
		event      event.Event
		text, json string
	}{
		{
			event.Operator{Call: "N0CALL", Locator: "JO00AA", Mode: modem.MultimediaBeacon(), FreqHz: 1500.2},
			"Station N0CALL, JO00AA, in hs-7200 at 1500 Hz",
			`{"event":"operator","call":"N0CALL","locator":"JO00AA","name":"",` +
				`"mode":"hs-7200","freq_hz":1500.2,"echo":false,"channel":0}`,
		},
		{
			event.Spot{Spot: link.Spot{Spotter: "N0CALL", Call: "N1CALL", FreqHz: 14025e3, Time: "1200Z"}},
			"DX de N0CALL:  14025.0 kHz  N1CALL  1200Z",
			`{"event":"spot","kind":"dx","spotter":"N0CALL","call":"N1CALL","freq_hz":14025000,` +
				`"comment":"","utc":"1200Z","locator":"","channel":0}`,
		},
		{
			event.Spot{Spot: link.Spot{CW: true, Call: "N1CALL", WPM: 22, Comment: "CQ"}},
			"CW de ?:  N1CALL  0 dB  22 wpm  CQ",
			`{"event":"spot","kind":"cw","spotter":"","call":"N1CALL","freq_hz":0,"comment":"CQ","utc":"",` +
				`"snr_db":0,"wpm":22,"channel":0}`,
		},
		{
			event.Spectrum{Channel: 2, Spectrum: link.Spectrum{
				FirstHz: 1e6, StepHz: 2e3, Levels: []uint8{0, 63, 0, 0, 0, 7},
			}},
			"narrowband 1.000 █▁ 1.012 MHz",
			`{"event":"spectrum","band":"narrowband","first_hz":1000000,"step_hz":2000,` +
				`"levels":[0,63,0,0,0,7],"channel":2}`,
		},
		{
			event.Bulletin{Path: "a.blt", Bulletin: link.Bulletin{
				Category: "B", Page: "8", Title: "263", Text: "a\n\nON AIR\x1b",
			}},
			"Bulletin 263, category B, page 8\n    a\n\n    ON AIR\ufffd",
			`{"event":"bulletin","category":"B","page":"8","title":"263",` +
				`"text":"a\n\nON AIR\u001b","path":"a.blt","channel":0}`,
		},
	} {
		var line strings.Builder
		if err := WriteEvent(&line, c.event); err != nil || line.String() != c.json+"\n" {
			t.Errorf("%v: %s", err, line.String())
		}
		if text := Describe(c.event); text != c.text {
			t.Errorf("%q, want %q", text, c.text)
		}
	}
}
