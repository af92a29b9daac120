package satgen

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// codedForms are those of the framings that have a Reed-Solomon code.
var codedForms = map[string][]Form{
	"ax100-asm": {
		ax100Form("whitened", 0x930b51de, true),
		ax100Form("foresail", 0x1acffc1d, true, "sync=1acffc1d"),
		ax100Form("plain", 0x930b51de, false, "scrambler=none"),
	},
	"u482c":    {u482cForm("rs", 0x600), u482cForm("conv", 0x700)},
	"usp":      {uspForm("long", 200), uspForm("short", 40)},
	"ax100-rs": {{Name: "scrambled", Burst: ax100RSBurst}},
	"ccsds": {
		CCSDS{Size: 223, Depth: 1, Dual: true, Conv: "dsn"}.form("dsn", ""),
		CCSDS{Size: 114, Depth: 1, Conv: "ccsds", Differential: true}.form("114-differential", "kiss"),
		CCSDS{Size: 223, Depth: 1, Conv: "ccsds", Differential: true}.form("223-differential", "kiss-after-5"),
		CCSDS{Size: 223, Depth: 1, Dual: true, Conv: "ccsds"}.form("223", "kiss-after-3"),
		CCSDS{Size: 114, Depth: 1, Conv: "ccsds"}.form("114", "kiss"),
		CCSDS{Size: 114, Depth: 1, Conv: "none"}.form("114-rs", "kiss"),
		CCSDS{Size: 128, Depth: 1, Conv: "none"}.form("128-rs", ""),
		CCSDS{Size: 892, Depth: 4, Dual: true, Conv: "plain"}.form("892", ""),
		CCSDS{Size: 892, Depth: 4, Dual: true, Conv: "none"}.form("892-rs", ""),
		CCSDS{Size: 1115, Depth: 5, Dual: true, Conv: "none"}.form("1115-rs", ""),
	},
}

// cspBytes is the size of the packets by which GOMspace's framings are rated, and idleBits what ends a burst.
const cspBytes, idleBits = 100, 32

// idle returns alternating bits that end in a 0.
func idle(bits int) []byte { return bytes.Repeat([]byte{1, 0}, bits/2) }

// codedBurst returns a preamble and frames that abut.
func codedBurst(preambleBits, frames int, next func() (data, bits []byte)) (levels []byte, sent [][]byte) {
	levels = idle(preambleBits)
	for range frames {
		data, bits := next()
		levels, sent = append(levels, bits...), append(sent, data)
	}
	return append(levels, idle(idleBits)...), sent
}

// RandomCSP returns a packet of n bytes, which end in its CRC-32C.
func RandomCSP(random *rand.Rand, n int) []byte {
	packet := append([]byte{0x82, 0x92, 0xa5, 0x00}, randomBytes(random, n-8)...)
	return binary.BigEndian.AppendUint32(packet, crc32.Checksum(packet, crc32.MakeTable(crc32.Castagnoli)))
}

func ax100Form(name string, sync uint32, whitened bool, options ...string) Form {
	return Form{Name: name, Options: options, Burst: func(random *rand.Rand, frames int) ([]byte, [][]byte) {
		return codedBurst(400, frames, func() ([]byte, []byte) {
			data := RandomCSP(random, cspBytes)
			return data, AX100ASM(sync, whitened, data)
		})
	}}
}

// AX100ASM returns the bits of a frame with a Golay header, from its sync word on.
func AX100ASM(sync uint32, whitened bool, data []byte) []byte {
	body := fec.Unpack(withParity(data, 1, false))
	if whitened {
		randomise(body)
	}
	return slices.Concat(msbFirst(uint64(sync), 32), GolayHeader(len(body)/8), body)
}

func u482cForm(name string, flags int) Form {
	return Form{Name: name, Burst: func(random *rand.Rand, frames int) (levels []byte, sent [][]byte) {
		const mostUnderConv = 94
		for range frames {
			data := RandomCSP(random, mostUnderConv)
			levels, sent = slices.Concat(levels, idle(240), U482C(flags, data)), append(sent, data)
		}
		return append(levels, idle(idleBits)...), sent
	}}
}

// U482C returns the bits of a frame, from its sync word on. The flags are as they stand in the header.
func U482C(flags int, data []byte) []byte {
	if flags&0x400 != 0 {
		data = withParity(data, 1, false)
	}
	body := fec.Unpack(data)
	if flags&0x200 != 0 {
		randomise(body)
	}
	if flags&0x100 != 0 {
		body = Convolve("swapped", append(body, make([]byte, 8)...))
	}
	return slices.Concat(msbFirst(0xc3aa6655, 32), GolayHeader(flags|len(body)/8), body)
}

// GolayHeader returns the 24 bits that carry 12.
func GolayHeader(data int) []byte {
	parity := 0
	for bit, row := range []int{0xffe, 0x477, 0xa3b, 0xd1d, 0x68f, 0xb47, 0xda3, 0xed1, 0x769, 0x3b5, 0x1db, 0x8ed} {
		parity ^= row * (data >> bit & 1)
	}
	return msbFirst(uint64(parity<<12|data), 24)
}

