package pluto

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
)

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1": "127.0.0.1:30431", "127.0.0.1:0123": "127.0.0.1:123", "LocalHost": "localhost:30431",
		"::1": "[::1]:30431", "[::1]": "[::1]:30431", "[0::1]:7": "[::1]:7",
		"": "", ":30431": "", "[]": "", "host:": "", "host:0": "", "host:65536": "", "host:http": "",
		"host/gpo0": "", "a b": "", "a:b:c": "", "ip:127.0.0.1": "",
	} {
		if got, err := ParseAddress(text); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBadOptionsNeverReachThePluto(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	for _, c := range []struct {
		opts Options
		want string
	}{
		{Options{RateHz: 260_416}, "260417 to 7680000"},
		{Options{RateHz: 8e6}, "260417 to 7680000"},
		{Options{RateHz: 300_000.5}, "whole rate"},
		{Options{RateHz: math.NaN()}, "whole rate"},
		{Options{TunedHz: 10489.6e6}, "behind an LNB"},
		{Options{GainDB: new(89.5)}, "outside"},
		{Options{GainDB: new(-11.0)}, "outside"},
		{Options{GainDB: new(math.NaN())}, "outside"},
	} {
		_, err := OpenSource(b.Address, c.opts)
		wantError(t, err, c.want)
		_, err = OpenSink(b.Address, c.opts)
		wantError(t, err, c.want)
	}
	if sent := b.takeCommands(""); len(sent) > 0 {
		t.Errorf("sent %q", sent)
	}
}
