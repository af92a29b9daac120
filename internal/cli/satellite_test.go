package cli

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/testkit"
)

func rxRecording(t *testing.T, name string, flags ...string) outcome {
	t.Helper()
	return runWith(t.Context(), nil, append([]string{"rx", testkit.Recording(t, name)}, flags...)...).want(t, exitOK,
		"")
}

func TestSatelliteFrameAsJSONAndKISS(t *testing.T) {
	want := strings.TrimSpace(string(read(t, testkit.Recording(t, "ua01/ua01.frames"))))
	path := t.TempDir() + "/out.kss"
	got := rxRecording(t, "ua01/ua01.wav", "--mode", "UA01", "--json", "--kiss-out", path, "--start-time",
		"2024-01-01T00:00:00Z").records(t, 1)[0]
	if got.Event != "frame" || got.Mode != "ua01" || got.Hex != want || got.Time < 0.85 || got.Time > 0.9 ||
		got.FreqHz < 12650 || got.FreqHz > 12690 {
		t.Errorf("got %+v", got)
	}
	// 0x18cc251f400 is that time in milliseconds, and the frame is 0x37x ms later.
	file := read(t, path)
	records := new(kiss.Decoder).Process(file)
	if !bytes.HasPrefix(file, []byte("\xc0\x09\x00\x00\x01\x8c\xc2\x51\xf7")) || len(records) != 2 ||
		hex.EncodeToString(records[1]) != "00"+want {
		t.Errorf("the KISS file has %x", file)
	}
}

func TestRxSuggestsAnyWhichFindsTheMode(t *testing.T) {
	const recording, hint = "packet/quetzal1.wav", "--mode any"
	if o := runWith(t.Context(), nil, "rx", testkit.Recording(t, recording)); !strings.Contains(o.stderr, hint) {
		t.Errorf("with nothing heard: %q", o.stderr)
	}
	o := rxRecording(t, recording, "--mode", "any", "--json")
	if got := o.records(t, 1)[0]; got.Mode != "fsk4800-ax25" || strings.Contains(o.stderr, hint) {
		t.Errorf("got %+v and %q", got, o.stderr)
	}
}

func TestSatelliteFramesAsText(t *testing.T) {
	for _, c := range []struct{ mode, recording, want string }{
		{"qo100-beacon", "ao40/qo100_websdr.wav", "K HI de Qatar-OSCAR 100 (DK0SB)\n"},
		{"fox-bpsk", "fox/huskysat1.wav", "bus_voltage 6.15"},
		{"nexus", "nexus/nexus_synthetic.wav", "JS1YAV"},
	} {
		if o := rxRecording(t, c.recording, "--mode", c.mode); !strings.Contains(o.stdout, c.want) {
			t.Errorf("%s lacks %q:\n%s", c.recording, c.want, o.stdout)
		}
	}
}

func TestDSLWPPictureIsSavedAsSSDV(t *testing.T) {
	dir := t.TempDir()
	for _, r := range rxRecording(t, "dslwp/synth_500_r4.wav", "--mode", "dslwp-500", "--json", "--save-dir",
		dir).records(t, 3) {
		if r.Event != "file" {
			continue
		}
		if picture := read(t, r.Path); !strings.HasSuffix(r.Path, ".ssdv") || len(picture) != 2*256 ||
			picture[0] != 0x55 {
			t.Errorf("%s has %d bytes", r.Path, len(picture))
		}
		return
	}
	t.Error("no file was announced")
}