func uspForm(name string, frameBytes int) Form {
	return Form{Name: name, Burst: func(random *rand.Rand, frames int) ([]byte, [][]byte) {
		return codedBurst(idleBits, frames, func() ([]byte, []byte) {
			frame, size := AX25Frame(random, frameBytes), 48
			block := append([]byte{0x08, 0xff, byte(frameBytes), 0}, frame...)
			if len(block) > size {
				size = 223
			}
			return frame, USP(append(block, randomBytes(random, size-len(block))...))
		})
	}}
}

// USP returns the bits that carry a block of 48 or 223 bytes, with their preamble and tail.
func USP(block []byte) []byte {
	sizeWord := map[int]uint64{48: 0x719d83c953422dfa, 223: 0x24c8d69c061778af}[len(block)]
	body := fec.Unpack(withParity(block, 1, true))
	randomise(body)
	return slices.Concat(msbFirst(0x555555555555, 48), msbFirst(0x5072f64b2d90b1f5, 64), msbFirst(sizeWord, 64),
		Convolve("ccsds", append(body, make([]byte, 6)...)))
}

func ax100RSBurst(random *rand.Rand, frames int) (levels []byte, sent [][]byte) {
	for range frames {
		sent = append(sent, randomBytes(random, cspBytes))
	}
	return AX100RS(sent...), sent
}

// AX100RS returns the bits of a burst of scrambled frames. Its preamble, of 400 bits, is not scrambled.
func AX100RS(packets ...[]byte) []byte {
	levels := idle(400)
	for _, data := range packets {
		word := withParity(data, 1, false)
		for _, bit := range fec.Unpack(append([]byte{0x93, 0x0b, 0x51, 0xde, byte(1 + len(word))}, word...)) {
			levels = append(levels, bit^levels[len(levels)-12]^levels[len(levels)-17])
		}
	}
	return append(levels, idle(idleBits)...)
}

// CCSDS is a choice among the options of CCSDS 131.0-B. Conv is none, or as Convolve takes it.
type CCSDS struct {
	Size, Depth        int
	Dual, Differential bool
	Conv               string
}

// Options returns them as the catalogue writes them.
func (c CCSDS) Options() []string {
	basis := "conventional"
	if c.Dual {
		basis = "dual"
	}
	options := []string{fmt.Sprint("size=", c.Size), "basis=" + basis, fmt.Sprint("depth=", c.Depth), "conv=" + c.Conv}
	if c.Differential {
		options = append(options, "precoding=differential")
	}
	return options
}

func (c CCSDS) form(name, stream string) Form {
	options := c.Options()
	if stream != "" {
		options = append(options, "stream="+stream)
	}
	return Form{Name: name, Options: options, Burst: func(random *rand.Rand, frames int) (_ []byte, sent [][]byte) {
		for range frames {
			sent = append(sent, randomBytes(random, c.Size))
		}
		// The standard has no preamble. Random bits give the demodulator its clock under any of the codes.
		return c.Bits(fec.Unpack(randomBytes(random, 32)), sent...), sent
	}}
}

// Bits returns the channel bits of some lead, and of frames that abut.
func (c CCSDS) Bits(lead []byte, frames ...[]byte) []byte {
	bits := slices.Clone(lead)
	for _, data := range frames {
		body := fec.Unpack(withParity(data, c.Depth, c.Dual))
		randomise(body)
		bits = slices.Concat(bits, msbFirst(0x1acffc1d, 32), body)
	}
	bits = append(bits, idle(idleBits)...)
	for i := 1; c.Differential && i < len(bits); i++ {
		bits[i] ^= bits[i-1]
	}
	if c.Conv == "none" {
		return bits
	}
	return Convolve(c.Conv, bits)
}

// Convolve applies the code of constraint length 7 from state 0, in the variant ccsds, dsn, plain or swapped.
func Convolve(variant string, bits []byte) (code []byte) {
	const memory = 6
	u := append(make([]byte, memory), bits...)
	for n := memory; n < len(u); n++ {
		a, b := u[n]^u[n-1]^u[n-2]^u[n-3]^u[n-6], u[n]^u[n-2]^u[n-3]^u[n-5]^u[n-6]
		switch variant {
		case "ccsds":
			code = append(code, a, b^1)
		case "dsn":
			code = append(code, b^1, a)
		case "plain":
			code = append(code, a, b)
		case "swapped":
			code = append(code, b, a)
		}
	}
	return code
}

// withParity returns data and the parity of its interleaved Reed-Solomon words.
func withParity(data []byte, depth int, dual bool) []byte {
	block := slices.Concat(data, make([]byte, depth*fec.RSParityBytes))
	for w := range depth {
		var word []byte
		for i := w; i < len(data); i += depth {
			word = append(word, data[i])
		}
		if dual {
			fec.FromDual(word)
		}
		parity := fec.CCSDS.Parity(word)
		if dual {
			fec.ToDual(parity)
		}
		for i, b := range parity {
			block[len(data)+i*depth+w] = b
		}
	}
	return block
}

func randomise(bits []byte) {
	for i, bit := range fec.Randomiser(len(bits)) {
		bits[i] ^= bit
	}
}

func msbFirst(word uint64, bits int) []byte {
	return fec.Unpack(binary.BigEndian.AppendUint64(nil, word))[64-bits:]
}
