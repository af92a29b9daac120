package cli

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestRoundTrip(t *testing.T) {
	const frames = 3
	for _, test := range []struct {
		tx, rx string
		freqHz float64
	}{
		{"a.wav", "a.wav", 1500},
		{"--rate 8000 a.wav", "--freq 2200 a.wav", 1500},
		{"--rate 11025 --freq 3000 a.wav", "--mode 32apsk a.wav", 3000},
		{"--rate 44100 a.wav", "a.wav", 1500},
		{"--rate 96000 --channels iq --freq -20000 a.wav", "a.wav", -20000},
		{"--rate 8000 a.cf32", "--rate 8000 a.cf32", 0},
		{"--freq 7000 a.cs16", "--rate 48000 --freq 6500 a.cs16", 7000},
		{"--rate 12000 --format cu8 a", "--rate 12000 --format cu8 a", 0},
	} {
		t.Run(test.tx, func(t *testing.T) {
			want := withInput(t, frames)
			run(t, "tx --raw in "+test.tx).want(t, exitOK, "Sent 3 frames")
			o := run(t, "rx --json --raw out "+test.rx).want(t, exitOK, "3 frames good, 0 lost")
			if !bytes.Equal(read(t, "out"), want) {
				t.Error("the payloads differ")
			}
			records, joined := o.records(t, frames), ""
			for i, r := range records {
				joined += r.Hex
				late := r.Time - records[0].Time - float64(i)*modem.Default().FrameSeconds
				if r.Event != "frame" || r.Mode != "32apsk" || math.Abs(r.FreqHz-test.freqHz) > 1 ||
					math.Abs(late) > 0.001 || r.CN0dB < 58 || r.Last != (i == frames-1) {
					r.Hex = ""
					t.Errorf("frame %d: %+v", i, r)
				}
			}
			if joined != hex.EncodeToString(want) {
				t.Error("the hex fields differ from the payloads")
			}
		})
	}
}

func TestPipe(t *testing.T) {
	want := withInput(t, 3)
	for _, flags := range []string{"--rate 8000 -", "--rate 8000 --format cs16 -"} {
		// Whole frames, so the end must be found without a short read.
		tx := runWith(t.Context(), bytes.NewReader(want), strings.Fields("tx --raw - "+flags)...).want(t, exitOK, "")
		rx := runWith(t.Context(), strings.NewReader(tx.stdout), strings.Fields("rx --raw - "+flags)...)
		if rx.want(t, exitOK, "last\n3 frames good").stdout != string(want) {
			t.Errorf("%s: the payloads differ", flags)
		}
	}
}

func TestFreqLimitsTheSearch(t *testing.T) {
	withInput(t, 2)
	mustRun(t, "tx --raw in --rate 16000 --freq 5000 a.cf32")
	if o := run(t, "rx --rate 16000 --freq 0 a.cf32").want(t, exitOK, "0 frames good, 0 lost"); o.stdout != "" {
		t.Errorf("heard %q", o.stdout)
	}
}

func TestLostFramesAreCountedAndNotPrinted(t *testing.T) {
	withInput(t, 6)
	mustRun(t, "tx --raw in --rate 8000 a.cf32")
	signal := read(t, "a.cf32")
	const bytesPerMs = 8 * 8
	clear(signal[1400*bytesPerMs : 1600*bytesPerMs])
	write(t, "a.cf32", signal[:3100*bytesPerMs])
	o := run(t, "rx --rate 8000 a.cf32").want(t, exitOK, "4 frames good").want(t, exitOK, "did not arrive")
	if strings.Count(o.stdout, "\n") != 4 || strings.Contains(o.stdout, "#2") || strings.Contains(o.stderr, " 0 lost") {
		t.Errorf("%+v", o)
	}
}

// stalled is an input that sends nothing more until the test ends.
type stalled struct{ t *testing.T }

func (s stalled) Read([]byte) (int, error) {
	<-s.t.Context().Done()
	return 0, io.EOF
}

// interrupter presses Ctrl-C once it has taken so many bytes.
type interrupter struct {
	taken  bytes.Buffer
	limit  int
	cancel context.CancelFunc
}

func (w *interrupter) Write(p []byte) (int, error) {
	if w.taken.Len()+len(p) >= w.limit {
		w.cancel()
	}
	return w.taken.Write(p)
}

func TestInterruptedTxEndsOnAWholeFrame(t *testing.T) {
	want := withInput(t, 20)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stdout := &interrupter{limit: 100_000, cancel: cancel}
	var stderr strings.Builder
	status := Run(ctx, strings.Fields("tx --raw in -"), nil, stdout, &stderr)
	outcome{status: status, stderr: stderr.String()}.want(t, exitFailure, "interrupted after 3 frames")
	rx := runWith(t.Context(), &stdout.taken, "rx", "--raw", "-", "-").want(t, exitOK, "3 frames good, 0 lost")
	if !bytes.HasPrefix(want, []byte(rx.stdout)) {
		t.Error("the payloads differ")
	}
}

func TestFailedInputLeavesAValidFile(t *testing.T) {
	want := withInput(t, 2)
	stdin := io.MultiReader(bytes.NewReader(want), iotest.ErrReader(errors.New("cable pulled")))
	runWith(t.Context(), stdin, "tx", "--raw", "-", "a.wav").want(t, exitFailure, "cable pulled")
	if o := run(t, "rx a.wav").want(t, exitOK, "2 frames good"); strings.Contains(o.stderr, "a.wav:") {
		t.Errorf("the file is not in order: %s", o.stderr)
	}
}

func TestInterruptedRxKeepsWhatItHeard(t *testing.T) {
	want := withInput(t, 4)
	signal := mustRun(t, "tx --raw in --rate 8000 -").stdout
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stdin := io.MultiReader(strings.NewReader(signal), stalled{t})
	if status := Run(ctx, strings.Fields("rx --raw out -"), stdin, &interrupter{cancel: cancel},
		io.Discard); status != exitOK {
		t.Errorf("status %d", status)
	}
	if got := read(t, "out"); len(got) == 0 || !bytes.HasPrefix(want, got) {
		t.Errorf("the %d bytes saved are not the first ones sent", len(got))
	}
}

func TestInterruptEndsTheWaitForInput(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, line := range []string{"tx --raw - a.wav", "rx -", "ber -", "sim --batch 1"} {
		runWith(ctx, stalled{t}, strings.Fields(line)...).want(t, exitFailure, "interrupted")
	}
}

func TestTxRefusesASinkRedirectedToItsInput(t *testing.T) {
	withInput(t, 1)
	f, err := os.Open("in")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	runWith(t.Context(), f, strings.Fields("tx --raw - --format wav in")...).want(t, exitUsage, "also the input")
}
