// Package telemetry reads tables of bit fields, and converts them to engineering units.
package telemetry

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/legacy/format"
)

// Channel is one telemetry value: where its bits lie, and what they mean.
type Channel struct {
	Offset, Width int
	Name          string
	Read          Reading
}

// Reading turns a raw value into a field that lacks only its name.
type Reading func(raw float64) format.Field

// Conversion is one stage from a raw value to engineering units.
type Conversion func(float64) float64

// BitOrder returns an unsigned field of data. Its offset and width are in bits.
type BitOrder func(data []byte, offset, width int) int

// LowFirst is the order of data that is packed least significant bit first.
func LowFirst(data []byte, offset, width int) (value int) {
	for i := range width {
		value |= int(data[(offset+i)/8]>>((offset+i)%8)&1) << i
	}
	return value
}

// HighFirst is the order of data that is packed most significant bit first.
func HighFirst(data []byte, offset, width int) (value int) {
	for i := offset; i < offset+width; i++ {
		value = value<<1 | int(data[i/8]>>(7-i%8)&1)
	}
	return value
}

// Append appends the fields that channels have in data.
func Append(fields []format.Field, channels []Channel, data []byte, unsigned BitOrder) []format.Field {
	for _, c := range channels {
		field := c.Read(float64(unsigned(data, c.Offset, c.Width)))
		field.Name = c.Name
		fields = append(fields, field)
	}
	return fields
}

// One returns a channel, in the form that Run does.
func One(offset, width int, name string, read Reading) []Channel {
	return []Channel{{offset, width, name, read}}
}

// Run returns like channels that lie side by side, named by putting each of the
// words into a pattern.
func Run(offset, width int, pattern, words string, read Reading) (channels []Channel) {
	for i, word := range strings.Fields(words) {
		channels = append(channels, Channel{offset + i*width, width, fmt.Sprintf(pattern, word), read})
	}
	return channels
}

// Count reads a plain number.
var Count = In("")

// In reads a value in a unit, through the stages in turn.
func In(unit string, stages ...Conversion) Reading {
	return func(value float64) format.Field {
		for _, stage := range stages {
			value = stage(value)
		}
		// No sensor resolves more, and the rest would be clutter.
		return format.Field{Value: math.Round(value*1e4) / 1e4, Unit: unit}
	}
}

// State reads a flag, which is set unless it is 0.
func State(unset, set string) Reading {
	return func(raw float64) format.Field {
		if raw == 0 {
			return format.Field{Text: unset}
		}
		return format.Field{Text: set}
	}
}

// Named reads a choice, by its names from 0 up. One that has no name stays a number.
func Named(names ...string) Reading {
	return func(raw float64) format.Field {
		if int(raw) < len(names) {
			return format.Field{Text: names[int(raw)]}
		}
		return Count(raw)
	}
}

// NoReading is the text of a field whose sensor has failed.
const NoReading = "no reading"

// Within gives no reading for raw values outside a range.
func Within(least, most float64, read Reading) Reading {
	return func(raw float64) format.Field {
		if raw < least || raw > most {
			return format.Field{Text: NoReading}
		}
		return read(raw)
	}
}

// Times multiplies.
func Times(factor float64) Conversion { return func(x float64) float64 { return x * factor } }

// Plus adds.
func Plus(term float64) Conversion { return func(x float64) float64 { return x + term } }

// Cubic takes its coefficients from the highest power down.
func Cubic(a, b, c, d float64) Conversion {
	return func(x float64) float64 { return ((a*x+b)*x+c)*x + d }
}

// Curve joins points of raw and converted value by straight lines. The first and
// the last line run on past the ends.
func Curve(points [][2]float64) Conversion {
	return func(x float64) float64 {
		i := slices.IndexFunc(points[1:], func(p [2]float64) bool { return p[0] >= x })
		if i < 0 {
			i = len(points) - 2
		}
		a, b := points[i], points[i+1]
		return a[1] + (x-a[0])*(b[1]-a[1])/(b[0]-a[0])
	}
}

// Signed takes a raw value of some width as two's complement.
func Signed(width int) Conversion {
	half := float64(int(1) << (width - 1))
	return func(raw float64) float64 { return math.Mod(raw+half, 2*half) - half }
}
