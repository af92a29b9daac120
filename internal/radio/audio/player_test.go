//go:build cgo

package audio

import (
	"slices"
	"testing"
)

func TestPlayerCountsOnlyUnderrunsInMidTransmission(t *testing.T) {
	p := &player{tailBlocks: 3}
	block := make([]float32, 4)
	run := func(blocks int) (r report) {
		for range blocks {
			r = p.fill(block, false)
		}
		return r
	}
	if r := p.fill(block, true); r.Glitches != 0 {
		t.Errorf("idle: %+v", r)
	}
	p.obey(command{Samples: []float32{1, 2, 3, 4, 5}, Drain: 1})
	run(2)
	if !slices.Equal(block, []float32{5, 0, 0, 0}) {
		t.Errorf("the last block is %v", block)
	}
	if r := run(3); r.Drained != 0 {
		t.Error("drained while the device still held samples")
	}
	if r := run(1); r.Drained != 1 || r.Glitches != 0 {
		t.Errorf("after a whole transmission: %+v", r)
	}
	p.obey(command{Samples: make([]float32, 8)})
	if r := run(20); r.Glitches != 1 || r.Taken != 13 {
		t.Errorf("after starving: %+v", r)
	}
	p.obey(command{Samples: make([]float32, 100)})
	run(1)
	p.obey(command{Discard: true})
	if r := run(1); r.Glitches != 1 || r.Taken != 113 {
		t.Errorf("after discarding: %+v", r)
	}
}

func TestSourceCountsOneOverrunForOneGap(t *testing.T) {
	s := &Source{blocks: make(chan []float32, 4)}
	for range 10 {
		s.store(report{Glitches: 2})
	}
	if got := s.Glitches(); got != 3 {
		t.Errorf("%d glitches, want the device's 2 and 1 more", got)
	}
}
