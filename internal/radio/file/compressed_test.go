package file

import (
	"bytes"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

// compress has sox encode a WAV file. Through a pipe, it cannot go back to fill in lengths.
func compress(t *testing.T, wav []byte, format string) []byte {
	return sox(t, slices.Concat([]string{tempFile(t, "in.wav", wav), "-t"}, strings.Fields(format), []string{"-"})...)
}

func TestFLACContract(t *testing.T) {
	samples := noise(20000, 9000)
	flac := compress(t, stereoWAV(samples), "flac")
	contract := radiotest.Contract{Format: radio.Format{RateHz: 8000}, Samples: samples}
	contract.Open = func(t *testing.T) radio.Source { return mustOpen(t, tempFile(t, "flac.wav", flac), Options{}) }
	radiotest.TestSource(t, contract)
}

func TestCompressedStreams(t *testing.T) {
	// The loud start makes a guess from the first frames of a VBR MP3 far too short.
	const frames = 80000
	pairs := append(noise(frames/2, 9000), make([]complex64, frames/2)...)
	for i, p := range pairs {
		pairs[i] = complex(real(p), real(p))
	}
	id3 := append([]byte("ID3\x03\x00\x00\x00\x08\x00\x00"), make([]byte, 8<<14)...)
	for name, content := range map[string][]byte{
		"flac":       compress(t, stereoWAV(pairs), "flac"),
		"ogg":        compress(t, stereoWAV(pairs), "ogg"),
		"mp3":        compress(t, stereoWAV(pairs), "mp3"),
		"vbr mp3":    compress(t, stereoWAV(pairs), "mp3 -C -4.2"),
		"tagged mp3": append(id3, compress(t, stereoWAV(pairs), "mp3")...),
	} {
		asFileAndPipe(t, name, content, Options{}, func(t *testing.T, s *Source) {
			n := len(radiotest.ReadAll(t, s))
			if n < frames || n > frames+3000 || s.Format() != (radio.Format{RateHz: 8000, Real: true}) {
				t.Errorf("read %d samples as %+v", n, s.Format())
			}
			wantNote(t, s, "same audio")
		})
		asFileAndPipe(t, name+" cut off", content[:len(content)-2500], Options{}, func(t *testing.T, s *Source) {
			if n := len(radiotest.ReadAll(t, s)); n < frames/4 || n >= frames {
				t.Errorf("read %d samples", n)
			}
		})
		total := mustOpen(t, tempFile(t, "in", content), Options{}).TotalSamples()
		if name != "vbr mp3" && math.Abs(float64(total)/frames-1) > 0.05 {
			t.Errorf("%s: the length is given as %d", name, total)
		}
		t.Run(name+" live", func(t *testing.T) {
			idle, w := io.Pipe()
			defer func() { must(t, w.Close()) }()
			s := mustOpen(t, "-", Options{Channels: Left, Stdin: io.MultiReader(bytes.NewReader(content), idle)})
			if n, err := s.Read(make([]complex64, 100)); n == 0 {
				t.Errorf("a pipe that stays open gives %v", err)
			}
		})
	}
}

// testdata/tone.opus is one second of 1 kHz at half of full scale, written by libsndfile.
func TestOpus(t *testing.T) {
	s := mustOpen(t, "testdata/tone.opus", Options{})
	samples := radiotest.ReadAll(t, s)
	var sum complex128
	for i, x := range samples {
		sum += complex128(x) * cmplx.Rect(1, 2*math.Pi*1000*float64(i)/s.Format().RateHz)
	}
	level := 2 * cmplx.Abs(sum) / 48000
	if len(samples) != 48000 || s.TotalSamples() != 48000 || math.Abs(level-0.5) > 0.02 {
		t.Errorf("%d samples of %d, with the tone at %.3f", len(samples), s.TotalSamples(), level)
	}
}

func TestRawSamplesAreNotTakenForMP3(t *testing.T) {
	content := append([]byte("\xff\xfb\x90\x00"), pcm.S16LE.AppendReal(nil, noise(4000, 9000))...)
	if s := mustOpen(t, tempFile(t, "a.s16", content), Options{RateHz: 8000}); s.TotalSamples() != 4002 {
		t.Errorf("%d samples", s.TotalSamples())
	}
}
