package cli

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// times returns the utc of each JSON line, or zero where there is none.
func (o outcome) times(t *testing.T) (times []time.Time) {
	t.Helper()
	for line := range strings.Lines(o.stdout) {
		var r struct{ UTC time.Time }
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		times = append(times, r.UTC)
	}
	return times
}

func TestARecordingsOwnTimeIsInItsJSONAndItsCopy(t *testing.T) {
	const dated = "hi_20240101_120000Z.wav"
	t.Chdir(t.TempDir())
	start := time.Date(2024, 1, 1, 12, 0, 0, 0, time.UTC)
	write(t, "note.txt", []byte("a note"))
	for _, content := range []string{"--text hi", "--file note.txt"} {
		mustRun(t, "tx --rate 8000 --call N0CALL "+content+" "+dated)
		write(t, "undated.wav", read(t, dated))
		for source, want := range map[string]time.Time{dated: start, "undated.wav": {}} {
			for _, extension := range []string{".wav", ".sigmf-data"} {
				copied := t.TempDir() + "/copy" + extension
				for _, line := range []string{"rx --json --record " + copied + " " + source, "rx --json " + copied} {
					o := mustRun(t, line+" --save-dir "+t.TempDir())
					times := o.times(t)
					for _, got := range times {
						if got.Sub(want).Abs() > 2*time.Second {
							t.Errorf("%s: %s", line, o.stdout)
						}
					}
					if !strings.Contains(o.stdout, `"event":"`+content[2:6]) {
						t.Errorf("%s: %s", line, o.stdout)
					}
				}
			}
		}
	}
}

func TestKISSHasARecordingsOwnTimeOrNone(t *testing.T) {
	recording := read(t, testkit.Recording(t, "ua01/ua01.wav"))
	t.Chdir(t.TempDir())
	write(t, "undated.wav", recording)
	run(t, "rx --mode ua01 --kiss-out undated.kss undated.wav").want(t, exitOK, "--start-time")
	records := new(kiss.Decoder).Process(read(t, "undated.kss"))
	if len(records) != 1 || records[0][0] != kiss.TypeData {
		t.Errorf("got %x", records)
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	_ = listener.Close()
	write(t, "20240101_000000Z.wav", recording)
	done := make(chan outcome)
	go func() {
		done <- run(t, "rx --mode ua01 --kiss-out out.kss 20240101_000000Z.wav --kiss-wait --kiss-timestamps "+
			"--kiss "+address)
	}()
	var client net.Conn
	testkit.Eventually(t, "the KISS port", func() bool {
		client, err = net.Dial("tcp", address)
		return err == nil
	})
	defer func() { _ = client.Close() }()
	served, _ := io.ReadAll(client)
	(<-done).want(t, exitOK, "Waiting for a KISS client")
	// That day begins at 0x18cc251f400 ms, and the frame 0x37x ms later.
	if !bytes.HasPrefix(served, []byte("\xc0\x09\x00\x00\x01\x8c\xc2\x51\xf7")) ||
		!bytes.Equal(served, read(t, "out.kss")) {
		t.Errorf("served %x, and saved %x", served, read(t, "out.kss"))
	}
	run(t, "rx --kiss-wait undated.wav").want(t, exitUsage, "--kiss PORT")
}

func TestScanAndRxWaitForADongleThatHangsUp(t *testing.T) {
	path := t.TempDir() + "/hi.cf32"
	mustRun(t, "tx --call N0CALL --text hi --rate 250k --freq 25k "+path)
	source, err := file.Open(path, file.Options{RateHz: 250e3})
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]complex64, source.TotalSamples()+25000)
	for n, at := 0, 0; err == nil; at += n {
		n, err = source.Read(samples[at:])
	}
	_ = source.Close()
	seconds, folder := float64(len(samples))/250e3, t.TempDir()
	start := func(t *testing.T, command string) outcome {
		server := rtltcptest.Start(t, rtltcptest.Config{Samples: samples, HangUp: true})
		return run(t, fmt.Sprintf("%s --json --frequency 435M --rate 250k --save-dir %s --seconds %g rtltcp://%s",
			command, folder, 2*seconds-0.01, server.Addr()))
	}
	for command, test := range map[string]func(*testing.T, outcome, time.Time){
		"rx":   func(t *testing.T, o outcome, _ time.Time) { o.want(t, exitFailure, "closed the connection") },
		"scan": func(t *testing.T, o outcome, _ time.Time) { o.want(t, exitOK, "Input is back") },
		"rx --wait": func(t *testing.T, o outcome, began time.Time) {
			times := o.want(t, exitOK, "Input is back").want(t, exitOK, "2 frames good").times(t)
			first, last := times[0], times[len(times)-1]
			if first.Before(began.Add(-time.Second)) || last.After(time.Now()) || last.Sub(first) < time.Second {
				t.Errorf("begun at %v: %s", began, o.stdout)
			}
		},
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			began := time.Now()
			test(t, start(t, command), began)
		})
	}
}

func TestADiagnosisIsTrueOrAbsent(t *testing.T) {
	for _, c := range [][2]string{
		{"faults/other-mode.wav", "afsk1200-ax25"},
		{"faults/fsk1200-in-ssb.wav", "bpsk1200-ax25"},
		{"cubesats/geoscan.wav", "32apsk"},
		{"cubesats/trisat.wav", "32apsk"},
		{"cubesats/trisat.wav", "fsk9600-ax25"},
	} {
		o := rxRecording(t, c[0], "--mode", c[1])
		for _, claim := range []string{"weak", "short of", "limit of", "silent", "clipping", "carrier lies"} {
			if o.stdout != "" || strings.Contains(o.stderr, claim) {
				t.Errorf("%s in %s: %s%s", c[0], c[1], o.stdout, o.stderr)
			}
		}
	}
}

func TestSilenceAndClippingAreJudgedOverTheWholeInput(t *testing.T) {
	tone := func(samples int, amplitude float64) (raw []byte) {
		for i := range 2 * samples {
			value := min(max(amplitude*math.Sin(float64(i/2)+float64(i%2)*math.Pi/2), -1), 1)
			raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(value*math.MaxInt16)))
		}
		return raw
	}
	path := t.TempDir() + "/in.cs16"
	for _, c := range []struct {
		raw  []byte
		want string
	}{
		{tone(800, 0), "silent"},
		{tone(800, 0.5), ""},
		{append(tone(4000, 0.5), tone(8000, 0)...), ""},
		{append(tone(4000, 3), tone(8000, 0)...), "clipping"},
		{append(tone(3999, 0.5), tone(1, 3)...), ""},
	} {
		write(t, path, c.raw)
		o := mustRun(t, "rx --rate 8000 "+path)
		for _, claim := range []string{"silent", "clipping"} {
			if strings.Contains(o.stderr, claim) != (claim == c.want) {
				t.Errorf("want %q of %d bytes: %s", c.want, len(c.raw), o.stderr)
			}
		}
	}
}
