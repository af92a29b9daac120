package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy"
)

// TestMain keeps the tests away from the user's own settings.
func TestMain(m *testing.M) { testkit.RunWithoutSettings(m) }

type outcome struct {
	status         int
	stdout, stderr string
}

// runWith seeds a command by its arguments. Two runs of tx then send different parts of a file's
// stream, as a user's would, but never now and then the same part.
func runWith(ctx context.Context, stdin io.Reader, args ...string) outcome {
	var stdout, stderr strings.Builder
	a := &app{
		stdin: stdin, stdout: &stdout, stderr: &stderr,
		seed: uint64(crc32.ChecksumIEEE([]byte(strings.Join(args, " ")))),
	}
	status := a.execute(ctx, a.rootCommand(), args)
	return outcome{status, stdout.String(), stderr.String()}
}

func run(t *testing.T, line string) outcome {
	t.Helper()
	return runWith(t.Context(), strings.NewReader(""), strings.Fields(line)...)
}

func mustRun(t *testing.T, line string) outcome {
	t.Helper()
	return run(t, line).want(t, exitOK, "")
}

// want checks the exit status, and that standard error mentions something.
func (o outcome) want(t *testing.T, status int, mention string) outcome {
	t.Helper()
	if o.status != status || !strings.Contains(o.stderr, mention) {
		t.Fatalf("want status %d and %q, got %d and %q", status, mention, o.status, o.stderr)
	}
	return o
}

// record has the JSON fields that scripts rely on, spelled apart from the code.
type record struct {
	Event, Mode, Name, Hex string
	From, Text, Path, JPEG string
	Time                   float64
	FreqHz                 float64 `json:"freq_hz"`
	CN0dB                  float64 `json:"cn0_db"`
	Frames, Errors         int
	BER                    *float64
	MERdB                  float64 `json:"mer_db"`
	TX, Last               bool
	BitRate                float64 `json:"bit_rate"`
	BandwidthHz            float64 `json:"bandwidth_hz"`
	LevelDB                float64 `json:"level_db"`
}

