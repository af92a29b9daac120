package trend

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

// Scale is one axis of a plot.
type Scale struct {
	Low, High float64
	Ticks     []Tick
}

// Tick is a labelled place on a Scale.
type Tick struct {
	At    float64
	Label string
}

// Share returns how far along the scale a value lies, from 0 to 1.
func (s Scale) Share(value float64) float64 { return (value - s.Low) / (s.High - s.Low) }

// RoundStep returns the least of 1, 2 or 5 times a power of ten that is at least so much.
func RoundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

// Values returns a scale between round numbers that holds all points, in about so many steps.
// The series must not be empty.
func (s Series) Values(steps int) Scale {
	low, high, whole := math.Inf(1), math.Inf(-1), true
	for _, p := range s.Points {
		low, high, whole = min(low, p.Value), max(high, p.Value), whole && p.Value == math.Trunc(p.Value)
	}
	// A steady value is put in the middle, and so is one that differs only by rounding.
	if size := max(-low, high); high-low <= 1e-12*size {
		margin := 0.01 * size
		if whole {
			margin = max(1, 1e-9*size)
		}
		low, high = low-margin, high+margin
	}
	step := RoundStep((high - low) / float64(max(steps, 1)))
	if whole {
		step = max(step, 1)
	}
	first, last := math.Floor(low/step), math.Ceil(high/step)
	scale := Scale{Low: first * step, High: last * step}
	decimals := max(int(math.Ceil(-math.Log10(step)-1e-9)), 0)
	for n := range int(last-first) + 1 {
		at := (first + float64(n)) * step
		scale.Ticks = append(scale.Ticks, Tick{at, strconv.FormatFloat(at, 'f', decimals, 64)})
	}
	return scale
}

const minute, hour, day = 60, 3600, 86400

var clockSteps = []float64{
	1, 2, 5, 10, 15, 30, minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute,
	hour, 2 * hour, 3 * hour, 6 * hour, 12 * hour,
}

// Times returns a scale that holds all points, with at most so many steps between round times.
// The series must not be empty.
func (s Series) Times(steps int) Scale {
	first, last := s.Points[0].Seconds, s.Points[len(s.Points)-1].Seconds
	margin := max(0.03*(last-first), 1)
	scale := Scale{Low: first - margin, High: last + margin}
	least := (scale.High - scale.Low) / float64(max(steps, 1))
	step := day * max(RoundStep(least/day), 1)
	if i, _ := slices.BinarySearch(clockSteps, least); i < len(clockSteps) {
		step = clockSteps[i]
	}
	layout := time.TimeOnly
	switch {
	case step >= day:
		layout = time.DateOnly
	case last-first >= day:
		layout = "Jan 2 15:04"
	case step >= minute:
		layout = "15:04"
	}
	for at := math.Ceil(max(scale.Low, 0)/step) * step; at <= scale.High; at += step {
		label := fmt.Sprintf("%d:%02d", int(at)/minute, int(at)%minute)
		if s.UTC {
			label = utc(at).Format(layout)
		}
		scale.Ticks = append(scale.Ticks, Tick{at, label})
	}
	return scale
}

// Clock says what the times are. The series must not be empty.
func (s Series) Clock() string {
	if !s.UTC {
		return "min:s in the recording"
	}
	return "UTC from " + utc(s.Points[0].Seconds).Format(time.DateOnly)
}

func utc(seconds float64) time.Time { return time.Unix(int64(seconds), 0).UTC() }
