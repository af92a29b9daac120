package cli

import (
	"strings"
	"testing"
)

func TestTheTerminalTunesByTheDial(t *testing.T) {
	t.Chdir(t.TempDir())
	script := "/listen usb\n/dial 10489.7\n/frequency\n/up\n/step 1k\n/down 3\n/status\n/listen lsb\n/volume -6\n" +
		"/filter 2.4k\n/agc fast\n/echo -60\n/mic 3\n/compressor true\n/listen data\n"
	said := runWith(t.Context(), strings.NewReader(script), "station", "--sink", "out.wav").want(t, exitOK, "").stderr
	for _, want := range []string{
		"USB 10489.700000 MHz", "frequency = 10489.7015 MHz", "USB 10489.700100 MHz", "[USB 10489.697100 MHz, ",
		"LSB 10489.700100 MHz", "volume_db = -6", "width = 2400 Hz", "agc = fast", "echo_db = -60", "mic_gain_db = 3",
		"compressor = true", "DATA 10489.698600 MHz",
	} {
		var found bool
		if _, said, found = strings.Cut(said, want); !found {
			t.Fatalf("%q is missing", want)
		}
	}
}

func TestTheTerminalSaysWhyItCannotTalkOrTune(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"/talk": "(audio.in, or --audio-in)", "/up": "no frequency is set", "/down x": "not a number of steps",
		"/listen am": "none of data, usb", "/dial x": "frequency:",
	} {
		got := runWith(t.Context(), strings.NewReader(line+"\n"), "station", "--sink", "out.wav").
			want(t, exitFailure, want)
		if got.stdout != "" {
			t.Errorf("%s also printed %q", line, got.stdout)
		}
	}
	got := runWith(t.Context(), strings.NewReader("/talk\n"), "station", "--json", "--sink", "out.wav")
	const refusal = `{"event":"keyed","who":"Talk","on":false,"refused":true,"reason":"no sound card`
	if !strings.Contains(got.stdout, refusal) {
		t.Errorf("as JSON: %s", got.stdout)
	}
}
