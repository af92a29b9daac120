package modem

import (
	"bytes"
	"cmp"
	"math"
	"slices"
)

const (
	// A satellite's frame waits for waitSymbols, or at most maxWaitSeconds, in case a slower
	// receiver has a better claim to it.
	waitSymbols, maxWaitSeconds = 4096, 1.5
	// sameSymbols is how far two receivers may differ on when a frame began. No frame is as short.
	sameSymbols = 64
)

// referee gives out each frame once, though several receivers may decode it: MSK read a quarter
// of its symbol rate off centre is BPSK with one more differential code, for instance.
type referee struct {
	waiting []claim
	given   []claim // for as long as a receiver that starts could hear them again
}

type claim struct {
	Reception
	dueSeconds float64
}

func (c claim) same(r Reception) bool {
	return c.Decoded && r.Decoded && bytes.Equal(c.Payload, r.Payload) &&
		math.Abs(c.StartSeconds-r.StartSeconds)*min(c.Mode.SymbolRateHz, r.Mode.SymbolRateHz) < sameSymbols
}

// beats reports whether r has the better claim: the waveform that fits leaves the least noise.
func beats(r, other Reception) bool {
	if r.Repaired != other.Repaired {
		return other.Repaired
	}
	return r.CN0dB > other.CN0dB
}

func (f *referee) submit(r Reception, nowSeconds float64) {
	if r.Kind != KindTelemetry {
		f.waiting = append(f.waiting, claim{r, nowSeconds})
		return
	}
	same := func(c claim) bool { return c.same(r) }
	switch i := slices.IndexFunc(f.waiting, same); {
	case slices.ContainsFunc(f.given, same):
	case i < 0:
		f.waiting = append(f.waiting, claim{r, nowSeconds + min(waitSymbols/r.Mode.SymbolRateHz, maxWaitSeconds)})
	case beats(r, f.waiting[i].Reception):
		f.waiting[i].Reception = r
	}
}

// release returns the frames that have waited long enough, or all, in the order in which they began.
func (f *referee) release(nowSeconds float64, all bool) (heard []Reception) {
	f.given = slices.DeleteFunc(f.given, func(c claim) bool { return nowSeconds > c.dueSeconds+2*keptSeconds })
	f.waiting = slices.DeleteFunc(f.waiting, func(c claim) bool {
		if !all && c.dueSeconds > nowSeconds {
			return false
		}
		if heard = append(heard, c.Reception); c.Kind == KindTelemetry {
			f.given = append(f.given, c)
		}
		return true
	})
	slices.SortStableFunc(heard, func(a, b Reception) int { return cmp.Compare(a.StartSeconds, b.StartSeconds) })
	return heard
}
