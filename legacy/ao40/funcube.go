package ao40

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"

	"github.com/qomodem/qomodem/legacy/format"
	"github.com/qomodem/qomodem/legacy/internal/telemetry"
)

const (
	// extendedID is the satellite id that leaves the naming to the second byte.
	extendedID = 3
	// payloadStart is where the header and the real-time telemetry end, in bytes.
	payloadStart = 56
	// wholeOrbitTypes is how many frame types, from 0, carry whole-orbit data, and cycleTypes how many
	// the schedule has.
	wholeOrbitTypes, cycleTypes = 12, 24
)

// funcube says how to read one satellite's frames.
type funcube struct {
	name string
	// fitterTypes are the frame types of the message slots, in order.
	fitterTypes []int
	// channels are the real-time telemetry, which every frame has.
	channels []telemetry.Channel
}

var (
	firstFitterTypes = []int{13, 14, 15, 17, 18, 19, 21, 22, 23}
	laterFitterTypes = []int{17, 18, 19, 20, 21, 22, 23}

	funcubeByID = [extendedID]funcube{
		{"FUNcube-1 engineering model", firstFitterTypes, ao73Channels},
		{"UKube-1", firstFitterTypes, nil},
		{"AO-73", firstFitterTypes, ao73Channels},
	}
	funcubeByExtendedID = map[byte]funcube{
		2: {"Nayif-1", laterFitterTypes, nayif1Channels},
		// Its power fields are 0 in every frame seen.
		4: {"JY1-Sat", laterFitterTypes, sequenceNumber},
	}
)

// identify reads a frame's header.
func identify(data []byte) (satellite funcube, frameType int) {
	id, frameType := data[0]>>6, int(data[0]&0x3f)
	if id != extendedID {
		return funcubeByID[id], frameType
	}
	satellite, known := funcubeByExtendedID[data[1]>>2]
	if !known {
		return funcube{name: fmt.Sprintf("Unknown FUNcube %d", data[1]>>2)}, frameType
	}
	return satellite, frameType | int(data[1]&3)<<6
}

// funcubeFrame describes a block of FUNcube telemetry.
func funcubeFrame(data []byte) format.Frame {
	satellite, frameType := identify(data)
	frame := format.Frame{
		Data:    data,
		Summary: fmt.Sprintf("%s, frame type %d", satellite.name, frameType),
		Fields: []format.Field{
			{Name: "satellite", Value: float64(data[0] >> 6)},
			{Name: "frame_type", Value: float64(frameType)},
			{Name: "spacecraft", Text: satellite.name},
		},
	}
	frame.Fields = telemetry.Append(frame.Fields, satellite.channels, data, telemetry.HighFirst)
	switch slot := 1 + slices.Index(satellite.fitterTypes, frameType); {
	case slot > 0:
		frame.Summary += fmt.Sprintf(", Fitter message %d", slot)
		frame.Fields = append(frame.Fields, format.Field{Name: "fitter_slot", Value: float64(slot)})
		frame.Text = fitterText(data[payloadStart:])
	case satellite.fitterTypes == nil:
	case frameType < wholeOrbitTypes:
		frame.Summary += fmt.Sprintf(", whole-orbit data %d of %d", frameType+1, wholeOrbitTypes)
	case frameType < cycleTypes:
		frame.Summary += ", high-resolution data"
	}
	return withPicture(frame)
}

// fitterText returns a slot's message, with a space for whatever is not printable. It is empty if the slot
// is unused, or holds binary data.
func fitterText(payload []byte) string {
	const binaryMark, unused, arabicMark = 0xff, "..", "ar-SA "
	if payload[0] == binaryMark {
		return ""
	}
	payload, _, _ = bytes.Cut(payload, []byte{0})
	payload, arabic := bytes.CutPrefix(payload, []byte(arabicMark))
	letters := make([]rune, len(payload))
	for i, b := range payload {
		letters[i] = charmap.Windows1256.DecodeByte(b)
		if !unicode.IsPrint(letters[i]) || b > unicode.MaxASCII && !arabic {
			letters[i] = ' '
		}
	}
	if text := strings.TrimSpace(string(letters)); text != unused {
		return text
	}
	return ""
}
