package file

import (
	"bytes"
	"errors"
	"io"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// sox runs the program with dither off, and returns its output.
func sox(t *testing.T, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath("sox"); err != nil {
		testkit.Missing(t, "sox")
	}
	var stderr bytes.Buffer
	cmd := exec.Command("sox", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "SOX_OPTS=--no-dither"), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("sox %q: %v: %s", args, err, &stderr)
	}
	return out
}

// wantAsSox checks the samples against what sox reads from the file at path.
func wantAsSox(t *testing.T, got []complex64, isReal bool, path string) {
	t.Helper()
	second := "2"
	if isReal {
		second = "0" // silence
	}
	raw := sox(t, path, "-t", "f32", "-L", "-", "remix", "1", second)
	want := make([]complex64, len(raw)/8)
	pcm.F32LE.DecodeIQ(want, raw)
	same := func(a, b complex64) bool { return cmplx.Abs(complex128(a-b)) < 2e-7 }
	if len(want) == 0 || !slices.EqualFunc(got, want, same) {
		t.Errorf("%s: our %d samples differ from the %d that sox reads", path, len(got), len(want))
	}
}

func TestReadsWhatSoxWrites(t *testing.T) {
	for _, encoding := range []string{"unsigned 8", "signed 16", "signed 24", "signed 32", "float 32", "float 64"} {
		for _, channels := range []string{"1", "2", "4"} {
			kind, bits, _ := strings.Cut(encoding, " ")
			format := []string{"-n", "-r", "11025", "-c", channels, "-e", kind, "-b", bits, "-t", "wav"}
			// An even length: in a stream of unknown size, a pad byte passes for an 8-bit sample.
			tones := strings.Fields("synth 0.4 sine 700 sine 700 0 25 vol 0.8")
			path := filepath.Join(t.TempDir(), "sox.wav")
			sox(t, slices.Concat(format, []string{path}, tones)...)
			piped := sox(t, slices.Concat(format, []string{"-"}, tones)...)
			fromPipe := mustOpen(t, "-", Options{Stdin: bytes.NewReader(piped)})
			for _, s := range []*Source{mustOpen(t, path, Options{}), fromPipe} {
				if f := s.Format(); f.RateHz != 11025 || f.Real != (channels == "1") {
					t.Errorf("%s, %s channels: format is %+v", encoding, channels, f)
				}
				wantAsSox(t, radiotest.ReadAll(t, s), channels == "1", path)
			}
		}
	}
}

func TestSoxReadsWhatWeWrite(t *testing.T) {
	samples := noise(5000, 30000)
	for channels, want := range map[Channels][]complex64{Auto: picked(Left, samples), IQ: samples} {
		var pipe bytes.Buffer
		path := filepath.Join(t.TempDir(), "out.wav")
		for _, to := range []string{path, "-"} {
			sink, err := Create(to, Options{RateHz: 12000, Channels: channels, Stdout: &pipe})
			must(t, err)
			must(t, errors.Join(sink.Write(samples), sink.Close()))
		}
		wantAsSox(t, want, channels == Auto, path)
		wantAsSox(t, want, channels == Auto, tempFile(t, "piped.wav", pipe.Bytes()))
		if got := string(sox(t, "--i", "-r", path)) + string(sox(t, "--i", "-s", path)); got != "12000\n5000\n" {
			t.Errorf("sox gives the rate and length as %q", got)
		}
	}
}

func TestSoxReadsOurRF64Header(t *testing.T) {
	header := wavHeaderFor(layout{pcm.S16LE, 2, 48000}, 6<<30)
	path := tempFile(t, "long.wav", append(header, make([]byte, 400)...))
	if got, want := strings.TrimSpace(string(sox(t, "--i", "-s", path))), strconv.FormatInt(6<<30/4, 10); got != want {
		t.Errorf("sox counts %s samples, want %s", got, want)
	}
}

// isTheSameTwice tells stereo audio from I/Q, whose channels have little in common.
func isTheSameTwice(t *testing.T, path string) bool {
	raw := sox(t, path, "-t", "f32", "-L", "-", "trim", "0", "2")
	pairs := make([]complex64, len(raw)/8)
	pcm.F32LE.DecodeIQ(pairs, raw)
	var left, difference float32
	for _, v := range pairs {
		left, difference = left+real(v)*real(v), difference+(real(v)-imag(v))*(real(v)-imag(v))
	}
	return difference < left/100
}

func recordings(t *testing.T) []string {
	paths, err := filepath.Glob(filepath.Join(testkit.Recording(t, "."), "*", "*.wav"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no WAV recordings: %v", err)
	}
	return paths
}

func wantRecordingAsSox(t *testing.T, path string) {
	s := mustOpen(t, path, Options{})
	got := radiotest.ReadAll(t, s)
	wantReal := strings.TrimSpace(string(sox(t, "--i", "-c", path))) == "1" || isTheSameTwice(t, path)
	if s.Format().Real != wantReal || s.TotalSamples() != int64(len(got)) {
		t.Errorf("%s: %+v with %d samples of %d", path, s.Format(), len(got), s.TotalSamples())
	}
	wantAsSox(t, got, wantReal, path)
}

func TestTheSmallestRecordingOfEachLayout(t *testing.T) {
	smallest, sizes := map[string]string{}, map[string]int64{}
	for _, path := range recordings(t) {
		info, err := os.Stat(path)
		must(t, err)
		f, err := os.Open(path)
		must(t, err)
		header := make([]byte, 40)
		_, err = io.ReadFull(f, header)
		must(t, errors.Join(err, f.Close()))
		// These are the first chunk's name and size, the encoding, the channels, the bits, and the next chunk's name.
		kind := string(header[12:24]) + string(header[34:])
		if smallest[kind] == "" || info.Size() < sizes[kind] {
			smallest[kind], sizes[kind] = path, info.Size()
		}
	}
	for _, path := range smallest {
		wantRecordingAsSox(t, path)
	}
}

func TestLongEveryRecording(t *testing.T) {
	for _, path := range recordings(t) {
		wantRecordingAsSox(t, path)
	}
}
