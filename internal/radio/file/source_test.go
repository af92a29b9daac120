package file

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

func TestSourceContract(t *testing.T) {
	samples := noise(20000, 9000)
	contract := radiotest.Contract{Format: radio.Format{RateHz: 8000}, Samples: samples}
	t.Run("file", func(t *testing.T) {
		path := tempFile(t, "in.wav", stereoWAV(samples))
		contract.Open = func(t *testing.T) radio.Source { return mustOpen(t, path, Options{}) }
		radiotest.TestSource(t, contract)
	})
	t.Run("pipe that stays open", func(t *testing.T) {
		contract.Live = true
		contract.Open = func(t *testing.T) radio.Source {
			idle, w := io.Pipe()
			t.Cleanup(func() { must(t, w.Close()) })
			stdin := io.MultiReader(bytes.NewReader(pcm.F32LE.AppendIQ(nil, samples)), idle)
			return mustOpen(t, "-", Options{Format: "CF32", RateHz: 8000, Stdin: stdin})
		}
		radiotest.TestSource(t, contract)
	})
}

func TestUntidyWAVs(t *testing.T) {
	want := picked(Left, noise(800, 9000))
	data := pcm.S16LE.AppendReal(nil, want)
	mono, list := fmtChunk(1, 1, 8000, 16), chunk("LIST", []byte("odd"))
	sized := func(size uint32) []byte { return riff("RIFF", mono, sizedChunk("data", size, data)) }
	ds64 := chunk("ds64", slices.Concat(make([]byte, 8), le.AppendUint64(nil, 1600), make([]byte, 12)))
	for name, c := range map[string]struct {
		content []byte
		opts    Options
		note    string
	}{
		"extra chunks": {
			content: riff("RIFF", list, mono, chunk("auxi", make([]byte, 164)), chunk("data", data), list),
		},
		"zero size":      {content: sized(0)},
		"largest size":   {content: sized(math.MaxUint32)},
		"made-up size":   {content: sized(0x7FFFF000)},
		"RF64":           {content: riff("RF64", ds64, mono, sizedChunk("data", math.MaxUint32, data), list)},
		"cut off":        {content: sized(16000), note: "cut off after 0.100 s of the 1.000 s"},
		"half a sample":  {content: append(sized(0), 7), note: "middle of its last sample"},
		"rate agrees":    {content: sized(1600), opts: Options{RateHz: 8000}},
		"rate disagrees": {content: sized(1600), opts: Options{RateHz: 48000}, note: "rate of 8000 S/s, not the 48000"},
		"named raw":      {content: sized(1600), opts: Options{Format: "cu8"}, note: "reading it as WAV"},
	} {
		asFileAndPipe(t, name, c.content, c.opts, func(t *testing.T, s *Source) {
			if got := radiotest.ReadAll(t, s); !slices.Equal(got, want) {
				t.Errorf("read %d samples that differ from the %d written", len(got), len(want))
			}
			if got := s.Format(); got != (radio.Format{RateHz: 8000, Real: true}) {
				t.Errorf("format is %+v", got)
			}
			wantNote(t, s, c.note)
		})
	}
}

func TestSizeThatWrappedPast4GiB(t *testing.T) {
	const dataBytes, trailerBytes = 2<<32 + 1000, 50
	h := wavHeader{dataOffset: 44, dataBytes: 1000}
	if got := h.trueDataBytes(44 + dataBytes + trailerBytes); got != dataBytes {
		t.Errorf("got %d bytes, want %d", got, int64(dataBytes))
	}
}

func TestChannelsAreToldFromTheSamples(t *testing.T) {
	for name, c := range map[string]struct {
		mix  func(a, b float32) complex64
		want Channels
		note string
	}{
		"I/Q":            {func(a, b float32) complex64 { return complex(a, b) }, IQ, "as I/Q"},
		"unbalanced I/Q": {func(a, b float32) complex64 { return complex(a, 0.7*b+0.1*a) }, IQ, "as I/Q"},
		"twice":          {func(a, _ float32) complex64 { return complex(a, a) }, Left, "same audio"},
		"inverted":       {func(a, _ float32) complex64 { return complex(-a/2, a) }, Right, "same audio"},
		"left":           {func(a, b float32) complex64 { return complex(a, b/30) }, Left, "on the left"},
		"right":          {func(a, _ float32) complex64 { return complex(0, a) }, Right, "on the right"},
	} {
		// Two seconds each of silence and of hiss come before the signal.
		pairs := slices.Concat(make([]complex64, 16000), noise(16000, 30))
		for _, s := range noise(8000, 9000) {
			pairs = append(pairs, c.mix(real(s), imag(s)))
		}
		pcm.S16LE.DecodeIQ(pairs, pcm.S16LE.AppendIQ(nil, pairs))
		check := func(want Channels, note string) func(*testing.T, *Source) {
			return func(t *testing.T, s *Source) {
				if s.Format().Real != (want != IQ) || !slices.Equal(radiotest.ReadAll(t, s), picked(want, pairs)) {
					t.Errorf("not read as %v", want)
				}
				wantNote(t, s, note)
			}
		}
		asFileAndPipe(t, name, stereoWAV(pairs), Options{}, check(c.want, c.note))
		other := c.want%Right + 1
		asFileAndPipe(t, name+" overridden", stereoWAV(pairs), Options{Channels: other}, check(other, ""))
	}
}

func TestOffsetDoesNotHideIQ(t *testing.T) {
	pairs := noise(8000, 300)
	for i := range pairs {
		pairs[i] += 0.25
	}
	asFileAndPipe(t, "offset", stereoWAV(pairs), Options{}, func(t *testing.T, s *Source) {
		wantNote(t, s, "look like I and Q")
	})
}

