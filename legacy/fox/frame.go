package fox

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/legacy/format"
)

const (
	headerBytes, payloadBytes = 8, 78
	// firstIDWithModes is the lowest id whose header has modes and a version.
	firstIDWithModes = 6
	realTime         = "RT"
)

// spacecraft says how to read one spacecraft's frames.
type spacecraft struct {
	name string
	// payloads names those of each frame type, in order.
	payloads map[int]string
	// channels are those of the real-time payload.
	channels []channel
}

var spacecraftByID = map[int]spacecraft{5: fox1E, 6: huskySat1, 99: cubeSatSim}

// unsigned returns a field of data, which is packed least significant bit first.
func unsigned(data []byte, offset, width int) int {
	var value int
	for i := range width {
		value |= int(data[(offset+i)/8]>>((offset+i)%8)&1) << i
	}
	return value
}

// describe decodes a frame's header, and its last real-time payload if it has one.
func describe(data []byte) format.Frame {
	id := unsigned(data, 0, 3)
	if id == 0 {
		id = unsigned(data, 48, 8)
	}
	craft, known := spacecraftByID[id]
	if !known {
		craft.name = fmt.Sprintf("Fox id %d", id)
	}
	resets, uptimeSeconds, frameType := unsigned(data, 3, 16), unsigned(data, 19, 25), unsigned(data, 44, 4)
	frame := format.Frame{
		Data:    data,
		Summary: fmt.Sprintf("%s, reset %d, uptime %d s, frame type %d", craft.name, resets, uptimeSeconds, frameType),
		Fields: []format.Field{
			{Name: "spacecraft", Text: craft.name},
			{Name: "spacecraft_id", Value: float64(id)},
			{Name: "resets", Value: float64(resets)},
			{Name: "uptime", Value: float64(uptimeSeconds), Unit: "s"},
			{Name: "frame_type", Value: float64(frameType)},
		},
	}
	if id >= firstIDWithModes {
		frame.Fields = appendChannels(frame.Fields, headerModes, data)
	}
	if payloads, ok := craft.payloads[frameType]; ok {
		frame.Fields = append(frame.Fields, format.Field{Name: "payloads", Text: payloads})
	}
	for i, kind := range slices.Backward(strings.Fields(craft.payloads[frameType])) {
		if kind == realTime {
			frame.Fields = appendChannels(frame.Fields, craft.channels, data[headerBytes+i*payloadBytes:][:payloadBytes])
			frame.Summary += ", real-time telemetry"
			break
		}
	}
	return frame
}

var headerModes = slices.Concat(
	run(56, 1, "%s_mode", "safe health science camera", state("off", "on")),
	one(60, 4, "minor_version", count),
)
