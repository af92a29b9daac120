package link

import (
	"bytes"
	"encoding/hex"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestFileCheckValue(t *testing.T) {
	f := prepare("a.txt", []byte("qomodem"))
	if got := hex.EncodeToString(f.key.append(nil)); got != "f7876d84000001" {
		t.Errorf("the key is %s", got)
	}
}

func TestLongAnyOneFrameMayBeLostAtChangingSizes(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		data, s := noise(rapid.IntRange(0, 4000).Draw(rt, "size")), newSender(rapid.Uint64().Draw(rt, "seed"))
		s.File(prepare("a.bin", data))
		var payloads [][]byte
		for s.Pending() {
			payloads = append(payloads, s.Next(rapid.IntRange(MinPayloadBytes, 950).Draw(rt, "payload")))
		}
		lost := rapid.IntRange(0, len(payloads)-1).Draw(rt, "lost")
		wantFile(rt, newReceiver(t, t.TempDir(), 0), without(payloads, lost, 1), data)
	})
}

func TestLateStartAndAFadeAnywhere(t *testing.T) {
	const lateFrames, fadeFrames = 2, 4
	data := noise(60_000)
	f := prepare("a.bin", data)
	payloads := transmit(f, 1)[lateFrames:]
	for first := 0; first+fadeFrames <= len(payloads); first++ {
		heard := without(payloads, first, fadeFrames)
		// Decoding is slow, so most positions only count shards.
		if !coverageOf(f, heard).Complete() {
			t.Errorf("a fade at frame %d is fatal", first)
		}
		if first%25 == 0 {
			wantFile(t, newReceiver(t, t.TempDir(), 0), heard, data)
		}
	}
}

func TestLongRepeatsCompleteAnyLossPattern(t *testing.T) {
	data := noise(3000)
	f := prepare("a.bin", data)
	testkit.Check(t, func(rt *rapid.T) {
		s, r := newSender(rapid.Uint64().Draw(rt, "seed")), newReceiver(t, t.TempDir(), 0)
		var heard [][]byte
		for usable := 0; usable < f.key.layout().DataBytes(); {
			if !s.Pending() {
				s.File(f)
			}
			size := rapid.IntRange(300, 950).Draw(rt, "payload")
			if payload := s.Next(size); rapid.IntRange(0, 2).Draw(rt, "fate") != 2 {
				const headersAndEdges = 20 + 14 + 126
				heard, usable = append(heard, payload), usable+size-headersAndEdges
			}
		}
		wantFile(rt, r, heard, data)
	})
}

func TestRepeatIsFreshAndEnoughAlone(t *testing.T) {
	data, s := noise(20_000), newSender(1)
	f := prepare("a.bin", data)
	s.File(f)
	first := drain(s, apskPayloadBytes)
	s.File(f)
	half := len(first) * 6 / 10
	for _, repeat := range [][][]byte{drain(s, apskPayloadBytes), transmit(prepare("a.bin", data), 2)} {
		wantFile(t, newReceiver(t, t.TempDir(), 0), slices.Concat(first[:half], repeat[:half]), data)
		wantFile(t, newReceiver(t, t.TempDir(), 0), repeat, data)
	}
}

func TestBlocksShareALongFade(t *testing.T) {
	data := noise(2200_000)
	f := prepare("a.bin", data)
	payloads := transmit(f, 1)
	if overhead := float64(len(payloads)*apskPayloadBytes)/(1.1*float64(len(data))) - 1; overhead > 0.026 {
		t.Errorf("overhead of %.2f %%", 100*overhead)
	}
	wantFile(t, newReceiver(t, t.TempDir(), 0), without(payloads, 100, len(payloads)*9/100), data)
}

func TestFramesIsExactForTheLongestCall(t *testing.T) {
	f := prepare("a.bin", noise(10_000))
	for _, size := range []int{MinPayloadBytes, 100, apskPayloadBytes, 5000} {
		s := must(NewSender("N0CALL/N0CALL-1", 1))
		s.File(f)
		if got := len(drain(s, size)); got != f.Frames(size) {
			t.Errorf("payloads of %d bytes: %d frames, but Frames says %d", size, got, f.Frames(size))
		}
	}
}

func TestCompression(t *testing.T) {
	data := bytes.Repeat([]byte("CQ CQ de N0CALL\n"), 50_000)
	payloads := transmit(prepare("cq.txt", data), 1)
	if len(payloads) > 3 {
		t.Errorf("%d frames", len(payloads))
	}
	wantFile(t, newReceiver(t, t.TempDir(), 0), payloads, data)
}

func TestPrepareFileLimits(t *testing.T) {
	for redundancy, size := range map[float64]int{-1: 1, 3: 1, math.NaN(): 1, 0: MaxFileBytes + 1} {
		if _, err := PrepareFile("a", make([]byte, size), redundancy); err == nil {
			t.Errorf("%d bytes at redundancy %g were accepted", size, redundancy)
		}
	}
}

func TestFitPicture(t *testing.T) {
	data := must(os.ReadFile(filepath.Join(testkit.ModuleRoot(t), "assets", "demo.jpg")))
	if f := must(FitPicture("a.jpeg", data, 1000, apskPayloadBytes, 0.1)); f.key != prepare("a.jpeg", data).key {
		t.Error("a picture that fits was changed")
	}
	f := must(FitPicture("a.jpeg", data, 8, apskPayloadBytes, 0.1))
	if f.Frames(apskPayloadBytes) != 8 || f.Name() != "a.jpg" {
		t.Errorf("%s takes %d frames", f.Name(), f.Frames(apskPayloadBytes))
	}
	events := must(hear(newReceiver(t, t.TempDir(), 0), transmit(f, 1)...))
	must(picture.Decode(must(os.ReadFile(events[0].Path))))
	if _, err := FitPicture("a.jpeg", data, 1, apskPayloadBytes, 0.1); err == nil {
		t.Error("a picture and its spare frame fitted in one frame")
	}
}

// BenchmarkLargestFile sends and receives MaxFileBytes, losing one frame in twenty.
func BenchmarkLargestFile(b *testing.B) {
	data := noise(MaxFileBytes)
	var f *File
	b.Run("prepare", func(b *testing.B) {
		for b.Loop() {
			f = prepare("a.bin", data)
		}
	})
	b.Run("receive", func(b *testing.B) {
		if f == nil {
			f = prepare("a.bin", data)
		}
		var heard [][]byte
		for group := range slices.Chunk(transmit(f, 1), 20) {
			heard = append(heard, group[1:]...)
		}
		for b.Loop() {
			wantFile(b, newReceiver(b, b.TempDir(), 0), heard, data)
		}
	})
}

func coverageOf(f *File, payloads [][]byte) *erasure.Coverage {
	coverage := erasure.NewCoverage(f.key.layout())
	for _, payload := range payloads {
		parsed, _ := parseFrame(payload)
		r, _ := parseFileRecord(parsed.records[0])
		coverage.Add(r.offset, len(r.data))
	}
	return coverage
}
