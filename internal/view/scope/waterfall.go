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
	lines   [][]float32 // in dB, the newest first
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
		levels, ok := s.nextLine(line[:], lowHz, highHz)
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
		w.lines = append(w.lines, make([]float32, Columns))
	}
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

// Move fits the history to another view. origin says where a place in the new view lay in the
// old, both as shares of their width.
func (w *Waterfall) Move(origin func(share float64) float64) {
	if w.trace == nil {
		return
	}
	var from [Columns]float64
	for x := range from {
		from[x] = origin((float64(x)+0.5)/Columns) * Columns
	}
	var old [Columns]float32
	for _, line := range append(slices.Clip(w.lines), w.trace) {
		copy(old[:], line)
		for x, source := range from {
			line[x] = unseen
			if source >= 0 && source < Columns {
				line[x] = old[int(source)]
			}
		}
	}
}
