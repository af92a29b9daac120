package ssdv

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
)

const (
	packetBytes     = 256
	maxPictureBytes = packetBytes << 16

	syncByte, typeNormal, typeNoParity = 0x55, 0x66, 0x67
	flagLast                           = 0x04
	noBlock                            = 0xFFFF
)

// packet is a standard SSDV packet: sync, type, call sign (4 bytes), image ID,
// number (2), width, height, flags, offset and index (2) of the first block of
// pixels that starts in it, payload, CRC-32 and, in the normal type, parity (32).
type packet []byte

func (p packet) valid() bool {
	if len(p) != packetBytes || p[0] != syncByte || p[1] != typeNormal && p[1] != typeNoParity {
		return false
	}
	end := p.checksumAt()
	return crc32.ChecksumIEEE(p[1:end]) == binary.BigEndian.Uint32(p[end:])
}

func (p packet) checksumAt() int {
	if p[1] == typeNormal {
		return packetBytes - 32 - crc32.Size
	}
	return packetBytes - crc32.Size
}

func (p packet) number() int { return int(binary.BigEndian.Uint16(p[7:])) }

func (p packet) block() int { return int(binary.BigEndian.Uint16(p[13:])) }

// precedes reports whether p can come before q in one picture.
func (p packet) precedes(q packet) bool {
	sameHeader := bytes.Equal(p[:7], q[:7]) && bytes.Equal(p[9:11], q[9:11]) && p[11]|flagLast == q[11]|flagLast
	blocksRise := p.block() == noBlock || p.block() < q.block()
	return sameHeader && blocksRise && p.number() < q.number() && p[11]&flagLast == 0
}

// picture is the packets of one picture, in order.
type picture []packet

// parse returns nil unless data is a picture as Save writes them.
func parse(data []byte) picture {
	var held picture
	for p := range slices.Chunk(data, packetBytes) {
		if !packet(p).valid() || held != nil && !held[len(held)-1].precedes(p) {
			return nil
		}
		held = append(held, p)
	}
	return held
}

// has ignores parity, which some programs leave as zeros.
func (held picture) has(p packet) bool {
	end := p.checksumAt()
	return slices.ContainsFunc(held, func(q packet) bool { return bytes.Equal(p[:end], q[:end]) })
}

// fits reports whether nothing in the picture contradicts a new packet.
func (held picture) fits(p packet) bool {
	return !slices.ContainsFunc(held, func(q packet) bool { return !p.precedes(q) && !q.precedes(p) })
}

// with returns the contents of the file that has one packet more.
func (held picture) with(p packet) []byte {
	all := append(slices.Clone(held), p)
	slices.SortFunc(all, func(a, b packet) int { return a.number() - b.number() })
	return slices.Concat(all...)
}
