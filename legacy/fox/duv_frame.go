package fox

import (
	"strings"

	"github.com/qomodem/qomodem/legacy/format"
	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
)

const duvHeaderBytes = 6

// The types of frame.
const (
	duvRealTime = 1 + iota
	duvMaxima
	duvMinima
	duvExperiment
)

// fox1 says how to read the frames of one of Fox-1A to D.
type fox1 struct {
	name string
	// sensors are the channels that real-time frames share with those of the extremes.
	sensors []t.Channel
}

// describeDUV decodes a frame's header and telemetry.
func describeDUV(data []byte) format.Frame {
	id := t.LowFirst(data, 0, 3)
	craft, known := fox1ByID[id]
	frame, frameType := describeHeader(data, id, craft.name)
	if !known {
		return frame
	}
	payload := data[duvHeaderBytes:]
	var fields []format.Field
	switch frameType {
	case duvRealTime:
		frame.Summary += ", real-time telemetry"
		fields = t.Append(craft.read(payload), statusChannels, payload, t.LowFirst)
	case duvMaxima:
		frame.Summary += ", maxima"
		fields = craft.readExtremes(payload, "_max", "_min")
	case duvMinima:
		frame.Summary += ", minima"
		fields = craft.readExtremes(payload, "_min", "_max")
	case duvExperiment:
		frame.Summary += ", experiment"
	}
	frame.Fields = append(frame.Fields, fields...)
	return frame
}

// read returns a field for each sensor.
func (f fox1) read(payload []byte) []format.Field {
	fields := t.Append(nil, f.sensors, payload, t.LowFirst)
	for i, c := range f.sensors {
		// A battery board that does not answer leaves zeros, which would read as 0 V and 2 A.
		if strings.HasPrefix(c.Name, "battery_") && t.LowFirst(payload, c.Offset, c.Width) == 0 {
			fields[i] = format.Field{Name: c.Name, Text: t.NoReading}
		}
	}
	return fields
}

// readExtremes gives the extremes names of their own, so that a plot does not mix them with present values.
// The satellite compares raw values without a sign. So where a curve falls it has the opposite extreme, and
// of the spin it has none.
func (f fox1) readExtremes(payload []byte, suffix, opposite string) (fields []format.Field) {
	for _, field := range f.read(payload) {
		switch {
		case field.Name == "spin":
			continue
		case field.Name == "battery_current",
			strings.HasPrefix(field.Name, "panel_") && strings.HasSuffix(field.Name, "_temp"):
			field.Name += opposite
		default:
			field.Name += suffix
		}
		fields = append(fields, field)
	}
	return t.Append(fields, extremeChannels, payload, t.LowFirst)
}