func (o outcome) records(t *testing.T, want int) []record {
	t.Helper()
	var records []record
	for line := range strings.Lines(o.stdout) {
		var r record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		records = append(records, r)
	}
	if len(records) != want {
		t.Fatalf("%d JSON lines, want %d; standard error has %q", len(records), want, o.stderr)
	}
	return records
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// withInput moves to an empty folder and writes the file "in" there, a little
// short of so many frames. It returns the payloads that should arrive.
func withInput(t *testing.T, frames int) []byte {
	t.Helper()
	t.Chdir(t.TempDir())
	const padding = 100
	payloads := make([]byte, frames*modem.Default().PayloadBytes)
	data := payloads[:len(payloads)-padding]
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	write(t, "in", data)
	return payloads
}

func TestRefusalsNameTheCauseAndTouchNothing(t *testing.T) {
	withInput(t, 1)
	mustRun(t, "tx --raw in good.wav")
	write(t, "empty", nil)
	write(t, "raw.cf32", make([]byte, 80))
	write(t, "labels", bytes.Repeat([]byte{32}, modem.PatternLabels))
	if err := os.Symlink("good.wav", "alias.wav"); err != nil {
		t.Fatal(err)
	}
	good := read(t, "good.wav")
	before, _ := filepath.Glob("*")

	for _, test := range []struct {
		line   string
		status int
		cause  string
	}{
		{"transmit", exitUsage, "unknown command"},
		{"statoin", exitUsage, "station"},
		{"rx --mode 32aspk good.wav", exitUsage, "did you mean 32apsk?"},
		{"settings frequncy=1M", exitUsage, "did you mean frequency?"},
		{"tx --text a --frequency 10489.62M audio:", exitUsage, "(call, or --call)"},
		{"rx --record new.wav --raw missing/out good.wav", exitFailure, "missing"},
		{"rx --record new.wav --kiss nowhere:x good.wav", exitFailure, "KISS"},
		{"rx --loud good.wav", exitUsage, "--loud"},
		{"rx", exitUsage, "needs a SOURCE"},
		{"ber a b", exitUsage, "one SOURCE"},
		{"rx a b", exitFailure, "2 of 2 recordings failed"},
		{"rx raw.cf32", exitUsage, "--rate"},
		{"rx in", exitUsage, "--format"},
		{"rx --mode 33apsk good.wav", exitUsage, "33apsk"},
		{"rx --freq 30000 good.wav", exitUsage, "outside the input"},
		{"rx --channels both good.wav", exitUsage, "both"},
		{"rx --raw alias.wav good.wav", exitUsage, "also the input"},
		{"rx --raw - --json good.wav", exitUsage, "share"},
		{"rx --raw good.wav missing.wav", exitFailure, "missing.wav"},
		{"rx --raw no/folder good.wav", exitFailure, "no/folder"},
		{"tx out.wav", exitUsage, "one of --text"},
		{"tx --raw in --pattern default out.wav", exitUsage, "one of --text"},
		{"tx --raw in --frames 3 out.wav", exitUsage, "--frames"},
		{"tx --pattern default --frames 0 out.wav", exitUsage, "--frames"},
		{"tx --raw in out.mp3", exitUsage, "out.mp3"},
		{"tx --raw in --rate 5000 good.wav", exitUsage, "0 to 2500 Hz"},
		{"tx --raw in --rate 2600 out.cf32", exitUsage, "-1300 to 1300 Hz"},
		{"tx --raw in --freq 1000 out.wav", exitUsage, "--freq"},
		{"tx --raw in --freq NaN out.wav", exitUsage, "--freq"},
		{"tx --raw good.wav alias.wav", exitUsage, "also the input"},
		{"tx --raw missing good.wav", exitFailure, "missing"},
		{"tx --raw empty good.wav", exitFailure, "empty"},
		{"tx --raw . good.wav", exitFailure, "directory"},
		{"tx --pattern labels good.wav", exitFailure, "labels:"},
		{"ber --pattern in good.wav", exitFailure, "1519"},
		{"ber --pattern good.wav good.wav", exitFailure, "1519"},
		{"sim --levels 5:1:1", exitUsage, "--levels"},
		{"sim --frames -1", exitUsage, "negative"},
		{"sim --carrier 1900", exitUsage, "--carrier"},
		{"sim --rate 2000", exitUsage, "cannot hold"},
		{"sim --alist in", exitUsage, "--perfect-sync"},
		{"sim --perfect-sync --drift 5", exitUsage, "--drift"},
		{"sim --perfect-sync --alist in", exitFailure, "in:"},
		{"sim --plot good.wav", exitUsage, ".png"},
		{"sim --plot no/plot.png", exitFailure, "no folder"},
		{"tx --text hi --call no! out.wav", exitUsage, "call"},
		{"tx --text hi --fit 5 out.wav", exitUsage, "--fit"},
		{"tx --file missing out.wav", exitFailure, "missing"},
		{"tx --file in --fit 5 out.wav", exitFailure, "in:"},
		{"tx --text hi udp://127.0.0.1:9", exitUsage, "only receive"},
		{"rx --config absent.toml good.wav", exitFailure, "absent.toml"},
		{"rx --record good.wav good.wav", exitFailure, "good.wav"},
		{"settings --config new.toml transmit.level_db=9", exitUsage, "transmit.level_db"},
		{"station", exitUsage, "--source"},
		{"station --source good.wav --sink good.wav", exitUsage, "destroy"},
		{"loopback good.wav udp://127.0.0.1:0", exitUsage, "live source"},
		{"tx --text= out.wav", exitUsage, "empty"},
		{"tx --mode qpsk-2k4 --pattern default out.wav", exitUsage, "32apsk"},
		{"ber --mode funcube good.wav", exitUsage, "32apsk"},
		{"demo --cn0 NaN", exitUsage, "--cn0"},
	} {
		t.Run(test.line, func(t *testing.T) {
			if o := run(t, test.line).want(t, test.status, test.cause); o.stdout != "" {
				t.Errorf("standard output has %q", o.stdout)
			}
		})
	}
	if after, _ := filepath.Glob("*"); len(after) != len(before) || !bytes.Equal(read(t, "good.wav"), good) {
		t.Errorf("files were touched: %v became %v", before, after)
	}
}

func TestHelpListsTheCommands(t *testing.T) {
	help := mustRun(t, "").stdout
	for _, name := range []string{"demo", "tx", "rx", "ber", "sim", "modes"} {
		if !strings.Contains(help, "\n  "+name+" ") {
			t.Errorf("no %s in %q", name, help)
		}
	}
}

func TestModes(t *testing.T) {
	framingMode := regexp.MustCompile(`^(a?fsk|bpsk)\d+-`)
	for _, r := range mustRun(t, "modes --json").records(t, len(modem.All())) {
		_, onlyReceived := legacy.ModeByName(r.Name)
		onlyReceived = onlyReceived || framingMode.MatchString(r.Name) ||
			slices.Contains([]string{"hsmodem", "any", "ft8", "ft4", "sstv"}, r.Name)
		own := r.TX && !strings.HasPrefix(r.Name, "hs-")
		if r.TX == onlyReceived || r.BandwidthHz <= 0 || own && r.BandwidthHz > 2700 ||
			r.Name == "32apsk" && r.BitRate < 11000 {
			t.Errorf("%+v", r)
		}
	}
	if table := mustRun(t, "modes").stdout; !strings.Contains(table, "\n32apsk ") {
		t.Errorf("no 32apsk in %q", table)
	}
}
