package file

import (
	"math"
	"sync/atomic"
)

// tuning follows a recording's frequency as it is read.
type tuning struct {
	hzBits atomic.Uint64  // Format may be called during a Read
	ahead  []sigmfCapture // the changes still to come
}

func (t *tuning) hz() float64    { return math.Float64frombits(t.hzBits.Load()) }
func (t *tuning) set(hz float64) { t.hzBits.Store(math.Float64bits(hz)) }

// follow takes the changes from captures. One that states no frequency changes nothing.
func (t *tuning) follow(captures []sigmfCapture) {
	var lastHz float64
	for _, c := range captures {
		if plausibleHz(c.TunedHz) != 0 && c.TunedHz != lastHz {
			t.ahead, lastHz = append(t.ahead, c), c.TunedHz
		}
	}
	if len(captures) > 0 {
		t.advance(max(captures[0].Start, 0))
	}
}

// advance moves to a sample, and returns how many from there share its frequency.
func (t *tuning) advance(sample int64) int64 {
	for ; len(t.ahead) > 0; t.ahead = t.ahead[1:] {
		if t.ahead[0].Start > sample {
			return t.ahead[0].Start - sample
		}
		t.set(t.ahead[0].TunedHz)
	}
	return math.MaxInt64
}
