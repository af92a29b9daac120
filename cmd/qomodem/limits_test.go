//go:build linux

package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/link/ownlink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
)

const (
	airRateHz = 8000
	airFlags  = "--rate 8000 --format cf32"
	// Limits for the shell's ulimit. Past the first, a write is cut short and then
	// fails, as on a full disk.
	filesOf8KiB    = "-f 16"
	memoryOf512MiB = "-d 524288"
)

func succeed[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startLimited(t *testing.T, limit, line string) *testkit.Process {
	t.Helper()
	args := []string{"-c", "ulimit " + limit + ` && exec "$0" "$@"`, succeed(os.Executable())}
	return testkit.StartProcess(t, []string{testkit.AsProgram + "=1"}, "sh", append(args, strings.Fields(line)...)...)
}

// onAir returns I/Q of one transmission: the packets, and then each file, named by its size.
func onAir(seed uint64, packets, files [][]byte) []byte {
	return firstFrames(math.MaxInt, seed, packets, files)
}

func firstFrames(frames int, seed uint64, packets, files [][]byte) []byte {
	sender := succeed(link.NewSender("N0CALL", seed))
	for _, packet := range packets {
		succeed(0, sender.Packet(packet))
	}
	for _, data := range files {
		sender.File(succeed(link.PrepareFile(fmt.Sprintf("%d.bin", len(data)), data, link.DefaultRedundancy)))
	}
	modulator := succeed(modem.NewModulator(modem.Default(), airRateHz))
	var samples []complex64
	for sequence := 0; sender.Pending() && sequence < frames; sequence++ {
		frame := ownlink.NextFrame(sender, modem.Default())
		frame.Sequence = sequence
		samples = succeed(modulator.AppendFrame(samples, frame))
	}
	return succeed(binary.Append(nil, binary.LittleEndian, modulator.Finish(samples)))
}

// firstShare returns the start of some I/Q, in whole samples.
func firstShare(air []byte, share float64) []byte { return air[:int(share*float64(len(air)))&^7] }

func randomBlobs(sizes ...int) (blobs [][]byte) {
	random := rand.NewChaCha8([32]byte{byte(len(sizes))})
	for _, size := range sizes {
		blob := make([]byte, size)
		succeed(random.Read(blob))
		blobs = append(blobs, blob)
	}
	return blobs
}

func fileOf(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	succeed(0, os.WriteFile(path, data, 0o666))
	return path
}

// wantSaved checks that a folder shows these files, and no part of another.
func wantSaved(t *testing.T, dir string, files [][]byte) {
	t.Helper()
	if shown := succeed(filepath.Glob(dir + "/[^.]*")); len(shown) != len(files) {
		t.Fatalf("want %d files, got %v", len(files), shown)
	}
	for i, want := range files {
		if !bytes.Equal(succeed(os.ReadFile(fmt.Sprintf("%s/%d.bin", dir, len(want)))), want) {
			t.Fatalf("file %d differs from what was sent", i)
		}
	}
}

func kissFrames(path string) (frames [][]byte) {
	for _, record := range new(kiss.Decoder).Process(succeed(os.ReadFile(path))) {
		if frame, ok := kiss.Data(record); ok {
			frames = append(frames, frame)
		}
	}
	return frames
}

func TestKillInMidTransferLosesNothing(t *testing.T) {
	dir, other := t.TempDir(), t.TempDir()
	packets, files := randomBlobs(300, 300, 300), randomBlobs(1000, 20_000)
	p := start(t, nil, fmt.Sprintf("rx --json %s --save-dir %s --kiss-out %s/a.kss --record %[3]s/a.wav -",
		airFlags, dir, other))
	p.Type(string(firstShare(onAir(1, packets, files), 0.75)))
	testkit.Eventually(t, "22 frames", func() bool { return strings.Count(p.Output(), `"frame"`) >= 22 })
	p.Signal(syscall.SIGKILL)
	p.Wait()
	wantSaved(t, dir, files[:1])
	if got := kissFrames(other + "/a.kss"); !slices.EqualFunc(got, packets, bytes.Equal) {
		t.Errorf("the KISS file holds %d frames, or wrong ones", len(got))
	}

	// The repeat is too short by itself, so it needs what the journal or the recording kept.
	repeat, replayed := fileOf(t, "repeat.cf32", firstShare(onAir(2, nil, files[1:]), 0.5)), t.TempDir()
	wantStatus(t, start(t, nil, fmt.Sprintf("rx --save-dir %s %s/a.wav", replayed, other)), 0)
	for _, dir := range []string{dir, replayed} {
		wantStatus(t, start(t, nil, fmt.Sprintf("rx %s --save-dir %s %s", airFlags, dir, repeat)), 0)
		wantSaved(t, dir, files)
	}
}

func TestFullDiskKeepsFilesAndARepeatCompletes(t *testing.T) {
	dir, files := t.TempDir(), randomBlobs(1000, 20_000)
	rx := fmt.Sprintf("rx %s --save-dir %s ", airFlags, dir)
	p := startLimited(t, filesOf8KiB, rx+fileOf(t, "a.cf32", onAir(1, nil, files)))
	p.Wait()
	line := p.Expect("cannot keep")
	if !strings.Contains(line, "file too large") || strings.Count(p.Output(), "cannot keep") != 1 {
		t.Errorf("want the cause told once, got %q", line)
	}
	wantSaved(t, dir, files[:1])
	wantStatus(t, start(t, nil, rx+fileOf(t, "b.cf32", firstShare(onAir(2, nil, files[1:]), 0.75))), 0)
	wantSaved(t, dir, files)
}

func TestFullDiskEndsOnlyTheRecording(t *testing.T) {
	dir, recording, files := t.TempDir(), t.TempDir()+"/a.wav", randomBlobs(1000)
	air := fileOf(t, "a.cf32", onAir(1, nil, files))
	p := startLimited(t, filesOf8KiB, fmt.Sprintf("rx %s --save-dir %s --record %s %s", airFlags, dir, recording, air))
	p.Wait()
	line := p.Expect("Recording stopped")
	if !strings.Contains(line, recording) || !strings.Contains(line, "file too large") {
		t.Errorf("%q does not name the file and the cause", line)
	}
	wantSaved(t, dir, files)
	start(t, nil, "rx "+recording).Expect("in 0.1 s of input")
}

func TestFullDiskLeavesWholeKISSFrames(t *testing.T) {
	path, packets := t.TempDir()+"/a.kss", randomBlobs(slices.Repeat([]int{700}, 14)...)
	rx := fmt.Sprintf("rx %s --kiss-out %s %s", airFlags, path, fileOf(t, "a.cf32", onAir(1, packets, nil)))
	p := startLimited(t, filesOf8KiB, rx)
	wantStatus(t, p, 1)
	p.Expect(path + ": file too large")
	kept := len(kissFrames(path))
	wantStatus(t, start(t, nil, rx), 0)
	got := kissFrames(path)
	if kept < 10 || !slices.EqualFunc(got, slices.Concat(packets[:kept], packets), bytes.Equal) {
		t.Errorf("%d frames were kept and %d added, but the file has %d", kept, len(packets), len(got))
	}
}

// pngOfSize returns the start of a PNG that claims a size.
func pngOfSize(width, height uint32) []byte {
	chunk := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), width), height)
	chunk = append(chunk, 16, 6, 0, 0, 0) // 16-bit RGBA
	header := append([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\x0d"), chunk...)
	return binary.BigEndian.AppendUint32(header, crc32.ChecksumIEEE(chunk))
}

func TestOversizedInputIsRefusedInLittleMemory(t *testing.T) {
	const tx, sim = "tx --call N0CALL out.wav --file ", "sim --perfect-sync --alist "
	large := fileOf(t, "large.cf32", firstFrames(4, 1, nil, randomBlobs(600_000)))
	for line, want := range map[string]string{
		tx + "/dev/zero": "larger than the limit",
		tx + fileOf(t, "a.png", pngOfSize(30_000, 30_000)) + " --fit 10": "30000 × 30000 pixels",
		sim + fileOf(t, "a.alist", []byte("2000000000 1000000000\n")):    "the number of bits",
		sim + "/dev/zero": "too long",
		"rx --disk-cap 1 " + airFlags + " " + large: "reached its cap",
	} {
		p := startLimited(t, memoryOf512MiB, line)
		p.Expect(want)
		p.Wait()
		if left := succeed(os.ReadDir(p.Dir())); len(left) > 0 {
			t.Errorf("%s left %v", line, left)
		}
	}
}
