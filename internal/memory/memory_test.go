package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestTheCollectorsHeadroomIsNotSpare(t *testing.T) {
	h := heap{
		totalBytes: 1900, releasedBytes: 500, idleBytes: 300, objectBytes: 1000, limitBytes: math.MaxInt64,
		growthPercent: 100,
	}
	// Of the 4000 that the heap may have, half can be kept.
	if got, want := h.spare(Room{2700, ofMachine}), (Room{1000, ofMachine}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := h.spare(Room{100, ofMachine}); got.Bytes != -300 {
		t.Errorf("got %+v, want 300 too many", got)
	}
	h.limitBytes = 2100 + 20*thriftyPercent // Which lets the heap have 2000, and that headroom.
	if got, want := h.spare(Room{2700, ofMachine}), (Room{1000, "GOMEMLIMIT"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	h.limitBytes, h.growthPercent = math.MaxInt64, -1
	if got := h.spare(unbounded); got.Bytes < 1<<60 {
		t.Errorf("got %+v with no bound at all", got)
	}
}

func TestWhatIsKeptIsNotSpareAndGarbageIs(t *testing.T) {
	const limitBytes, keptBytes, slackBytes = 100 << 20, 30 << 20, 3 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limitBytes))
	before := Spare(limitBytes)
	kept := make([]byte, keptBytes)
	during := Spare(limitBytes)
	runtime.KeepAlive(kept)
	after := Spare(limitBytes)
	if before.Bound != "GOMEMLIMIT" || math.Abs(float64(before.Bytes-during.Bytes-keptBytes)) > slackBytes ||
		after.Bytes < before.Bytes-slackBytes {
		t.Errorf("%+v, then %+v, then %+v", before, during, after)
	}
}

func TestThriftLastsUntilAllHaveEndedIt(t *testing.T) {
	t.Setenv("GOGC", "")
	usual := readHeap().growthPercent
	first, second := Thrift(), Thrift()
	first()
	first()
	during := readHeap().growthPercent
	second()
	t.Setenv("GOGC", "100")
	defer Thrift()()
	if after := readHeap().growthPercent; during != thriftyPercent || after != usual {
		t.Errorf("GOGC was %d, then %d, then %d", usual, during, after)
	}
}
