package ssdv

import (
	"encoding/binary"
	"hash/crc32"
	"image"
)

const (
	packetBytes, jy1PacketBytes = 256, 200
	headerBytes, parityBytes    = 9, 32

	syncByte, typeNormal, typeNoParity, typeJY1 = 0x55, 0x66, 0x67, 0x68
	flagLast                                    = 0x04
	noMCU                                       = 0xFFFF
)

// packet is an SSDV packet. A standard one has sync, type, call sign (4 bytes), header, payload,
// CRC-32 and, in the normal type, parity. JY1-Sat's has only sync, type, header and payload.
//
// The header is image ID, number (2), width, height, flags, and the offset and index (2) of the
// first MCU (JPEG's minimum coded unit) that starts in the payload.
type packet []byte

// sizeOf returns the length of the packet with which data begins.
func sizeOf(data []byte) int {
	if len(data) > 1 && data[1] == typeJY1 {
		return jy1PacketBytes
	}
	return packetBytes
}

// valid must hold before any other method is called.
func (p packet) valid() bool {
	if len(p) != sizeOf(p) || p[0] != syncByte || p[1] < typeNormal || p[1] > typeJY1 {
		return false
	}
	end := p.payloadEnd()
	return p[1] == typeJY1 || crc32.ChecksumIEEE(p[1:end]) == binary.BigEndian.Uint32(p[end:])
}

func (p packet) headerAt() int {
	if p[1] == typeJY1 {
		return 2
	}
	return 6
}

func (p packet) payloadEnd() int {
	switch p[1] {
	case typeNormal:
		return packetBytes - parityBytes - crc32.Size
	case typeNoParity:
		return packetBytes - crc32.Size
	}
	return jy1PacketBytes
}

func (p packet) header() []byte  { return p[p.headerAt():][:headerBytes] }
func (p packet) payload() []byte { return p[p.headerAt()+headerBytes : p.payloadEnd()] }
func (p packet) number() int     { return int(binary.BigEndian.Uint16(p.header()[1:])) }
func (p packet) last() bool      { return p.header()[5]&flagLast != 0 }
func (p packet) mcuOffset() int  { return int(p.header()[6]) }
func (p packet) mcu() int        { return int(binary.BigEndian.Uint16(p.header()[7:])) }

// shape is what all packets of a picture say of it.
type shape struct {
	pixels image.Point
	flags  byte
}

func (p packet) shape() shape {
	h := p.header()
	return shape{image.Pt(16*int(h[3]), 16*int(h[4])), h[5] &^ flagLast}
}

// precedes reports whether p can come before q in one picture.
func (p packet) precedes(q packet) bool {
	throughID := p.headerAt() + 1
	samePicture := string(p[:throughID]) == string(q[:throughID]) && p.shape() == q.shape()
	mcusRise := p.mcu() == noMCU || p.mcu() < q.mcu()
	return samePicture && mcusRise && p.number() < q.number() && !p.last()
}
