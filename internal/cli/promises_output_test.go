package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/testkit"
)

func outputOf(t *testing.T, line string) string {
	var out, log strings.Builder
	if Run(t.Context(), strings.Fields(line), strings.NewReader(""), &out, &log) != 0 {
		t.Errorf("qomodem %s failed: %s", line, &log)
	}
	return out.String()
}

// offeredInHelp gives the commands that can be typed in a station, and the window's flags.
func offeredInHelp(t *testing.T) (offered []promise) {
	for _, line := range []string{"--version", "-v", "--help", "-h", "help rx", "completion bash"} {
		outputOf(t, line)
	}
	station := outputOf(t, "help station")
	for _, match := range regexp.MustCompile(`(?m)^ +(/[a-z]+) `).FindAllStringSubmatch(station, -1) {
		offered = append(offered, promise{subject: "typed " + match[1]})
	}
	var window strings.Builder
	RunDesktop([]string{"--help"}, &window, io.Discard, nil)
	for _, match := range regexp.MustCompile(`(?m)^ +(?:-., )?(--[a-z-]+)`).FindAllStringSubmatch(window.String(), -1) {
		offered = append(offered, promise{subject: "qomodem-gui " + match[1]})
	}
	return offered
}

// offeredOutput runs what needs no device.
func offeredOutput(t *testing.T) (offered []promise) {
	const ours, hsmodem = " testdata/released/1c65eb5/link.cs8", " testdata/released/1c65eb5/hsmodem.cs8"
	logs := t.TempDir()
	for _, version := range []string{"v1", "v2"} {
		if err := os.CopyFS(filepath.Join(logs, "logbook"),
			os.DirFS("../station/logbook/testdata/"+version)); err != nil {
			t.Fatal(err)
		}
	}
	saving := func() string { return " --save-dir " + t.TempDir() }
	tuned := filepath.Join(t.TempDir(), "gqrx_20260101_120000_10489610000_48000_fc.raw")
	outputOf(t, "tx --call N1CALL --text hello --rate 48k --freq 10k --format cf32 "+tuned)
	for _, line := range []string{
		"modes",
		"log --config " + filepath.Join(logs, "settings.toml"),
		"ber --rate 3000 testdata/released/32apsk.cs8",
		"sim --perfect-sync --levels 17 --frames 1",
		"sim --crest --frames 2",
		"detect --mode dslwp-250 --max-false-alarm 1 --count 1 --rate 2000" + hsmodem,
		"rx --rate 3000 testdata/released/32apsk.cs8",
		"rx --rate 3000 testdata/released/file.cs8" + saving(),
		"rx --rate 8000" + ours + saving(),
		"rx --rate 8000 --mode hsmodem" + hsmodem + saving(),
		"rx --rate 4000 --mode bpsk1200-ax25 ../../legacy/testdata/ax25-4ksps.cs8",
		"scan --rate 8000" + ours + saving(),
		"scan --rate 8000" + hsmodem + saving(),
		"scan --beacon-lock=false " + tuned + saving(),
		"station --rx-rate 4000 --rx-mode bpsk1200-ax25 --source ../../legacy/testdata/ax25-4ksps.cs8",
		"station --rx-rate 8000 --source" + ours + saving(),
		"station --rx-rate 8000 --source" + hsmodem + saving(),
	} {
		stdout := outputOf(t, line+" --json")
		offered = append(offered, offeredRecords(t, strings.Fields(line)[0], stdout)...)
	}
	return offered
}

// offeredTelemetry gives the names under which each satellite's values are printed.
func offeredTelemetry(t *testing.T) (offered []promise) {
	for recording, mode := range map[string]string{
		"ao40/ao73.wav": "funcube", "ssdv/jy1sat.wav": "funcube", "ao40/qo100_synthetic.wav": "qo100-beacon",
		"fox/huskysat1.wav": "fox-bpsk", "fox/fox1e-synthetic.wav": "fox-bpsk",
		"fox/cubesatsim-encoder.wav": "fox-bpsk",
		"fox-duv/fox1c.wav":          "fox-duv", "nexus/nexus_synthetic.wav": "nexus", "ua01/ua01.wav": "ua01",
		"dslwp/synth_500_r4.wav": "dslwp-500", "packet/tanusha3_pm.wav": "afsk1200-ax25",
	} {
		args := []string{"rx", "--json", "--mode", mode, "--save-dir", t.TempDir(), testkit.Recording(t, recording)}
		var stdout strings.Builder
		Run(t.Context(), args, strings.NewReader(""), &stdout, io.Discard)
		all := promise{subject: recording}
		for _, record := range offeredRecords(t, "rx", stdout.String()) {
			all.words = append(all.words, record.words...)
		}
		all.words = slices.Compact(slices.Sorted(slices.Values(all.words)))
		offered = append(offered, all)
	}
	return offered
}

