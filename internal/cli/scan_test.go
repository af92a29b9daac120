package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestScanNamesTheDownlinkBehindAnLNBThatJumps(t *testing.T) {
	o := mustRun(t, "scan --json "+testkit.Recording(t, "faults/wide-lnb-steps.sigmf-meta")).want(t, exitOK, "10489.6200 MHz")
	var payloads string
	for i, r := range o.records(t, 10) {
		var place struct {
			DownlinkHz float64 `json:"downlink_hz"`
		}
		if err := json.Unmarshal([]byte(strings.Split(o.stdout, "\n")[i]), &place); err != nil || math.Abs(place.DownlinkHz-10489.62e6) > 100 {
			t.Errorf("frame %d is on %.0f Hz: %v", i, place.DownlinkHz, err)
		}
		payloads += r.Hex
	}
	if payloads != fmt.Sprintf("%x", read(t, testkit.Recording(t, "faults/ten-frames.bin"))) {
		t.Error("the payloads differ")
	}
}

func TestScanWarnsOfAMirroredInput(t *testing.T) {
	mustRun(t, "scan "+testkit.Recording(t, "faults/wide-mirrored.sigmf-meta")).want(t, exitOK, "I and Q are swapped")
}

func TestRxPointsToScanWhenAWideInputGivesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "empty.cf32", make([]byte, 8*24000))
	for rate, want := range map[string]bool{"48k": false, "240k": true} {
		if o := mustRun(t, "rx empty.cf32 --rate "+rate); strings.Contains(o.stderr, "qomodem scan") != want {
			t.Errorf("at %s: %s", rate, o.stderr)
		}
	}
}

func TestScanHearsChatAndFilesWithoutABeacon(t *testing.T) {
	withInput(t, 2)
	const tx = "tx --call N0CALL --rate 48000 "
	mustRun(t, tx+"--freq -9000 --text hello text.cf32")
	mustRun(t, tx+"--freq 13000 --mode 8psk-4k9 --file in file.cf32")
	write(t, "ours.cf32", slices.Concat(read(t, "text.cf32"), read(t, "file.cf32")))
	o := mustRun(t, "scan --rate 48000 --freq 13000 ours.cf32").want(t, exitOK, "-9.0 kHz  N0CALL").want(t, exitOK, "Ignoring --freq")
	if !strings.Contains(o.stdout, "-9.0 kHz  <N0CALL> hello") || !slices.Equal(read(t, filepath.Join("received", "in")), read(t, "in")) {
		t.Errorf("got %q", o.stdout)
	}
}

func TestScanGetsEveryFrameOfHSModemsOwnAudio(t *testing.T) {
	path := testkit.Recording(t, "hsmodem/4410_qpsk.wav")
	t.Chdir(t.TempDir())
	count := func(command string) int {
		return strings.Count(mustRun(t, command+" --json "+path).stdout, `"event":"frame"`)
	}
	if alone, scanned := count("rx --mode hsmodem"), count("scan"); scanned != alone || alone == 0 {
		t.Errorf("scan got %d frames, and rx %d", scanned, alone)
	}
	if saved, _ := os.ReadDir("received"); len(saved) == 0 {
		t.Error("no file was saved")
	}
}

func TestScanHearsAStationOnceAndNotItsImage(t *testing.T) {
	path := testkit.Recording(t, "faults/iq-image.wav")
	t.Chdir(t.TempDir())
	o := mustRun(t, "scan "+path).want(t, exitOK, "1 frame")
	if strings.Count(o.stdout, "said only once") != 1 || !strings.Contains(o.stdout, "+6.0 kHz") ||
		strings.Contains(o.stderr, "-6.0 kHz") {
		t.Errorf("got %q and %q", o.stdout, o.stderr)
	}
}

func TestScanHearsAPictureThatFollowsAForeignSignal(t *testing.T) {
	path := testkit.Recording(t, "faults/hs-under-ofdm.wav")
	picture := func(command string) []byte {
		t.Chdir(t.TempDir())
		mustRun(t, command+" "+path).want(t, exitOK, "41 frames good")
		return read(t, filepath.Join("received", "p.jpg"))
	}
	if !slices.Equal(picture("scan"), picture("rx --mode hsmodem")) {
		t.Error("the pictures differ")
	}
}

func TestTheBandTableFitsTheScreenAndErasesItself(t *testing.T) {
	var status api.Status
	for i := range 40 {
		status.Activity = append(status.Activity, scan.Sender{
			Call: fmt.Sprintf("N%d\x1b[2J", i), Mode: modem.Default(), FreqHz: 3e3 * float64(i), CN0dB: 50, On: i >= 37, AgoSeconds: float64(i),
		})
	}
	var screen strings.Builder
	table := bandTable{out: &screen}
	table.show(status)
	drawn := screen.String()
	lines := strings.Split(strings.TrimSuffix(drawn, "\n"), "\n")
	if len(lines) > 16 || strings.Count(drawn, "now") != 3 || !strings.Contains(drawn, "and 27 more") || strings.Contains(drawn, "\x1b") {
		t.Errorf("got\n%s", drawn)
	}
	if table.clear(); screen.String() != fmt.Sprintf("%s\x1b[%dF\x1b[J", drawn, len(lines)) {
		t.Errorf("%d lines are erased by %q", len(lines), screen.String()[len(drawn):])
	}
}
