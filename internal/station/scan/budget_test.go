package scan

import (
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/memory"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestTheWeakestMakeWayWhileMemoryIsShort(t *testing.T) {
	const stations, tightChannels, tightSeconds, freedSeconds = 5, 3, 2.5, 5.5
	b := newBand(t, 6, 10)
	for i := range stations {
		b.add("qpsk-2k4", 4000*float64(i), 0.2, 3+4*float64(i), 0, 16)
	}
	s := b.scanner(1)
	// Another program takes most of the memory for a while.
	s.config.Spare = func(int64) memory.Room {
		room := 200
		if now := s.bank.Seconds(); now > tightSeconds && now < freedSeconds {
			room = tightChannels
		}
		return memory.Room{Bytes: leastBytes + int64(room-len(s.listeners))*channelBytes, Bound: "the fake"}
	}
	var notices []event.Notice
	var tight *Status
	for piece := range slices.Chunk(b.samples, testRateHz/10) {
		for _, e := range s.Process(piece, Tuning{}) {
			if notice, ok := e.(event.Notice); ok {
				notices = append(notices, notice)
			}
		}
		if s.bank.Seconds() < freedSeconds {
			tight = s.Status()
		}
	}
	if !tight.ShortOfMemory || tight.Limit != tightChannels || len(tight.Signals) != tightChannels ||
		tight.Signals[0].FreqHz < 7000 {
		t.Errorf("while memory was short: %+v", tight)
	}
	if last := s.Status(); last.ShortOfMemory || len(last.Signals) != stations {
		t.Errorf("at the end: %+v", last)
	}
	if len(notices) != 2 || !notices[0].Problem || !strings.Contains(notices[0].Text, "the fake leaves room for 3") ||
		notices[1].Problem {
		t.Errorf("%+v", notices)
	}
}

func TestABankThatDoesNotFitIsRefused(t *testing.T) {
	_, err := New(Config{RateHz: 2.4e6, Spare: func(int64) memory.Room {
		return memory.Room{Bytes: 100e6, Bound: "the fake"}
	}})
	if err == nil || !strings.Contains(err.Error(), "needs 132 MB of memory, and the fake leaves room for 100 MB") {
		t.Error(err)
	}
}
