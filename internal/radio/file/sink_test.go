package file

import (
	"bytes"
	"errors"
	"io"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestWhatIsWrittenReadsBack(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, func(r *rapid.T) {
		var pipe bytes.Buffer
		opts := Options{
			Format: rapid.SampledFrom(Formats()).Draw(r, "format"),
			RateHz: float64(rapid.IntRange(MinRateHz, MaxRateHz).Draw(r, "rate")),
			Stdin:  &pipe, Stdout: &pipe,
		}
		if opts.Format == "wav" && rapid.Bool().Draw(r, "iq") {
			opts.Channels = IQ
		}
		path := rapid.SampledFrom([]string{"-", filepath.Join(dir, "out")}).Draw(r, "path")
		if opts.Format == "sigmf" { // a pair of files cannot be piped
			path = filepath.Join(dir, "out")
		}
		want := noise(rapid.IntRange(1, 2*encodeFrames+1).Draw(r, "length"), 30000)
		cut := rapid.IntRange(0, len(want)).Draw(r, "cut")

		sink, err := Create(path, opts)
		must(t, err)
		must(t, errors.Join(sink.Write(want[:cut]), sink.Drain(), sink.Write(want[cut:]), sink.Close()))
		source := mustOpen(t, path, opts)
		got := radiotest.ReadAll(t, source)
		if source.Format() != sink.Format() || len(got) != len(want) || len(source.Notes()) > 0 {
			r.Fatalf("read %d samples as %+v, with notes %q", len(got), source.Format(), source.Notes())
		}
		if sink.Format().Real {
			want = picked(Left, want)
		}
		tolerance := map[string]float64{"cs8": 0.006, "cu8": 0.006}[opts.Format]
		for i := range want {
			if cmplx.Abs(complex128(got[i]-want[i])) > tolerance {
				r.Fatalf("sample %d is %v, want %v", i, got[i], want[i])
			}
		}
	})
}

func TestDrainLeavesACompleteFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.WAV")
	sink, err := Create(path, Options{})
	must(t, err)
	if got := sink.Format(); got != (radio.Format{RateHz: 48000, Real: true}) {
		t.Errorf("the default format is %+v", got)
	}
	must(t, errors.Join(sink.Write(noise(100, 9000)), sink.Drain()))
	content, err := os.ReadFile(path)
	must(t, err)
	riffSize, dataSize := le.Uint32(content[4:]), le.Uint32(content[len(content)-204:])
	if int(riffSize) != len(content)-8 || dataSize != 200 {
		t.Errorf("a file of %d bytes states sizes %d and %d", len(content), riffSize, dataSize)
	}
	must(t, sink.Close())
	if !errors.Is(sink.Write(nil), radio.ErrClosed) || !errors.Is(sink.Drain(), radio.ErrClosed) {
		t.Error("a closed sink does not give ErrClosed")
	}
}

func TestHeaderBecomesRF64Past4GiB(t *testing.T) {
	l := layout{pcm.S16LE, 2, 48000}
	for size, id := range map[int64]string{1<<32 - 76: "RIFF", 1<<32 - 72: "RF64", 5 << 32: "RF64"} {
		header := wavHeaderFor(l, size)
		h, err := readWAVHeader(bytes.NewReader(header))
		must(t, err)
		if string(header[:4]) != id || h.dataBytes != size || h.layout != l || len(header) != len(wavHeaderFor(l, 0)) {
			t.Errorf("%d bytes give %q, %+v", size, header[:4], h)
		}
	}
}

func TestRefusedCreateKeepsTheOldFile(t *testing.T) {
	old := []byte("the only copy")
	for name, opts := range map[string]Options{
		"a.txt": {}, "b.wav": {Format: "ogg"}, "c.wav": {RateHz: -1}, "d.wav": {RateHz: 8000.5},
		"e.wav": {Channels: Right}, "f.s16": {Channels: IQ}, "g.cf32": {RateHz: 1e9}, "h.wav": {Channels: 9},
	} {
		path := tempFile(t, name, old)
		if _, err := Create(path, opts); !errors.Is(err, ErrBadOption) && !errors.Is(err, ErrUnknownFormat) {
			t.Errorf("%s: got %v", name, err)
		}
		if now, err := os.ReadFile(path); err != nil || !slices.Equal(now, old) {
			t.Errorf("%s now holds %q, %v", name, now, err)
		}
	}
}

func TestWriteErrorsAreReported(t *testing.T) {
	full := errors.New("no space left")
	r, w := io.Pipe()
	must(t, r.CloseWithError(full))
	for _, length := range []int{10, 100000} {
		sink, err := Create("-", Options{Stdout: w})
		must(t, err)
		if err := sink.Write(make([]complex64, length)); 2*length > bufferBytes && !errors.Is(err, full) {
			t.Errorf("Write of %d samples gave %v", length, err)
		}
		if err := sink.Close(); !errors.Is(err, full) {
			t.Errorf("Close after %d samples gave %v", length, err)
		}
	}
}