// offeredByAStation has one with a live input send a file, and then give up a delivery that nobody answers.
func offeredByAStation(t *testing.T) []promise {
	const file = "testdata/promises/31c6356.txt"
	dongle := rtltcptest.Start(t, rtltcptest.Config{})
	args := strings.Fields(fmt.Sprintf("station --json --call N0CALL --frequency 435M --scan=false --rx-rate 250k "+
		"--source rtltcp://%s --sink %s --tx-rate 8000", dongle.Addr(), filepath.Join(t.TempDir(), "out.wav")))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	stdin, keyboard := io.Pipe()
	screen, stdout := io.Pipe()
	defer keyboard.Close() //nolint:errcheck // It is a pipe.
	go func() {
		Run(ctx, args, stdin, stdout, io.Discard)
		_, _ = stdin.Close(), stdout.Close()
	}()
	var printed strings.Builder
	lines := bufio.NewScanner(screen)
	for _, step := range []struct{ typed, awaited string }{
		{"/file " + file, `"on":false`},
		{"/deliver N1CALL " + file, `"calling"`},
		{"/stop", `"delivery"`},
		{"/quit", "the end"},
	} {
		fmt.Fprintln(keyboard, step.typed)
		for seen := false; !seen && lines.Scan(); {
			fmt.Fprintln(&printed, lines.Text())
			seen = strings.Contains(lines.Text(), step.awaited)
		}
	}
	return offeredRecords(t, "station", printed.String())
}

// offeredEvents stands in for a station that has an echo, a partner or a picture. The events may change
// their form here; what they print may not.
func offeredEvents(t *testing.T) []promise {
	var printed strings.Builder
	for _, e := range []event.Event{
		event.Uplink{ErrorHz: 120, CN0dB: 50, Corrected: true},
		event.Connection{State: event.Connected, Peer: "N1CALL"},
		event.Delivery{To: "N1CALL", Name: "note.txt", SizeBytes: 8},
		event.File{Path: "moon.ssdv", JPEGPath: "moon.jpg", Growing: true},
	} {
		if err := report.WriteEvent(&printed, e); err != nil {
			t.Fatal(err)
		}
	}
	return offeredRecords(t, "station", printed.String())
}

// offeredRecords gives the fields of each line of JSON.
func offeredRecords(t *testing.T, command, printed string) (offered []promise) {
	for line := range strings.Lines(printed) {
		var fields map[string]any
		if err := json.Unmarshal([]byte(line), &fields); err != nil {
			t.Fatalf("qomodem %s printed %q: %v", command, line, err)
		}
		event, _ := fields["event"].(string)
		if command == "modes" {
			offered = append(offered, promise{fmt.Sprint("mode ", fields["name"]), []string{"rx"}})
			if fields["tx"] == true {
				offered = append(offered, promise{fmt.Sprint("mode ", fields["name"]), []string{"tx"}})
			}
		}
		offered = append(offered, promise{strings.TrimSpace("json " + command + " " + event), fieldWords("", fields)})
	}
	return offered
}

// fieldWords gives each field's path and type, and its value too where scripts choose by that.
func fieldWords(prefix string, fields map[string]any) (words []string) {
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		path, value := prefix+strings.ReplaceAll(name, " ", "_"), fields[name]
		words = append(words, path)
		if value == nil {
			continue
		}
		words[len(words)-1] += "=" + reflect.TypeOf(value).Kind().String()
		if inner, ok := value.(map[string]any); ok {
			words = append(words, fieldWords(path+".", inner)...)
		} else if slices.Contains([]string{"state", "kind", "band", "type", "message.delivery"}, path) {
			words = append(words, path+"=="+strings.ReplaceAll(fmt.Sprint(value), " ", "_"))
		}
	}
	return words
}
