// Package labels finds room for the labels of signals on a waterfall. Lengths are in pixels.
package labels

import (
	"math"
	"slices"
)

const (
	// Gap is the least room between two labels in a lane.
	Gap = 3
	// reach is how many of its own widths a label's middle may stand from its signal.
	reach = 1.5
	// stillPixels is how far a signal may wander and keep its label where it is.
	stillPixels = 2
)

// Label is the label of the signal at X.
type Label struct {
	Text     string
	X, Width float32
	// Faded marks one that gives way to the others.
	Faded bool
	// Place sets these. Lane counts from 0, and is NoRoom if the label is left out.
	Lane int
	Left float32
}

// NoRoom is the Lane of a label that is left out.
const NoRoom = -1

// lanes holds the labels that stand in each lane.
type lanes [][]Label

func (l lanes) add(label Label) { l[label.Lane] = append(l[label.Lane], label) }

func (l lanes) free(label Label) bool {
	return !slices.ContainsFunc(l[label.Lane], func(other Label) bool {
		return label.Left < other.Left+other.Width+Gap && other.Left < label.Left+label.Width+Gap
	})
}

// Place sets the Lane and Left of labels, within a width and so many lanes, so that none overlap. Earlier
// ones choose first. A label that had a place before keeps it, so as not to move from under the pointer.
func Place(labels, before []Label, width float32, laneCount int) {
	firm, all := make(lanes, laneCount), make(lanes, laneCount)
	for i := range labels {
		l := &labels[i]
		l.recall(before)
		if l.Lane >= laneCount || l.Left+l.Width > width || l.Lane != NoRoom && !all.free(*l) {
			l.Lane = NoRoom
		}
		if l.Lane != NoRoom {
			all.add(*l)
			if !l.Faded {
				firm.add(*l)
			}
		}
	}
	for i := range labels {
		if l := &labels[i]; l.Lane == NoRoom && !l.Faded && (l.seek(all, width) || l.seek(firm, width)) {
			all.add(*l)
			firm.add(*l)
		}
	}
	placeFaded(labels, firm, width)
}

// placeFaded gives the faded labels the room that the others have left.
func placeFaded(labels []Label, firm lanes, width float32) {
	for i := range labels {
		if l := &labels[i]; l.Faded && l.Lane != NoRoom && firm.free(*l) {
			firm.add(*l)
		} else if l.Faded {
			l.Lane = NoRoom
		}
	}
	for i := range labels {
		if l := &labels[i]; l.Lane == NoRoom && l.Faded && l.seek(firm, width) {
			firm.add(*l)
		}
	}
}

// recall takes the place that the label had, or else none.
func (l *Label) recall(before []Label) {
	l.Lane, l.Left = NoRoom, 0
	if i := slices.IndexFunc(before, func(old Label) bool {
		return old.Text == l.Text && old.Width == l.Width && math.Abs(float64(old.X-l.X)) <= stillPixels
	}); i >= 0 {
		l.Lane, l.Left = before[i].Lane, before[i].Left
	}
}

// seek takes the free place that is nearest to its signal, in the first lane that has it.
func (l *Label) seek(taken lanes, width float32) bool {
	const stepsPerWidth = 6
	try := *l
	for step := 0; step <= 2*reach*stepsPerWidth && l.Width <= width; step++ {
		aside := float32((step+1)/2*(1-step%2*2)) * l.Width / stepsPerWidth // 0, -1, 1, -2, 2…
		try.Left = min(max(l.X+aside-l.Width/2, 0), width-l.Width)
		for try.Lane = range taken {
			if taken.free(try) {
				*l = try
				return true
			}
		}
	}
	return false
}
