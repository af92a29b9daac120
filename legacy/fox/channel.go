package fox

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/legacy/format"
)

// channel is one telemetry value: where its bits lie, and what they mean.
type channel struct {
	offset, width int
	name          string
	read          reading
}

// reading turns a raw value into a field that lacks only its name.
type reading func(raw float64) format.Field

// conversion is one stage from a raw value to engineering units.
type conversion func(float64) float64

func appendChannels(fields []format.Field, channels []channel, data []byte) []format.Field {
	for _, c := range channels {
		field := c.read(float64(unsigned(data, c.offset, c.width)))
		field.Name = c.name
		fields = append(fields, field)
	}
	return fields
}

// one returns a channel, in the form that run does.
func one(offset, width int, name string, read reading) []channel {
	return []channel{{offset, width, name, read}}
}

// run returns like channels that lie side by side, named by putting each of the
// words into a pattern.
func run(offset, width int, pattern, words string, read reading) (channels []channel) {
	for i, word := range strings.Fields(words) {
		channels = append(channels, channel{offset + i*width, width, fmt.Sprintf(pattern, word), read})
	}
	return channels
}

// count reads a plain number.
var count = in("")

// in reads a value in a unit, through the stages in turn.
func in(unit string, stages ...conversion) reading {
	return func(value float64) format.Field {
		for _, stage := range stages {
			value = stage(value)
		}
		// No sensor resolves more, and the rest would be clutter.
		return format.Field{Value: math.Round(value*1e4) / 1e4, Unit: unit}
	}
}

// state reads a flag, which is set unless it is 0.
func state(unset, set string) reading {
	return func(raw float64) format.Field {
		if raw == 0 {
			return format.Field{Text: unset}
		}
		return format.Field{Text: set}
	}
}

// from gives no reading for raw values below least.
func from(least float64, read reading) reading {
	return func(raw float64) format.Field {
		if raw < least {
			return format.Field{Text: "no reading"}
		}
		return read(raw)
	}
}

func times(factor float64) conversion { return func(x float64) float64 { return x * factor } }

func plus(term float64) conversion { return func(x float64) float64 { return x + term } }

// cubic takes its coefficients from the highest power down.
func cubic(a, b, c, d float64) conversion {
	return func(x float64) float64 { return ((a*x+b)*x+c)*x + d }
}

// curve joins points of raw and converted value by straight lines. The first and
// the last line run on past the ends.
func curve(points [][2]float64) conversion {
	return func(x float64) float64 {
		i := slices.IndexFunc(points[1:], func(p [2]float64) bool { return p[0] >= x })
		if i < 0 {
			i = len(points) - 2
		}
		a, b := points[i], points[i+1]
		return a[1] + (x-a[0])*(b[1]-a[1])/(b[0]-a[0])
	}
}

func notNegative(x float64) float64 { return max(x, 0) }

func signed12(raw float64) float64 { return math.Mod(raw+2048, 4096) - 2048 }