func TestParseChannels(t *testing.T) {
	for name, want := range map[string]Channels{"": Auto, "auto": Auto, "IQ": IQ, "left": Left, "Right": Right} {
		if got, err := ParseChannels(name); got != want || err != nil {
			t.Errorf("%q gives %v, %v", name, got, err)
		}
	}
	if _, err := ParseChannels("both"); !errors.Is(err, ErrBadOption) {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestOpenNamesTheFileAndTheCause(t *testing.T) {
	text, data := []byte("CQ CQ de N0CALL\n"), chunk("data", make([]byte, 8))
	wav := func(format []byte) []byte { return riff("RIFF", format, data) }
	for _, c := range []struct {
		name    string
		content []byte
		opts    Options
		cause   string
		is      error
	}{
		{"a.cf32", text, Options{}, "sample rate", ErrNoRate},
		{"a.txt", text, Options{}, "this is text", nil},
		{"tag.mp3", []byte("ID3\x03\x00\x00\x10\x00\x00\x00 and 32 MiB more"), Options{}, "limit of 16 MiB", nil},
		{
			"a.sigmf-meta", []byte(`{"captures":[` + strings.Repeat("{},", maxCaptureValues) + "{}]}"),
			Options{},
			"limit of 500000", nil,
		},
		{"a.bin", data, Options{}, "no known header", ErrUnknownFormat},
		{"a.flac", []byte("fLaC and no more"), Options{}, "as FLAC", nil},
		{"a.wav", text, Options{Format: "aac"}, `"aac"`, ErrUnknownFormat},
		{"a.cu8", text, Options{RateHz: math.NaN()}, "outside", ErrBadOption},
		{"a.s16", text, Options{RateHz: 8000, Channels: IQ}, "two channels", ErrBadOption},
		{"text.wav", []byte("\x1b[2J\n"), Options{}, "not a WAV, FLAC", nil},
		{"empty.wav", nil, Options{}, "empty", nil},
		{"short.wav", wav(fmtChunk(1, 1, 8000, 16))[:30], Options{}, "ends before", nil},
		{"nofmt.wav", wav(nil), Options{}, "no fmt chunk", nil},
		{"rate.wav", wav(fmtChunk(1, 1, 0, 16)), Options{}, "rate 0 S/s", nil},
		{"none.wav", wav(fmtChunk(1, 0, 8000, 16)), Options{}, "0 channels", nil},
		{"many.wav", wav(fmtChunk(1, 65, 8000, 16)), Options{}, "65 channels", nil},
		{"mulaw.wav", wav(fmtChunk(7, 1, 8000, 8)), Options{}, "format 0x7", nil},
		{"huge.wav", wav(sizedChunk("LIST", 1<<31, nil)), Options{}, "limit of 64 MiB", nil},
	} {
		path := tempFile(t, c.name, c.content)
		_, err := Open(path, c.opts)
		if err == nil || (c.is != nil && !errors.Is(err, c.is)) {
			t.Errorf("%s: got %v, want %v", c.name, err, c.is)
			continue
		}
		cause, named := strings.CutPrefix(err.Error(), path+": ")
		if !named || !strings.Contains(cause, c.cause) || strings.ContainsAny(cause, "\n\x1b") {
			t.Errorf("got %q, want one line with the path and %q", err, c.cause)
		}
	}
	if _, err := Open(filepath.Join(t.TempDir(), "absent.wav"), Options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := Open(t.TempDir(), Options{}); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("a folder gives %v", err)
	}
}

func TestReadErrorIsNotTakenForTheEnd(t *testing.T) {
	fault := errors.New("device fault")
	stdin := io.MultiReader(bytes.NewReader(make([]byte, 100)), iotest.ErrReader(fault))
	s := mustOpen(t, "-", Options{Format: "s16", RateHz: 8000, Stdin: stdin})
	block := make([]complex64, 100)
	if n, err := s.Read(block); n != 50 || err != nil {
		t.Fatalf("first Read gave %d, %v", n, err)
	}
	if _, err := s.Read(block); !errors.Is(err, fault) {
		t.Errorf("second Read gave %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(stereoWAV(noise(20, 9000)))
	f.Add(riff("RIFF", fmtChunk(1, 2, 8000, 16), chunk("auxi", binaryAuxi(7e6)), chunk("data", make([]byte, 8))))
	f.Add(riff("RIFF", chunk("LIST", []byte("odd")), fmtChunk(3, 3, 44100, 32),
		sizedChunk("data", 0, make([]byte, 50))))
	f.Add(append(wavHeaderFor(layout{pcm.S24LE, 2, 96000}, 6<<30), "samples and more"...))
	f.Fuzz(func(t *testing.T, content []byte) {
		if !isWAV(content) {
			return
		}
		piped, pipeErr := Open("-", Options{Channels: Left, Stdin: bytes.NewReader(content)})
		s, err := Open(tempFile(t, "in", content), Options{})
		if (err == nil) != (pipeErr == nil) {
			t.Fatalf("as a file: %v; as a pipe: %v", err, pipeErr)
		}
		if err != nil {
			return
		}
		must(t, checkRate(s.Format().RateHz))
		n, fromPipe := len(radiotest.ReadAll(t, s)), len(radiotest.ReadAll(t, piped))
		if int64(n) != s.TotalSamples() || n != fromPipe {
			t.Errorf("read %d samples of %d, and %d from a pipe", n, s.TotalSamples(), fromPipe)
		}
		must(t, errors.Join(s.Close(), piped.Close()))
	})
}
