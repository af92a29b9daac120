package link

import (
	"bytes"
	"encoding/binary"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/erasure"
)

// zstdZeros returns a Zstandard frame (RFC 8878) of 128 KiB runs that does not tell its size.
func zstdZeros(size int) []byte {
	const runBytes = 128 << 10
	header, run, lastRun := []byte{0x28, 0xb5, 0x2f, 0xfd, 0, 0x38}, []byte{2, 0, 0x10, 0}, []byte{3, 0, 0x10, 0}
	return slices.Concat(header, bytes.Repeat(run, size/runBytes-1), lastRun)
}

func TestBombCostsNoMoreThanTheLargestFile(t *testing.T) {
	if got := must(decompress(zstdZeros(1<<20), 1<<20)); !bytes.Equal(got, make([]byte, 1<<20)) {
		t.Fatal("the bomb is a dud")
	}
	body := zstdZeros(1 << 30)
	object := make([]byte, objectShards("", len(body))*erasure.ShardBytes)
	object[0] = methodZstd
	binary.BigEndian.PutUint32(object[2:], MaxFileBytes)
	binary.BigEndian.PutUint32(object[6:], uint32(len(body)))
	copy(object[objectHeaderBytes:], body)
	r, payloads := newReceiver(t, t.TempDir(), 0), forged(object)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	events, err := hear(r, payloads...)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), "cannot be decompressed") || len(events) > 0 {
		t.Errorf("got %+v, error %v", events, err)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 3*MaxFileBytes {
		t.Errorf("%d bytes were allocated", allocated)
	}
}

func TestObjectPastTheLimitNeverReachesTheDisk(t *testing.T) {
	for shards, wantKept := range map[int]bool{maxObjectShards: true, maxObjectShards + 1: false} {
		body := append(objectKey{1, shards}.append(nil), 0, 0, 0, 0, 'h', 'i')
		payload := append(appendRecordHeader(appendFrameHeader(nil, "N0CALL"), recordFileRange, len(body)), body...)
		dir := t.TempDir()
		wantNothing(t, newReceiver(t, dir, 0), [][]byte{payload})
		if kept := list(dir) != nil; kept != wantKept {
			t.Errorf("an object of %d shards left %v", shards, list(dir))
		}
	}
}

// BenchmarkLongestStall reports the longest that one frame holds up reception,
// which is when it completes the file. The code's tables are already built.
func BenchmarkLongestStall(b *testing.B) {
	payloads := transmit(prepare("a.bin", noise(MaxFileBytes)), 1)
	var longest time.Duration
	for b.Loop() {
		r := newReceiver(b, b.TempDir(), 0)
		for _, payload := range payloads {
			start := time.Now()
			must(r.Handle(payload))
			longest = max(longest, time.Since(start))
		}
	}
	b.ReportMetric(longest.Seconds(), "s/stall")
}
