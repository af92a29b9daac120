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
	// AFSK's audio is FSK in SSB too. It goes by the name of AFSK if its tones are centred within
	// bell202ErrorHz of bell202Hz, which takes in 1200 and 2400 Hz, but not SSB's usual 1500 Hz.
	bell202Hz, bell202ErrorHz = 1700, 150
)

func onBell202(centreHz float64) bool { return math.Abs(centreHz-bell202Hz) <= bell202ErrorHz }

func (m *Mode) isAFSK() bool { return m.FM && m.signature == nil }

// referee gives out each frame once, though several receivers may decode it: MSK read a quarter
// of its symbol rate off centre is BPSK with one more differential code, for instance.
type referee struct {
	audio   bool
	waiting []claim
	given   []claim // for as long as a receiver that starts could hear them again
}

type claim struct {
	Reception
	dueSeconds float64
}

func (c claim) same(r Reception) bool {
	return c.Decoded && r.Decoded && bytes.Equal(c.Payload, r.Payload) && c.beganWith(r)
}

func (c claim) beganWith(r Reception) bool {
	return math.Abs(c.StartSeconds-r.StartSeconds)*min(c.Mode.SymbolRateHz, r.Mode.SymbolRateHz) < sameSymbols
}

// covers reports whether r, a station's frame, adds nothing to the claim. Two stations may send the same at
// once, so it must be in the same place, or in that of its I/Q image.
func (c claim) covers(r Reception) bool {
	return c.Mode.family == r.Mode.family && c.beganWith(r) && (!r.Decoded || c.same(r)) &&
		min(math.Abs(c.FreqHz-r.FreqHz), math.Abs(c.FreqHz+r.FreqHz)) < r.Mode.BandwidthHz/2
}

// beats reports whether r has the better claim: the waveform that fits leaves the least noise.
func (f *referee) beats(r, other Reception) bool {
	switch {
	case f.audio && other.Mode.isAFSK() && r.Mode.FM && r.FreqHz > 0:
		return !r.Mode.isAFSK() && !onBell202(r.FreqHz)
	case f.audio && r.Mode.isAFSK() && other.Mode.FM && other.FreqHz > 0:
		return onBell202(other.FreqHz)
	}
	if r.Repaired != other.Repaired {
		return other.Repaired
	}
	return r.CN0dB > other.CN0dB
}

// submit takes a frame, and reports whether it is new.
func (f *referee) submit(r Reception, nowSeconds float64) (fresh bool) {
	if r.Kind == KindLines {
		f.waiting = append(f.waiting, claim{r, nowSeconds})
		return true
	}
	if r.Kind != KindTelemetry {
		covers := func(c claim) bool { return c.covers(r) }
		if slices.ContainsFunc(f.waiting, covers) || slices.ContainsFunc(f.given, covers) {
			return false
		}
		f.waiting = append(f.waiting, claim{r, nowSeconds})
		return true
	}
	same := func(c claim) bool { return c.same(r) }
	switch i := slices.IndexFunc(f.waiting, same); {
	case slices.ContainsFunc(f.given, same):
	case i < 0:
		f.waiting = append(f.waiting, claim{r, nowSeconds + min(waitSymbols/r.Mode.SymbolRateHz, maxWaitSeconds)})
		return true
	case f.beats(r, f.waiting[i].Reception):
		f.waiting[i].Reception = r
	}
	return false
}

// release returns the frames that have waited long enough, or all, in the order in which they began.
func (f *referee) release(nowSeconds float64, all bool) (heard []Reception) {
	f.given = slices.DeleteFunc(f.given, func(c claim) bool { return nowSeconds > c.dueSeconds+2*keptSeconds })
	f.waiting = slices.DeleteFunc(f.waiting, func(c claim) bool {
		if !all && c.dueSeconds > nowSeconds {
			return false
		}
		if heard = append(heard, c.Reception); c.Kind != KindLines {
			f.given = append(f.given, c)
		}
		return true
	})
	slices.SortStableFunc(heard, func(a, b Reception) int { return cmp.Compare(a.StartSeconds, b.StartSeconds) })
	return heard
}
