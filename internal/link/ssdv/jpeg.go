package ssdv

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/huffman"
)

// The markers of ITU-T T.81, table B.1.
const (
	markerSOF0, markerDHT, markerSOI, markerEOI = 0xC0, 0xC4, 0xD8, 0xD9
	markerSOS, markerDQT, markerAPP0            = 0xDA, 0xDB, 0xE0
)

var (
	// baseQuantisers are SSDV's own, for luminance and chrominance, in zigzag order.
	baseQuantisers = [2][]byte{
		unhex("100c0c0e0c0a100e0e0e1212101418281a181616183224261e283a343e3c3a34" +
			"383840485c4e404458463838506e525860626868683e4e727a7064785c666864"),
		unhex("121212161616301a1a3064423842" + strings.Repeat("64", 50)),
	}
	// quantiserPercent scales them for each quality.
	quantiserPercent = [8]int{5000, 357, 172, 116, 100, 58, 28, 0}
	// samplings has, for each sampling mode, the luminance blocks across and down an MCU.
	samplings = [4]struct{ across, down int }{{2, 2}, {1, 2}, {2, 1}, {1, 1}}
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(text)
	if err != nil {
		panic(err) // Only constants are given.
	}
	return data
}

// jpeg returns a whole baseline JPEG, in which what is missing has the last colour before it,
// or nil if the picture has no pixels. Its length and cost are linear in the packets, plus at
// most 460 kB of empty blocks.
func (held picture) jpeg() []byte {
	if held == nil {
		return nil
	}
	shape := held[0].shape()
	sampling := samplings[shape.flags&3]
	s := scan{lumaBlocks: sampling.across * sampling.down}
	s.mcus = shape.pixels.X * shape.pixels.Y / (blockCoefficients * s.lumaBlocks)
	if s.mcus == 0 {
		return nil
	}
	s.out = jpegHeader(shape, byte(sampling.across<<4|sampling.down))
	for i, p := range held {
		s.add(p, i > 0 && p.number() == held[i-1].number()+1)
	}
	return append(s.finish(), 0xFF, markerEOI)
}

func jpegHeader(shape shape, sampling byte) []byte {
	out := []byte{0xFF, markerSOI}
	segment := func(marker byte, parts ...[]byte) {
		body := slices.Concat(parts...)
		out = append(binary.BigEndian.AppendUint16(append(out, 0xFF, marker), uint16(len(body)+2)), body...)
	}
	segment(markerAPP0, []byte("JFIF\x00"), []byte{1, 1, 1, 0, 72, 0, 72, 0, 0}) // version 1.1, 72 dpi
	percent := quantiserPercent[shape.flags>>3&7^4]
	for id, base := range baseQuantisers {
		table := []byte{byte(id)}
		for _, step := range base {
			table = append(table, byte(min(max((int(step)*percent+50)/100, 1), 255)))
		}
		segment(markerDQT, table)
	}
	width, height := shape.pixels.X, shape.pixels.Y
	segment(markerSOF0, []byte{8, byte(height >> 8), byte(height), byte(width >> 8), byte(width)},
		[]byte{3, 1, sampling, 0, 2, 0x11, 1, 3, 0x11, 1})
	for id, t := range huffman.Tables {
		segment(markerDHT, []byte{byte(id)}, t.DC.Counts, t.DC.Symbols)
		segment(markerDHT, []byte{0x10 | byte(id)}, t.AC.Counts, t.AC.Symbols)
	}
	segment(markerSOS, []byte{3, 1, 0x00, 2, 0x11, 3, 0x11, 0, blockCoefficients - 1, 0})
	return out
}
