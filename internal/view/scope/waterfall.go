package scope

import (
	"math"
	"slices"
)

// The size of a waterfall.
const (
	Columns = 1200
	Rows    = 256
)

const (
	// maxLinesPerLook keeps the window lively while a recording races by.
	maxLinesPerLook = 64
	// averaging is the share of each new line in the trace.
	averaging = 0.25
)

// unseen is the level of what was out of view.
var unseen = float32(math.Inf(-1))

// Waterfall is a spectrum and its history. It keeps levels and not colours, so that a change
// of scale applies to all of it and leaves no band. The zero value is empty.
type Waterfall struct {
	lines [][]float32 // in dB, the newest first
	// kept has each line's source, and spare room for the next.
	kept    []*keptLine
	spare   *keptLine
	trace   []float32
	noise   noiseLevel
	display Display
}

// Advance takes the lines that are due, from one frequency of the input to another. It returns
// how many rows at the top must be drawn, with the rest moved down: Rows if the scale has changed.
func (w *Waterfall) Advance(s *Scope, lowHz, highHz float64) (rows int) {
	if display := s.Display(); display != w.display {
		w.display, rows = display, Rows
	}
	var line [Columns]float32
	for range maxLinesPerLook {
		if w.spare == nil {
			w.spare = &keptLine{}
		}
		levels, ok := s.nextLine(line[:], w.spare, lowHz, highHz)
		if !ok {
			break
		}
		rows++
		if w.noise.follow(levels) {
			rows = Rows
		}
		w.add(line[:])
	}
	return min(rows, Rows)
}

func (w *Waterfall) add(line []float32) {
	if len(w.lines) < Rows {
		w.lines, w.kept = append(w.lines, make([]float32, Columns)), append(w.kept, nil)
	}
	newest := w.spare
	w.spare = w.kept[len(w.kept)-1]
	copy(w.kept[1:], w.kept)
	w.kept[0] = newest
	oldest := w.lines[len(w.lines)-1]
	copy(w.lines[1:], w.lines)
	w.lines[0] = append(oldest[:0], line...)
	if w.trace == nil {
		w.trace = slices.Clone(line)
	}
	for x, dB := range line {
		if w.trace[x] == unseen {
			w.trace[x] = dB
		}
		w.trace[x] += averaging * (dB - w.trace[x])
	}
}

// Relevel has the noise measured again on the next line.
func (w *Waterfall) Relevel() { w.noise.readings = nil }

// Len returns how many rows hold a line.
func (w *Waterfall) Len() int { return len(w.lines) }

// Row fills levels, one for each column, from 0 at the display's floor to 1 at its top.
func (w *Waterfall) Row(levels []float32, row int) {
	clear(levels)
	if row < len(w.lines) {
		w.scale(levels, w.lines[row])
	}
}

// Trace is Row for the smoothed spectrum.
func (w *Waterfall) Trace(levels []float32) {
	clear(levels)
	w.scale(levels, w.trace)
}

func (w *Waterfall) scale(levels, line []float32) {
	for x, dB := range line {
		levels[x] = float32(w.display.Height(float64(dB - w.noise.viewDB)))
	}
}

// Move draws the history for another view, whose edges are given as shares of the old one's width.
func (w *Waterfall) Move(low, high float64) {
	if w.trace == nil || !(high > low) || low == 0 && high == 1 {
		return
	}
	for row, kept := range w.kept {
		kept.move(low, high)
		kept.draw(w.lines[row])
	}
	copy(w.trace, w.lines[0])
}
