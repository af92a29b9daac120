package framing

import (
	"encoding/binary"
	"fmt"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	uspSync, uspShortWord, uspLongWord = 0x5072f64b2d90b1f5, 0x719d83c953422dfa, 0x24c8d69c061778af
	uspWordBits, uspShortBytes         = 64, 48
	// uspSyncDeviations is asked of the sync word, and uspDeviations of that and the size word together.
	uspSyncDeviations, uspDeviations = 3.5, 6.5
)

// uspLayout is Sputnix's Unified Space Protocol: a sync word, a word for the size, and a concatenated code.
type uspLayout struct{}

func newUSP(Framing) (layout, error) { return uspLayout{}, nil }

func (uspLayout) sync() syncWord { return syncWord{bits: uspSync, length: uspWordBits, maxErrors: 17} }

func (l uspLayout) read(m match) (*psk.Found, int) {
	sync := m.syncCorrelation(l.sync())
	if !sync.exceeds(uspSyncDeviations) {
		return nil, 0
	}
	if len(m.soft) < uspWordBits {
		return nil, uspWordBits
	}
	block := rsBlock{bytes: rsWordBytes, depth: 1, dual: true, whitened: true, conv: &fec.ConvCCSDS}
	size := correlate(m.soft[:uspWordBits], uspLongWord)
	if short := correlate(m.soft[:uspWordBits], uspShortWord); short.sum > size.sum {
		size, block.bytes = short, uspShortBytes+fec.RSParityBytes
	}
	if !sync.plus(size).exceeds(uspDeviations) {
		return nil, 0
	}
	want := uspWordBits + block.symbols()
	if len(m.soft) < want {
		return nil, want
	}
	r := block.decode(nil, m.soft[uspWordBits:want], m.work)
	if r == nil {
		return nil, 0
	}
	return &psk.Found{Frame: describeUSP(r.data()), Symbols: want}, 0
}

// describeUSP returns the AX.25 frame in a block, or else the whole block.
func describeUSP(block []byte) format.Frame {
	const ax25Type, headerBytes = 0x08ff, 4
	kind, end := binary.BigEndian.Uint16(block), headerBytes+int(binary.LittleEndian.Uint16(block[2:]))
	if kind == ax25Type && end > headerBytes && end <= len(block) {
		return describeAX25(block[headerBytes:end:end])
	}
	return format.Frame{Data: block, Summary: fmt.Sprintf("USP block of type %04x, %d bytes", kind, len(block))}
}
