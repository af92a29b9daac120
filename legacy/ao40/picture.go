package ao40

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/qomodem/qomodem/legacy/format"
)

// withPicture adds the SSDV packet that a frame of JY1-Sat's may hold. The packet has no
// checksum but the frame's own code.
func withPicture(frame format.Frame) format.Frame {
	const (
		pictureFrame       = extendedID<<6 | 32 // and 33
		jy1Sat, cubeSatSim = 0x10, 0xFB
	)
	data := frame.Data
	packet := data[payloadStart:]
	header, isSSDV := bytes.CutPrefix(packet, []byte{0x55, 0x68})
	sender := map[byte]string{jy1Sat: "jy1sat", cubeSatSim: "cubesatsim"}[data[1]]
	if data[0]&^1 != pictureFrame || sender == "" || !isSSDV {
		return frame
	}
	id, number := header[0], int(binary.BigEndian.Uint16(header[1:]))
	width, height := 16*int(header[3]), 16*int(header[4])
	frame.Summary += fmt.Sprintf(", picture %d (%dx%d), packet %d", id, width, height, number)
	frame.Fields = append(frame.Fields,
		format.Field{Name: "image_id", Value: float64(id)},
		format.Field{Name: "image_packet", Value: float64(number)},
		format.Field{Name: "image_width", Value: float64(width), Unit: "px"},
		format.Field{Name: "image_height", Value: float64(height), Unit: "px"},
	)
	frame.Picture = &format.PicturePart{
		Name: fmt.Sprintf("%s-%03d", sender, id), Number: number, Packet: bytes.Clone(packet),
	}
	return frame
}
