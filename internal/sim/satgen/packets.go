package satgen

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// packetForms are those of the framings that a CRC guards.
var packetForms = map[string][]Form{
	"geoscan": {
		chipPacket{6, "\x93\x0b\x51\xde", whitenTI, crcTI, 72, false}.form("72", "size=72"),
		chipPacket{6, "\x93\x0b\x51\xde", whitenTI, crcTI, 64, false}.form("64", "size=64"),
	},
	"cc11xx": {
		light1Packet.form("light-1", "sync=930b51de"),
		binarPacket.form("binar", "sync=d391d391", "scrambler=none"),
		chipPacket{6, "\x35\x2e\x35\x2e", whitenTI, crcTI, 0, false}.form("reaktor", "sync=352e352e"),
		aalto1Packet.form("aalto-1", "sync=352e352e", "crc=x25"),
	},
	"endurosat": {endurosatPacket.form("endurosat")},
	"fossasat":  {chipPacket{0, "\x55\x55\x12\x12", whitenSX, crcSX, 0, false}.form("fossasat")},
	"lucky7":    {chipPacket{4, "\x2d\xd4", whitenSX[1:], crcTI, 35, false}.form("lucky7")},
	"mobitex":   {mobitexFrame{blocks: 6}.form("d-star-one")},
	"mobitex-nx": {
		mobitexFrame{nx: true, callSign: "DP0NFA"}.form("nanoff-a", "callsign=DP0NFA"),
		mobitexFrame{nx: true, callSign: "DP0NFB"}.form("nanoff-b", "callsign=DP0NFB"),
		mobitexFrame{nx: true, callSign: "N0CALL"}.form("unlisted"),
		mobitexFrame{nx: true, callSign: "DP0BEM", blocks: 32}.form("beesat-9", "callsign=DP0BEM", "blocks=32"),
		mobitexFrame{nx: true}.form("beesat-1", "callsign=none"),
	},
}

var (
	light1Packet    = chipPacket{4, "\x93\x0b\x51\xde", whitenTI, crcTI, 0, false}
	binarPacket     = chipPacket{4, "\xd3\x91\xd3\x91", nil, crcTI, 0, false}
	aalto1Packet    = chipPacket{4, "\x35\x2e\x35\x2e", whitenTI, crcX25LowFirst, 0, false}
	endurosatPacket = chipPacket{4, "\xaa\x7e", nil, crcFalse, 0, true}
)

// packetCRC is a 16-bit CRC by its catalogue parameters. It is worked bit by bit, apart from the receivers' code.
type packetCRC struct {
	polynomial, start, final uint16
	reflected, lowFirst      bool
}

var (
	crcTI          = packetCRC{polynomial: 0x8005, start: 0xFFFF}
	crcFalse       = packetCRC{polynomial: 0x1021, start: 0xFFFF}
	crcXMODEM      = packetCRC{polynomial: 0x1021}
	crcSX          = packetCRC{polynomial: 0x1021, start: 0x1D0F, final: 0xFFFF}
	crcX25         = packetCRC{0x1021, 0xFFFF, 0xFFFF, true, false}
	crcX25LowFirst = packetCRC{0x1021, 0xFFFF, 0xFFFF, true, true}
	whitenSX       = fec.Pack(nineStageSequence(8*260, 4))
	whitenTI       = mirrorBytes(whitenSX)
)

// nineStageSequence begins with nine ones, and has s[n] = s[n-lag] ^ s[n-9].
func nineStageSequence(n, lag int) []byte { return fec.Sequence(n, bytes.Repeat([]byte{1}, 9), lag, 9) }

func mirrorBytes(data []byte) []byte {
	data = bytes.Clone(data)
	for i, b := range data {
		data[i] = bits.Reverse8(b)
	}
	return data
}

// protect returns data followed by its CRC.
func (c packetCRC) protect(data []byte) []byte {
	register, input := c.start, data
	if c.reflected {
		input = mirrorBytes(data)
	}
	for _, bit := range fec.Unpack(input) {
		register = register<<1 ^ (register>>15^uint16(bit))*c.polynomial
	}
	if c.reflected {
		register = bits.Reverse16(register)
	}
	if c.lowFirst {
		return binary.LittleEndian.AppendUint16(bytes.Clone(data), register^c.final)
	}
	return binary.BigEndian.AppendUint16(bytes.Clone(data), register^c.final)
}

// chipPacket is the packet of a radio chip.
type chipPacket struct {
	preambleBytes int
	sync          string
	whitening     []byte
	crc           packetCRC
	// size is 0 if there is a length byte.
	size           int
	deliversLength bool
}

// encode returns what follows the sync word, and what a receiver should deliver.
func (p chipPacket) encode(data []byte) (packet, delivered []byte) {
	body := data
	if p.size == 0 {
		body = append([]byte{byte(len(data))}, data...)
	}
	packet = p.crc.protect(body)
	for i := range min(len(packet), len(p.whitening)) {
		packet[i] ^= p.whitening[i]
	}
	if p.deliversLength {
		return packet, body
	}
	return packet, data
}

func (p chipPacket) form(name string, options ...string) Form {
	// With 63 or 71 bytes, a packet of Light-1's would be one of Geoscan's too.
	const leastBytes, mostBytes = 40, 62
	return packetForm(name, options, func(random *rand.Rand) (levels, delivered []byte) {
		size := p.size
		if size == 0 {
			size = leastBytes + random.IntN(mostBytes-leastBytes+1)
		}
		packet, delivered := p.encode(randomBytes(random, size))
		return fec.Unpack(slices.Concat(bytes.Repeat([]byte{0xAA}, p.preambleBytes), []byte(p.sync), packet)), delivered
	})
}

// packetForm returns a form whose frames, each with its own preamble, follow one another with no gap.
func packetForm(name string, options []string, frame func(*rand.Rand) (levels, delivered []byte)) Form {
	return Form{Name: name, Options: options, Burst: func(random *rand.Rand, frames int) ([]byte, [][]byte) {
		var levels []byte
		sent := make([][]byte, frames)
		for i := range sent {
			var next []byte
			next, sent[i] = frame(random)
			levels = append(levels, next...)
		}
		// The transmitter stays on while the last symbol leaves its filter.
		return append(levels, 1, 0, 1, 0), sent
	}}
}
