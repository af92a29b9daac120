package fox

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/legacy/format"
	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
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
	channels []t.Channel
}

var spacecraftByID = map[int]spacecraft{5: fox1E, 6: huskySat1, 99: cubeSatSim}

// describeHeader decodes the part of the header that all formats share. An unknown spacecraft's name is empty.
func describeHeader(data []byte, id int, name string) (frame format.Frame, frameType int) {
	if name == "" {
		name = fmt.Sprintf("Fox id %d", id)
	}
	resets, uptimeSeconds, frameType := t.LowFirst(data, 3, 16), t.LowFirst(data, 19, 25), t.LowFirst(data, 44, 4)
	frame = format.Frame{
		Data:    data,
		Summary: fmt.Sprintf("%s, reset %d, uptime %d s, frame type %d", name, resets, uptimeSeconds, frameType),
		Fields: []format.Field{
			{Name: "spacecraft", Text: name},
			{Name: "spacecraft_id", Value: float64(id)},
			{Name: "resets", Value: float64(resets)},
			{Name: "uptime", Value: float64(uptimeSeconds), Unit: "s"},
			{Name: "frame_type", Value: float64(frameType)},
		},
	}
	return frame, frameType
}

// describe decodes a frame's header, and its last real-time payload if it has one.
func describe(data []byte) format.Frame {
	id := t.LowFirst(data, 0, 3)
	if id == 0 {
		id = t.LowFirst(data, 48, 8)
	}
	craft := spacecraftByID[id]
	frame, frameType := describeHeader(data, id, craft.name)
	if id >= firstIDWithModes {
		frame.Fields = t.Append(frame.Fields, headerModes, data, t.LowFirst)
	}
	if payloads, ok := craft.payloads[frameType]; ok {
		frame.Fields = append(frame.Fields, format.Field{Name: "payloads", Text: payloads})
	}
	for i, kind := range slices.Backward(strings.Fields(craft.payloads[frameType])) {
		if kind == realTime {
			payload := data[headerBytes+i*payloadBytes:][:payloadBytes]
			frame.Fields = t.Append(frame.Fields, craft.channels, payload, t.LowFirst)
			frame.Summary += ", real-time telemetry"
			break
		}
	}
	return frame
}

var headerModes = slices.Concat(
	t.Run(56, 1, "%s_mode", "safe health science camera", t.State("off", "on")),
	t.One(60, 4, "minor_version", t.Count),
)
