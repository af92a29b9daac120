package ax25

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

var fskAtestFrames = flag.Int("fsk-atest", 0, "frames for each point of the full comparison of FSK with Dire Wolf")

// Without -fsk-atest, a few scenes are compared at one level.
func TestLongFSKBesideDireWolf(t *testing.T) {
	needDireWolf(t)
	for _, scene := range fskScenes {
		if scene.radio.WidthHz == 0 || scene.line != nil {
			continue // atest takes only audio, and only scrambled.
		}
		frames, stepsDB := *fskAtestFrames, []float64{-2, 0, 3}
		if frames == 0 {
			if !slices.Contains([]string{"flat, bursts", "flat, 4800 Hz", "hiss", "75 µs"}, scene.name) {
				continue
			}
			frames, stepsDB = 8, []float64{0}
		}
		t.Run(scene.name, func(t *testing.T) {
			var table string
			for _, stepDB := range stepsDB {
				s := scene.filled()
				if s.hissDB != 0 {
					s.hissDB += stepDB
				}
				s.ebN0dB, s.text = s.ebN0dB+stepDB, true
				input, sent := s.make(t, frames)
				theirs := countDumped(t, sent, s.mode, writeFSKAudio(t, input, s.path.SampleRateHz))
				ours := s.hear(t, input, sent)
				table += fmt.Sprintf("  %2g dB: %3d to %3d", s.ebN0dB, ours.right, theirs)
				if ours.right < theirs {
					t.Errorf("%v: %+v, but atest has %d", s, ours, theirs)
				}
			}
			t.Logf("%-24s%s", scene.name, table)
		})
	}
}

// Dire Wolf's own generator sends numbered frames in white noise that rises.
func TestFSKBesideDireWolfOnItsOwnSignal(t *testing.T) {
	needDireWolf(t)
	path, frames := filepath.Join(t.TempDir(), "noisy.wav"), max(*fskAtestFrames, 20)
	generator := exec.CommandContext(t.Context(), "gen_packets", "-B", "9600", "-r", "48000", "-n",
		fmt.Sprint(frames), "-o", path)
	if output, err := generator.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	ours, text := make(map[string]bool),
		regexp.MustCompile(`The quick brown fox jumps over the lazy dog!  \d{4} of \d{4}`)
	for _, frame := range receiveFSKFile(t, FSK9600, path, 0) {
		if !text.Match(frame.Data) {
			t.Fatalf("a wrong frame: %q", frame.Data)
		}
		ours[string(frame.Data)] = true
	}
	theirs := len(text.FindAll(runAtest(t, FSK9600, path), -1))
	t.Logf("of %d frames: %d to %d", frames, len(ours), theirs)
	if len(ours) < theirs || theirs == 0 {
		t.Fail()
	}
}

func needDireWolf(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("atest"); err != nil {
		testkit.Missing(t, "atest")
	}
}

// runAtest uses all its slicers, and its repair of up to three neighbouring bits.
func runAtest(t *testing.T, mode *format.Mode, path string) []byte {
	t.Helper()
	baud := fmt.Sprint(mode.SymbolRateHz)
	output, err := exec.CommandContext(t.Context(), "atest", "-B", baud, "-g", "-P", "+", "-F", "3",
		"-h", path).Output()
	if err != nil {
		t.Fatalf("atest: %v", err)
	}
	return output
}

// writeFSKAudio writes a 16-bit WAV file with the plain header that atest needs, and rounds audio to match.
func writeFSKAudio(t *testing.T, audio []complex64, rateHz float64) (path string) {
	t.Helper()
	order, size := binary.LittleEndian, uint32(2*len(audio))
	data := append(order.AppendUint32([]byte("RIFF"), 36+size), "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...)
	data = order.AppendUint32(order.AppendUint32(data, uint32(rateHz)), uint32(2*rateHz))
	data = order.AppendUint32(append(data, "\x02\x00\x10\x00data"...), size)
	for i, x := range audio {
		level := int16(math.Round(24000 * float64(real(x))))
		data, audio[i] = order.AppendUint16(data, uint16(level)), complex(float32(level), 0)
	}
	path = filepath.Join(t.TempDir(), "fsk.wav")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// countDumped runs atest, and returns how many of the frames that were sent stand in its hexadecimal dump.
func countDumped(t *testing.T, sent [][]byte, mode *format.Mode, path string) int {
	t.Helper()
	output := runAtest(t, mode, path)
	var dump []byte
	for _, row := range regexp.MustCompile(`(?m)^  [0-9a-f]{3}: ((?: [0-9a-f]{2}){1,16})`).FindAllSubmatch(output, -1) {
		dump = append(dump, bytes.ReplaceAll(row[1], []byte(" "), nil)...)
	}
	return len(slices.DeleteFunc(slices.Clone(sent), func(frame []byte) bool {
		return !bytes.Contains(dump, hex.AppendEncode(nil, frame))
	}))
}
