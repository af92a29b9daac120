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
			events[r.Event]++
			if r.Event == "frame" && (len(r.Hex) != 2*221 || !strings.Contains(sent, r.Hex)) {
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

func wantAll(t *testing.T, printed string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(printed, want) {
			t.Errorf("%q is not in:\n%s", want, printed)
		}
	}
}

func TestChatAndBulletinsAreShownThoughTheFolderTakesNothing(t *testing.T) {
	recording := testkit.Recording(t, "faults/hs-chat-and-bulletin.wav")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("big", make([]byte, 1e6), 0o666); err != nil {
		t.Fatal(err)
	}
	// A folder within a file stands for one that is read-only, which would not stop root.
	for _, line := range []string{
		"scan --save-dir . --disk-cap 1", "rx --mode hsmodem --save-dir big/in", "station --save-dir big/in --source",
	} {
		o := runWith(t.Context(), strings.NewReader(""), append(strings.Fields(line), recording)...)
		wantAll(t, o.stdout, "<N1CALL> hello from HSModem", "page 8, not saved\n    News of the week")
		wantAll(t, o.stderr, "chat-00000001.txt was received, but not saved", "ANS.blt was received, but not saved")
		if o.status == exitOK || strings.Contains(o.stdout, "File from") {
			t.Errorf("%s: status %d after %s", line, o.status, o.stdout)
		}
	}
}

func TestNoPlainTextIsLostFromOddText(t *testing.T) {
	recording := testkit.Recording(t, "faults/odd-text.wav")
	t.Chdir(t.TempDir())
	wantAll(t, runWith(t.Context(), nil, "rx", "--mode", "hsmodem", recording).want(t, exitOK, "").stdout,
		"Station DL0ABC, Jürgen, JN68", "Station DL1ABC, ", "Station EA8/DL1ABC/QRP, A&B <x>", "<N1CALL> Notepad\n", `
    Mail <n0call@example.org>, see <www.amsat.org> or <https://amsat.org/x>.
    Send <CALLSIGN> <GRID> to the list; P<Pmax is fine.
    Second paragraph: all of this must stay.
    https://example.org/?sat=AO7&region=1&times=2&copy=3
    Last line, 5 > 3.
`, "\n    Grüße für 5 €\n    Zeile 2\n    Zeile 3 © AMSAT\n", "14025.5 kHz  N1CALL  up 5 ~ tnx 73  1200Z  JO00")
}
