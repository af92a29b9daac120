package file

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// noise returns I/Q noise of up to peak steps, exact in 16 bits.
func noise(n, peak int) []complex64 {
	r := rand.New(rand.NewPCG(uint64(n), uint64(peak)))
	value := func() float32 { return float32(r.IntN(2*peak+1)-peak) / (1 << 15) }
	samples := make([]complex64, n)
	for i := range samples {
		samples[i] = complex(value(), value())
	}
	return samples
}

func picked(c Channels, pairs []complex64) []complex64 {
	out := slices.Clone(pairs)
	for i, p := range out {
		out[i] = [...]complex64{IQ: p, Left: complex(real(p), 0), Right: complex(imag(p), 0)}[c]
	}
	return out
}

// sizedChunk returns a chunk that states any size.
func sizedChunk(id string, size uint32, body []byte) []byte {
	return append(le.AppendUint32([]byte(id), size), body...)
}

func chunk(id string, body []byte) []byte {
	return append(sizedChunk(id, uint32(len(body)), body), make([]byte, len(body)%2)...)
}

func fmtChunk(tag, channels uint16, rateHz uint32, bits uint16) []byte {
	frameBytes := channels * bits / 8
	b := le.AppendUint16(le.AppendUint16(nil, tag), channels)
	b = le.AppendUint32(le.AppendUint32(b, rateHz), rateHz*uint32(frameBytes))
	return chunk("fmt ", le.AppendUint16(le.AppendUint16(b, frameBytes), bits))
}

// riff leaves the overall size at zero, as an interrupted recorder does.
func riff(id string, chunks ...[]byte) []byte {
	return append([]byte(id+"\x00\x00\x00\x00WAVE"), slices.Concat(chunks...)...)
}

func stereoWAV(pairs []complex64) []byte {
	return riff("RIFF", fmtChunk(1, 2, 8000, 16), chunk("data", pcm.S16LE.AppendIQ(nil, pairs)))
}

func tempFile(tb testing.TB, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	must(tb, os.WriteFile(path, content, 0o600))
	return path
}

func mustOpen(tb testing.TB, path string, opts Options) *Source {
	tb.Helper()
	s, err := Open(path, opts)
	must(tb, err)
	tb.Cleanup(func() { must(tb, s.Close()) })
	return s
}

// asFileAndPipe runs check on the same content opened in both ways.
func asFileAndPipe(t *testing.T, name string, content []byte, opts Options, check func(*testing.T, *Source)) {
	t.Run(name+"/file", func(t *testing.T) { check(t, mustOpen(t, tempFile(t, "in", content), opts)) })
	t.Run(name+"/pipe", func(t *testing.T) {
		opts.Stdin = iotest.HalfReader(bytes.NewReader(content))
		check(t, mustOpen(t, "-", opts))
	})
}

// wantNote checks for one note that holds text, or for none if text is empty.
func wantNote(t *testing.T, s *Source, text string) {
	t.Helper()
	notes := s.Notes()
	if len(notes) != min(len(text), 1) || !strings.Contains(strings.Join(notes, ""), text) {
		t.Errorf("notes are %q, want %q", notes, text)
	}
}
