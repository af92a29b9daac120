// Package hslink carries files, station details and the multimedia beacon's streams in HSModem's frames.
//
// Frames arrive intact or not at all. Nothing here has a goroutine or a clock, or is safe for concurrent use.
package hslink

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/qomodem/qomodem/internal/fec"
)

// The sizes that HSModem fixes.
const (
	FrameBytes   = 2 + PayloadBytes
	PayloadBytes = 219
	// MaxBlocks is where the counter wraps, and so the most blocks that a file has.
	MaxBlocks       = 1024
	NameBytes       = 50
	FileHeaderBytes = NameBytes + 2 + 3
	MaxBodyBytes    = MaxBlocks*PayloadBytes - FileHeaderBytes
)

// Place is where a frame stands in its file.
type Place uint8

// The places, as they are numbered on the air.
const (
	First Place = iota
	Middle
	Last
	Only
)

// Type tells what a frame holds.
type Type uint8

// The types, as they are numbered on the air.
const (
	TypeTest Type = 1 + iota
	TypePicture
	TypeText
	TypeHTML
	TypeBinary
	TypeVoice
	TypeStation
	TypeStream
)

// IsFile reports whether frames of the type are blocks of a file.
func (t Type) IsFile() bool { return t >= TypePicture && t <= TypeBinary }

// Zipped reports whether the body of such a file is a ZIP archive.
func (t Type) Zipped() bool { return t.IsFile() && t != TypePicture }

func (t Type) String() string {
	if t < TypeTest || t > TypeStream {
		return fmt.Sprintf("type %d", uint8(t))
	}
	return [...]string{"test", "picture", "text", "HTML", "file", "voice", "station", "stream"}[t-TypeTest]
}

// Frame is what the modem carries for us.
type Frame struct {
	// Counter is the number of a file's block, but arbitrary in an only block.
	Counter int
	Place   Place
	Type    Type
	Payload [PayloadBytes]byte
}

// ParseFrame reports false unless data has FrameBytes.
func ParseFrame(data []byte) (Frame, bool) {
	if len(data) != FrameBytes {
		return Frame{}, false
	}
	return Frame{
		Counter: int(data[1]>>6)<<8 | int(data[0]), Place: Place(data[1] >> 4 & 3), Type: Type(data[1] & 15),
		Payload: [PayloadBytes]byte(data[2:]),
	}, true
}

// Bytes returns the frame for the modem.
func (f Frame) Bytes() []byte {
	flags := byte(f.Counter>>8)<<6 | byte(f.Place&3)<<4 | byte(f.Type&15)
	return append([]byte{byte(f.Counter), flags}, f.Payload[:]...)
}

// FileHeader opens block 0 of a file. The body follows it.
type FileHeader struct {
	// Name is as sent, and untrusted.
	Name string
	// ID is FileID of the body.
	ID        uint16
	BodyBytes int
}

// FileID returns the checksum of a body as it is sent: CRC-16/MCRF4XX, which is X.25's without the final inversion.
func FileID(body []byte) uint16 { return ^fec.CRC16X25(body) }

// FileHeader reports false unless the frame is block 0 of a file.
func (f Frame) FileHeader() (FileHeader, bool) {
	if !f.Type.IsFile() || f.Place != First && f.Place != Only {
		return FileHeader{}, false
	}
	p := f.Payload[NameBytes:]
	return FileHeader{
		Name: untilZero(f.Payload[:NameBytes]), ID: binary.BigEndian.Uint16(p),
		BodyBytes: int(p[2])<<16 | int(binary.BigEndian.Uint16(p[3:])),
	}, true
}

// Bytes returns the header's FileHeaderBytes. A name is cut at NameBytes.
func (h FileHeader) Bytes() []byte {
	header := make([]byte, NameBytes, FileHeaderBytes)
	copy(header, h.Name)
	return append(header, byte(h.ID>>8), byte(h.ID), byte(h.BodyBytes>>16), byte(h.BodyBytes>>8), byte(h.BodyBytes))
}

// Blocks is how many frames the file fills.
func (h FileHeader) Blocks() int {
	return (FileHeaderBytes + h.BodyBytes + PayloadBytes - 1) / PayloadBytes
}

func untilZero(field []byte) string {
	text, _, _ := bytes.Cut(field, []byte{0})
	return string(text)
}
