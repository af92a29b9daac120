package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/sim/simulated"
)

type watchRecord struct {
	Event, Name, Path, Hex string
	Frames                 int
	Finished               bool
	IQ                     []string
}

// watched returns the hex of the satellites' frames, and the last record.
func (o outcome) watched(t *testing.T) (frames []string, last watchRecord) {
	t.Helper()
	for line := range strings.Lines(o.stdout) {
		last = watchRecord{}
		if err := json.Unmarshal([]byte(line), &last); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		if last.Hex != "" {
			frames = append(frames, last.Hex)
		}
	}
	return frames, last
}

func TestWatchReceivesARecordingAndRxDecodesItsIQ(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRun(t, "sim --pass p.sigmf-data --seconds 10")
	const orbit = " --json --position 52,5,10 --elements p.elements.csv"
	frames, end := mustRun(t, "watch --source p.sigmf-data --save-iq ISS"+orbit).watched(t)
	if end.Event != "pass_end" || end.Name != "ISS" || end.Frames != len(frames) || len(frames) == 0 || len(end.IQ) == 0 {
		t.Fatalf("after %d frames comes %+v", len(frames), end)
	}
	var again []string
	for _, name := range end.IQ {
		more, _ := mustRun(t, "rx --satellite ISS "+filepath.Join(end.Path, name)+orbit).watched(t)
		again = append(again, more...)
	}
	if !slices.Equal(again, frames) {
		t.Errorf("the I/Q gives %q, and the watch gave %q", again, frames)
	}
	run(t, "watch --source p.sigmf-data --start-time 2025-05-18T12:00:00Z"+orbit).want(t, exitOK, "No pass was received")
}

// onText calls a function for each line that has some text.
type onText struct {
	bytes.Buffer
	acts map[string]func()
}

func (w *onText) Write(line []byte) (int, error) {
	for text, act := range w.acts {
		if bytes.Contains(line, []byte(text)) {
			act()
		}
	}
	return w.Buffer.Write(line)
}

func TestASimulatedWatchKeepsToItselfAndEndsCleanly(t *testing.T) {
	t.Chdir(t.TempDir())
	server := takenPort(t).(*net.TCPListener)
	write(t, "s.toml", fmt.Appendf(nil, "call = 'N0CALL'\n[watch]\nrotator = '%s'\nsids = 'http://%[1]s/'\n", server.Addr()))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stdout, stderr := &onText{acts: map[string]func(){`"mode":"afsk`: interrupt}}, &onText{}
	status := Run(ctx, strings.Fields("watch --simulate --speed 100 --json --config s.toml"), nil, stdout, stderr)
	frames, end := outcome{status, stdout.String(), stderr.String()}.want(t, exitOK, "").watched(t)
	if len(frames) == 0 || !end.Finished || filepath.Dir(end.Path) != filepath.Join("received", "simulator", "passes") {
		t.Fatalf("after %d frames comes %+v", len(frames), end)
	}
	read(t, filepath.Join(end.Path, "waterfall.png"))
	_ = server.SetDeadline(time.Now().Add(50 * time.Millisecond))
	if _, err := server.Accept(); !os.IsTimeout(err) || strings.Contains(stderr.String(), "forward") {
		t.Errorf("the rotator or the server of telemetry was used: %v, %s", err, stderr)
	}
}

func TestWatchWaitsForAnSDRThatIsNotThereYet(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "e.csv", []byte(simulated.DemoElements(time.Now().Add(time.Hour))))
	port := takenPort(t)
	_ = port.Close()
	ctx, interrupt := context.WithTimeout(t.Context(), time.Minute)
	defer interrupt()
	plugIn := func() {
		l, err := net.Listen("tcp", port.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = l.Close() })
		go func() {
			conn, err := l.Accept()
			// That is rtl_tcp's greeting for an R820T with 29 gains.
			for data := []byte("RTL0\x00\x00\x00\x05\x00\x00\x00\x1d"); err == nil; time.Sleep(10 * time.Millisecond) {
				_, err = conn.Write(data)
				data = bytes.Repeat([]byte{127, 128}, 2500)
			}
		}()
	}
	stderr := &onText{acts: map[string]func(){"Waiting for it.": plugIn, "Next is": interrupt}}
	line := "watch --position 52,5 --elements e.csv --rate 250000 --source rtltcp://" + port.Addr().String()
	status := Run(ctx, strings.Fields(line), nil, &onText{}, stderr)
	outcome{status: status, stderr: stderr.String()}.want(t, exitOK, "Waiting for it.").want(t, exitOK, "Next is ISS")
}

func TestWatchSaysWhatItLacks(t *testing.T) {
	chatRecording(t)
	write(t, "e.csv", []byte(simulated.DemoElements(simulated.DemoStart)))
	write(t, "raw.cf32", make([]byte, 80000))
	sdr, orbit := "--source rtltcp://"+takenPort(t).Addr().String(), " --position 52,5 --elements e.csv"
	for flags, mention := range map[string]string{
		"":                                       "needs --source",
		sdr:                                      "--position",
		sdr + orbit + " AO-73":                   "no orbit for AO-73",
		sdr + " --speed 2":                       "only with --simulate",
		"--source audio:":                        "needs an SDR",
		"--source a.wav" + orbit:                 "this source is audio",
		"--source raw.cf32 --rate 96000" + orbit: "--start-time",
		"--simulate --rotator 4533":              "--rotator does not go",
		"--simulate --speed 0":                   "--speed",
	} {
		run(t, "watch "+flags).want(t, exitUsage, mention)
	}
}
