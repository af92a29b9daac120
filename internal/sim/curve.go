package sim

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"
)

// Curve is the result of a sweep. Name, Axis and TargetFER are the Experiment's.
type Curve struct {
	Name, Axis string
	TargetFER  float64
	Points     []Point
}

// FER returns the frame error rate, or 0 when there are no frames.
func (c Counts) FER() float64 {
	return float64(c.Errors) / float64(max(c.Frames, 1))
}

// Interval returns the exact 95 % confidence interval of the frame error rate
// (Clopper and Pearson, 1934). It takes errors to be independent, so it is too
// narrow where they come in bursts.
func (c Counts) Interval() (low, high float64) {
	const tail = 0.025
	bad, good := float64(c.Errors), float64(c.Frames-c.Errors)
	low, high = 0, 1
	if bad > 0 {
		low = mathext.InvRegIncBeta(bad, good+1, tail)
	}
	if good > 0 {
		high = mathext.InvRegIncBeta(bad+1, good, 1-tail)
	}
	return low, high
}

// Crossing returns the level at which the curve last falls to TargetFER,
// interpolated on a logarithmic scale, and whether the points show one. A point
// without errors stands at the top of its interval, so the answer errs high.
func (c Curve) Crossing() (levelDB float64, ok bool) {
	points := c.sorted()
	for i := len(points) - 1; i > 0; i-- {
		before, after := points[i-1], points[i]
		if after.FER() > c.TargetFER {
			break
		}
		if before.FER() <= c.TargetFER {
			continue
		}
		rate := after.FER()
		if after.Errors == 0 {
			_, rate = after.Interval()
		}
		if rate > c.TargetFER {
			break
		}
		share := math.Log(before.FER()/c.TargetFER) / math.Log(before.FER()/rate)
		return before.LevelDB + share*(after.LevelDB-before.LevelDB), true
	}
	return 0, false
}

func (c Curve) sorted() []Point {
	return slices.SortedFunc(slices.Values(c.Points), func(a, b Point) int { return cmp.Compare(a.LevelDB, b.LevelDB) })
}

// WriteTable writes the curve as a table for people to read.
func (c Curve) WriteTable(w io.Writer) error {
	var table strings.Builder
	fmt.Fprintf(&table, "%s\n%14s %9s %7s %6s %9s   %s\n", c.Name, c.Axis, "frames", "errors", "wrong",
		"FER", "95 % interval")
	for _, p := range c.Points {
		low, high := p.Interval()
		fmt.Fprintf(&table, "%14.2f %9d %7d %6d %9.2e   %.1e to %.1e\n", p.LevelDB, p.Frames, p.Errors,
			p.Wrong, p.FER(), low, high)
	}
	if level, ok := c.Crossing(); ok {
		fmt.Fprintf(&table, "FER %g is reached at %.2f (%s).\n", c.TargetFER, level, c.Axis)
	} else {
		fmt.Fprintf(&table, "These levels and frames do not show where FER %g is reached.\n", c.TargetFER)
	}
	_, err := io.WriteString(w, table.String())
	return err
}
