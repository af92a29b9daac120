package fsk

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

// stretch is a time, in nominal symbols.
type stretch struct{ from, to float64 }

func (s stretch) holdsMiddleOf(other stretch) bool {
	middle := (other.from + other.to) / 2
	return middle >= s.from && middle < s.to
}

func (s stretch) sameAs(other stretch) bool { return s.holdsMiddleOf(other) || other.holdsMiddleOf(s) }

// candidate is one detector's reading of a frame.
type candidate struct {
	format.Frame
	stretch
	flaws int
	// waited is set once it has been held for a window.
	waited bool
}

func (c candidate) penalty() int {
	if c.Repaired {
		return 2*c.flaws + 1
	}
	return 2 * c.flaws
}

// merger keeps one of the frames that share their time, from whichever detector and lane: that with the fewest
// flaws, then one that needed no repair, then the first.
type merger struct {
	held      []candidate
	delivered []stretch
}

func (m *merger) add(candidates []candidate) {
	for _, c := range candidates {
		if slices.ContainsFunc(m.delivered, c.sameAs) || slices.ContainsFunc(m.held, func(other candidate) bool {
			return c.sameAs(other.stretch) && other.penalty() <= c.penalty()
		}) {
			continue
		}
		m.held = slices.DeleteFunc(m.held, func(other candidate) bool { return c.sameAs(other.stretch) })
		m.held = append(m.held, c)
	}
}

// release appends the frames that are due after a window, in order. One with flaws waits a window for a better
// reading, unless there will be no more.
func (m *merger) release(frames []format.Frame, last bool) []format.Frame {
	slices.SortFunc(m.held, func(a, b candidate) int { return cmp.Compare(a.from, b.from) })
	for len(m.held) > 0 && (last || m.held[0].flaws == 0 || m.held[0].waited) {
		c := m.held[0]
		frames, m.held = append(frames, c.Frame), m.held[1:]
		for len(m.delivered) > 0 && m.delivered[0].to < c.from-psk.MaxLagSymbols {
			m.delivered = m.delivered[1:]
		}
		m.delivered = append(m.delivered, c.stretch)
	}
	for i := range m.held {
		m.held[i].waited = true
	}
	return frames
}
