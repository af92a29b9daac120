package scan

import (
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/station/event"
)

// machine models the lag of a live scanner.
type machine struct {
	// roomChannels is how many it can follow in real time.
	roomChannels float64
	// busySeconds are lost to other work in the second second.
	busySeconds float64
}

// governed is what came of a run.
type governed struct {
	notices           []event.Notice
	least, last       int     // limits
	wholeAgainSeconds float64 // when the limit was lifted
}

// run scans for 24 s, where eight signals are on from the start for some frames.
func (m machine) run(t *testing.T, frames int) governed {
	t.Helper()
	const stepSeconds = 0.1
	b := newBand(t, 6, 24)
	for i := range 8 {
		b.add("qpsk-2k4", 4000*float64(i), 0.2, 3, 0, frames)
	}
	s, lagSeconds, result := b.scanner(1), 0.0, governed{least: MaxChannels}
	var g governor
	for piece := range slices.Chunk(b.samples, testRateHz*stepSeconds) {
		s.Process(piece, Tuning{})
		load := float64(s.Status().Channels) / m.roomChannels
		if int(s.bank.Seconds()) == 1 {
			load += m.busySeconds
		}
		lagSeconds = max(lagSeconds+stepSeconds*(load-1), 0)
		result.notices = append(result.notices, g.govern(s, lagSeconds, false)...)
		result.least, result.last = min(result.least, s.limit), s.limit
		if s.limit < MaxChannels {
			result.wholeAgainSeconds = s.bank.Seconds()
		}
	}
	return result
}

func TestTheGovernorShedsAndRecovers(t *testing.T) {
	got := machine{roomChannels: 4}.run(t, 10)
	if len(got.notices) != 2 || !got.notices[0].Problem || got.notices[1].Problem || got.least > 4 ||
		got.last != MaxChannels {
		t.Errorf("%+v", got)
	}
}

func TestLongTheGovernorSitsOutABriefLoad(t *testing.T) {
	if got := (machine{roomChannels: 10, busySeconds: 2}).run(t, 10); len(got.notices) > 0 || got.least < MaxChannels {
		t.Errorf("%+v", got)
	}
}

func TestLongTheGovernorSoonTakesBackWhatALongerLoadCost(t *testing.T) {
	got := machine{roomChannels: 20, busySeconds: 4}.run(t, 30)
	if got.least >= 8 || got.last != MaxChannels || got.wholeAgainSeconds > 15 {
		t.Errorf("%+v", got)
	}
}
