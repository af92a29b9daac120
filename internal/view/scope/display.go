package scope

import "math"

// Display is how the operator likes the waterfall.
type Display struct {
	// FloorDB, over the noise, is the darkest level, and RangeDB above that the brightest.
	FloorDB, RangeDB float64
	// LinesPerSecond counts in the input's time.
	LinesPerSecond float64
}

// DefaultDisplay shows the noise faintly, and has room for a signal as strong as the beacon.
func DefaultDisplay() Display { return Display{FloorDB: -8, RangeDB: 45, LinesPerSecond: 25} }

func (d Display) orDefault() Display {
	if d.RangeDB > 0 && d.LinesPerSecond > 0 {
		return d
	}
	return DefaultDisplay()
}

// Display returns the display's settings.
func (s *Scope) Display() Display {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.display.orDefault()
}

// SetDisplay changes them.
func (s *Scope) SetDisplay(d Display) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.display = d
}

// Height returns where a level over the noise lies, from 0 at the floor to 1 at the top.
func (d Display) Height(dB float64) float64 { return min(max((dB-d.FloorDB)/d.RangeDB, 0), 1) }

// Ticks returns round levels over the noise, at most so many, for a scale.
func (d Display) Ticks(most int) (ticksDB []float64) {
	step := 5.0
	for d.RangeDB/step > float64(max(most, 1)) {
		step *= 2
	}
	for dB := (math.Floor(d.FloorDB/step) + 1) * step; dB < d.FloorDB+d.RangeDB; dB += step {
		ticksDB = append(ticksDB, dB)
	}
	return ticksDB
}
