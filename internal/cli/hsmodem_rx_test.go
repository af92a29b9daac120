package cli

import (
	"bytes"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestEveryHSModemFileArrivesWithNoOptionButTheMode(t *testing.T) {
	dir := testkit.Recording(t, "hsmodem")
	t.Chdir(t.TempDir())
	recordings, _ := filepath.Glob(filepath.Join(dir, "*.wav"))
	var printed strings.Builder
	for _, recording := range recordings {
		printed.WriteString(runWith(t.Context(), nil, "rx", "--mode", "hsmodem", recording).want(t, exitOK, "").stdout)
	}
	sent, err := os.ReadDir(filepath.Join(dir, "files"))
	saved, _ := filepath.Glob("received/*")
	if err != nil || len(sent) == 0 || len(saved) != len(sent) {
		t.Fatalf("saved %v, of %d files: %v", saved, len(sent), err)
	}
	for _, file := range sent {
		if !bytes.Equal(read(t, "received/"+file.Name()), read(t, filepath.Join(dir, "files", file.Name()))) {
			t.Errorf("%s is not the sender's", file.Name())
		}
	}
	for _, want := range []string{
		"File from N0CALL: received/hello.txt, 23 bytes", "Station N0CALL, Test Station, JO00AA, in hs-4410",
		"voice, not played",
		"error-rate test", "picture card4410.jpg, block 1 of 10", "picture, block 2  from N0CALL",
		"DX de N0CALL:  14025.0 kHz  N1CALL", "CW de N0CALL-#:", "narrowband 10489.475", "wideband   10491.500",
		"Bulletin Test, category B, page 1\n    Test bulletin\n",
	} {
		if !strings.Contains(printed.String(), want) {
			t.Errorf("%q was not printed", want)
		}
	}
}

func TestAStationHearsHSModemUnaskedAndRxDoesNot(t *testing.T) {
	recording := testkit.Recording(t, "hsmodem/3000_qpsk.wav")
	sent := string(read(t, strings.TrimSuffix(recording, ".wav")+".frames"))
	t.Chdir(t.TempDir())
	if o := runWith(t.Context(), nil, "rx", recording); o.stdout != "" {
		t.Errorf("rx printed %q", o.stdout)
	}
	for _, args := range [][]string{
		{"rx", "--json", "--mode", "hs-3000", "--raw", "raw", recording}, {"station", "--json", "--source", recording},
	} {
		o := runWith(t.Context(), strings.NewReader(""), args...).want(t, exitOK, "")
		events := map[string]int{}
		for _, r := range o.records(t, strings.Count(o.stdout, "\n")) {
			if events[r.Event]++; r.Event == "frame" && (len(r.Hex) != 2*221 || !strings.Contains(sent, r.Hex)) {
				t.Errorf("%s: a frame that was not sent: %s", args[0], r.Hex)
			}
		}
		if events["frame"] < 17 || events["operator"] != 1 || events["file"] != 1 {
			t.Errorf("%s: %v", args[0], events)
		}
	}
	if raw := read(t, "raw"); len(raw) < 17*221 || !strings.Contains(sent, hex.EncodeToString(raw[len(raw)-221:])) {
		t.Errorf("--raw wrote %d bytes", len(raw))
	}
}
