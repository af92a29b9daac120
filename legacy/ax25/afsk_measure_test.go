package ax25_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

var afskFrames = flag.Int("afsk-frames", 0, "frames for each point of AFSK's long measurements; 0 leaves them out")

// atestOptions are tried on each file, and the best count stands. Its repair may count wrong frames too.
var atestOptions = []string{"-P E+ -F 1", "-P E+ -D 3 -F 1", "-P D+ -D 3 -F 1"}

// writeWAV stores audio at 16 bits, and rounds it to the same.
func writeWAV(t *testing.T, audio []complex64) string {
	t.Helper()
	var peak float64
	for _, x := range audio {
		peak = max(peak, math.Abs(float64(real(x))))
	}
	samples := make([]int16, len(audio))
	for i, x := range audio {
		samples[i] = int16(math.Round(float64(real(x)) / peak * 16000))
		audio[i] = complex(float32(samples[i]), 0)
	}
	size := uint32(2 * len(samples))
	wav, _ := binary.Append([]byte("RIFF"), binary.LittleEndian, size+36)
	wav, _ = binary.Append(append(wav, "WAVEfmt "...), binary.LittleEndian,
		[]uint32{16, 1<<16 | 1, afskRateHz, 2 * afskRateHz, 16<<16 | 2})
	wav, _ = binary.Append(append(wav, "data"...), binary.LittleEndian, size)
	wav, _ = binary.Append(wav, binary.LittleEndian, samples)
	path := filepath.Join(t.TempDir(), "audio.wav")
	if err := os.WriteFile(path, wav, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// besideAtest fails if atest finds more frames in a file than we did.
func besideAtest(t *testing.T, name, path string, ours int) {
	t.Helper()
	var counts []int
	for _, options := range atestOptions {
		out, err := exec.CommandContext(t.Context(), "atest", append(strings.Fields(options), path)...).Output()
		count := regexp.MustCompile(`(\d+) packets decoded`).FindSubmatch(out)
		if err != nil || count == nil {
			t.Fatalf("atest %s gave no count: %v", options, err)
		}
		n, _ := strconv.Atoi(string(count[1]))
		counts = append(counts, n)
	}
	t.Logf("%-40s qomodem %3d, atest %3d", name, ours, counts)
	if ours < slices.Max(counts) {
		t.Errorf("%s: atest found more", name)
	}
}

func countRight(got []format.Frame, sent [][]byte) (right int) {
	for _, data := range sent {
		if slices.ContainsFunc(got, func(f format.Frame) bool { return bytes.Equal(f.Data, data) }) {
			right++
		}
	}
	return right
}

func needDireWolf(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("atest"); err != nil {
		testkit.Missing(t, "Dire Wolf's atest")
	}
}

func TestAFSKBesideDireWolfOnRecordings(t *testing.T) {
	needDireWolf(t)
	for _, name := range []string{"ao27.wav", "tanusha3_pm.wav"} {
		in, config := sattest.Read(t, "packet/"+name)
		besideAtest(t, name, testkit.Recording(t, "packet/"+name), len(receiveAFSK(t, config, in, len(in))))
	}
}

func TestLongAFSKBesideDireWolf(t *testing.T) {
	needDireWolf(t)
	senders, frames := afskSenders, *afskFrames
	if frames == 0 {
		senders, frames = senders[:1], 6
	}
	for i, s := range senders {
		for j, radio := range []*channel.FMRadio{flatRadio, speakerRadio, flatRadio} {
			scene := afskScene{sender: s.sender, radio: radio, keyed: true, oneFlag: j == 2}
			sent, in := scene.make(t, uint64(i), frames, s.hardDB)
			path := writeWAV(t, in)
			name := fmt.Sprintf("%s, %s, %g dB", s.name, []string{"flat", "de-emphasised", "one flag"}[j], s.hardDB)
			besideAtest(t, name, path, countRight(receiveAFSK(t, scene.config(), in, len(in)), sent))
		}
	}
}

// The real bursts' own noise never changes, so the levels are good to a decibel or so.
func TestAFSKOnRealBurstsWithNoiseAdded(t *testing.T) {
	if *afskFrames == 0 {
		t.Skip("needs -afsk-frames")
	}
	in, config := sattest.ReadRaw(t, "packet/chomptt.cu8.gz", 240000)
	clean := receiveAFSK(t, config, in, len(in))
	weaker := clean[len(clean)-1]
	spectrum := dsp.NewPeriodogram(256).Welch(in)
	var total float64
	for _, power := range spectrum {
		total += power
	}
	slices.Sort(spectrum)
	ownNoise := dsp.MeanPower(in) * spectrum[len(spectrum)/2] * float64(len(spectrum)) / total
	for _, ebN0dB := range []float64{13.5, 14.5, 15.5} {
		right := 0
		for seed := range *afskFrames {
			noisy := slices.Clone(in[int((weaker.StartSeconds-0.5)*config.SampleRateHz):])
			channel.NewNoise(uint64(seed)).Add(noisy, ownNoise*(dsp.FromDB(weaker.CN0dB-ebN0dB)/1200-1))
			right += countRight(receiveAFSK(t, config, noisy, len(noisy)), [][]byte{weaker.Data})
		}
		t.Logf("%g dB: %d of %d", ebN0dB, right, *afskFrames)
		if ebN0dB >= 15.5 && 10*right < 9**afskFrames {
			t.Error("under nine in ten")
		}
	}
}

// Dire Wolf's own generator makes 100 frames in white noise that rises.
func TestAFSKBesideDireWolfOnItsOwnSignal(t *testing.T) {
	if *afskFrames == 0 {
		t.Skip("needs -afsk-frames")
	}
	needDireWolf(t)
	path := filepath.Join(t.TempDir(), "noisy.wav")
	generate := exec.CommandContext(t.Context(), "gen_packets", "-n", "100", "-r", "48000", "-o", path)
	if out, err := generate.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	source, err := file.Open(path, file.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close() //nolint:errcheck // It is only read.
	in := radiotest.ReadAll(t, source)
	for _, name := range []string{"flat", "de-emphasised"} {
		path := writeWAV(t, in)
		got := receiveAFSK(t, format.Config{SampleRateHz: afskRateHz, Real: true}, in, len(in))
		got = slices.DeleteFunc(got, func(f format.Frame) bool { return !bytes.Contains(f.Data, []byte("brown fox")) })
		besideAtest(t, "gen_packets, "+name, path, len(got))
		keep := float32(math.Exp(-1 / (speakerRadio.DeemphasisSeconds * afskRateHz)))
		for i := 1; i < len(in); i++ {
			in[i] += dsp.Scale(in[i-1], keep)
		}
	}
}
