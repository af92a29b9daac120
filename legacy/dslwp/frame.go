package dslwp

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	headerBytes    = 5
	pictureChannel = 1
	lastChannel    = 2
)

// radios names the transmitters by their spacecraft IDs.
var radios = map[int]string{146: "A0", 402: "A1", 147: "B0", 403: "B1"}

// ssdvStart is what the satellite leaves off the front of a standard SSDV packet,
// but still counts in its CRC: sync, the normal type, and the call sign SORA.
var ssdvStart = []byte{0x55, 0x66, 0x00, 0x0E, 0x72, 0x40}

// source is a virtual channel of one radio.
type source struct{ spacecraftID, channel int }

// sourceOf counts the version as the top of the ID, so only version 0 is known.
func sourceOf(frame []byte) source {
	word := int(binary.BigEndian.Uint16(frame))
	return source{word >> 4, word >> 1 & 7}
}

func (s source) known() bool { return radios[s.spacecraftID] != "" && s.channel <= lastChannel }

// ssdvPacket restores the picture packet in a frame, up to its parity, and checks its CRC.
func ssdvPacket(frame []byte) (packet []byte, ok bool) {
	packet = slices.Concat(ssdvStart, frame[headerBytes:])
	end := len(packet) - crc32.Size
	return packet, crc32.ChecksumIEEE(packet[1:end]) == binary.BigEndian.Uint32(packet[end:])
}

// stream is the KISS stream of one source.
type stream struct {
	decoder   kiss.Decoder
	nextCount byte
}

// contents reads frames of known sources, in the order in which they were sent.
type contents map[source]*stream

func (c contents) read(data []byte) format.Frame {
	from := sourceOf(data)
	radio, count := radios[from.spacecraftID], data[3]
	frame := format.Frame{Data: data, Fields: []format.Field{
		{Name: "radio", Text: radio},
		{Name: "spacecraft_id", Value: float64(from.spacecraftID)},
		{Name: "virtual_channel", Value: float64(from.channel)},
		{Name: "master_count", Value: float64(data[2])},
		{Name: "channel_count", Value: float64(count)},
	}}
	if from.channel == pictureChannel {
		readPicture(&frame, radio)
		return frame
	}
	frame.Packets = c.packets(from, count, data[headerBytes:])
	frame.Summary = fmt.Sprintf("DSLWP-%s channel %d, frame %d", radio, from.channel, count)
	for _, packet := range frame.Packets {
		kind, fields := readPacket(packet)
		frame.Summary += ", " + kind
		// Names must not repeat, so the later of two like packets gives the values.
		frame.Fields = append(slices.DeleteFunc(frame.Fields, func(old format.Field) bool {
			return slices.ContainsFunc(fields, func(f format.Field) bool { return f.Name == old.Name })
		}), fields...)
	}
	return frame
}

// packets returns the packets that end in a frame's data.
func (c contents) packets(from source, count byte, data []byte) [][]byte {
	s := c[from]
	if s == nil || s.nextCount != count {
		// The frame may begin with a whole packet. If it is only the end of one,
		// the length check drops it.
		s = &stream{}
		s.decoder.Process([]byte{0xC0})
		c[from] = s
	}
	s.nextCount = count + 1
	return slices.DeleteFunc(s.decoder.Process(data), func(p []byte) bool { return !wholePacket(p) })
}

func readPicture(frame *format.Frame, radio string) {
	data := frame.Data[headerBytes:]
	id, number := data[0], int(binary.BigEndian.Uint16(data[1:]))
	width, height := 16*int(data[3]), 16*int(data[4])
	frame.Summary = fmt.Sprintf("DSLWP-%s picture %d (%dx%d), packet %d", radio, id, width, height, number)
	if data[5]&0x04 != 0 {
		frame.Summary += ", the last"
	}
	frame.Fields = append(frame.Fields,
		format.Field{Name: "image_id", Value: float64(id)},
		format.Field{Name: "image_packet", Value: float64(number)},
		format.Field{Name: "image_width", Value: float64(width), Unit: "px"},
		format.Field{Name: "image_height", Value: float64(height), Unit: "px"},
	)
	// SSDV's Reed-Solomon code covers all but the sync byte.
	packet, _ := ssdvPacket(frame.Data)
	frame.Picture = &format.PicturePart{
		Name:   fmt.Sprintf("dslwp-%c-%03d", radio[0]-'A'+'a', id),
		Number: number,
		Packet: append(packet, fec.CCSDS.Parity(packet[1:])...),
	}
}
