package ssdv

import (
	"math/bits"

	"github.com/qomodem/qomodem/internal/link/huffman"
)

const (
	blockCoefficients = 64
	// maxDCStep is the largest difference that the DC tables have a code for.
	maxDCStep = 1<<11 - 1
)

// scan turns payloads into a JPEG's entropy-coded data. They are that already, except that no
// zeros are stuffed, and that the MCU which a packet names starts on a byte and has absolute DC
// values, so that decoding can begin there. Whatever they hold, the result is a sound scan.
type scan struct {
	mcus, lumaBlocks int

	// The next coefficient is this one, of this block, of this MCU.
	mcu, block, coefficient int
	dc                      [3]int
	// inStep is set while the input continues what has been written.
	inStep      bool
	absoluteMCU int

	in, pending huffman.Code // bits that are not yet a coefficient, and not yet a byte
	out         []byte
}

// add takes the next packet, which either follows the one before or a gap.
func (s *scan) add(p packet, follows bool) {
	payload, named, offset := p.payload(), p.mcu(), p.mcuOffset()
	s.inStep = s.inStep && follows
	if named == noMCU {
		s.copyUpTo(s.mcus, payload)
		return
	}
	if named >= s.mcus || offset >= len(payload) {
		s.inStep = false
		return
	}
	s.copyUpTo(named, payload[:offset])
	s.fillUpTo(named)
	if s.mcu != named || s.begun() {
		s.inStep = false // Earlier packets held more MCUs than this one allows for.
		return
	}
	s.in, s.inStep, s.absoluteMCU = huffman.Code{}, true, named
	s.copyUpTo(s.mcus, payload[offset:])
}

// finish completes the picture, and pads it to a byte.
func (s *scan) finish() []byte {
	s.fillUpTo(s.mcus)
	padding := -s.pending.Bits & 7
	s.write(huffman.Code{Value: 1<<padding - 1, Bits: padding})
	return s.out
}

func (s *scan) begun() bool { return s.block > 0 || s.coefficient > 0 }

// component is 0 for Y, 1 for Cb and 2 for Cr.
func (s *scan) component() int { return max(s.block-s.lumaBlocks+1, 0) }

func (s *scan) table() *huffman.Table {
	t := huffman.Tables[min(s.component(), 1)]
	if s.coefficient == 0 {
		return t.DC
	}
	return t.AC
}

// copyUpTo copies coefficients until the data ends or an MCU is reached.
func (s *scan) copyUpTo(mcu int, data []byte) {
	for _, b := range data {
		if !s.inStep || s.mcu >= mcu {
			return
		}
		s.in.Push(huffman.Code{Value: uint64(b), Bits: 8})
		for more := true; more && s.mcu < mcu; {
			more = s.copyCoefficient()
		}
	}
}

// copyCoefficient reports whether the input held a whole and possible one.
func (s *scan) copyCoefficient() bool {
	table := s.table()
	symbol, ok := table.Decode(s.in)
	zeros, valueBits, prefix := int(symbol>>4), int(symbol&15), table.Codes[symbol]
	switch {
	case !ok:
		s.inStep = s.in.Bits < huffman.MaxBits
		return false
	case s.coefficient+zeros >= blockCoefficients:
		s.inStep = false
		return false
	case s.in.Bits < prefix.Bits+valueBits:
		return false
	}
	s.in.Pop(prefix.Bits)
	value := s.in.Pop(valueBits)
	switch {
	case s.coefficient == 0:
		step := extend(value)
		if s.mcu == s.absoluteMCU && (s.block == 0 || s.component() > 0) {
			step -= s.dc[s.component()]
		}
		s.writeDC(min(max(step, -maxDCStep), maxDCStep))
	case symbol == huffman.EndOfBlock:
		s.endBlock()
	default:
		s.write(prefix)
		s.write(value)
		s.advance(zeros + 1)
	}
	return true
}

// fillUpTo writes empty blocks until an MCU is reached.
func (s *scan) fillUpTo(mcu int) {
	for s.mcu < mcu {
		if s.coefficient == 0 {
			s.writeDC(0)
		}
		s.endBlock()
	}
}

// extend is T.81's procedure of that name (figure F.12): a value that begins with 0 is negative.
func extend(c huffman.Code) int {
	if c.Bits > 0 && c.Value>>(c.Bits-1) == 0 {
		return int(c.Value) - (1<<c.Bits - 1)
	}
	return int(c.Value)
}

func (s *scan) writeDC(step int) {
	s.dc[s.component()] += step
	size := bits.Len(uint(max(step, -step)))
	if step < 0 {
		step += 1<<size - 1
	}
	s.write(s.table().Codes[size])
	s.write(huffman.Code{Value: uint64(step), Bits: size})
	s.advance(1)
}

func (s *scan) endBlock() {
	s.write(s.table().Codes[huffman.EndOfBlock])
	s.advance(blockCoefficients - s.coefficient)
}

func (s *scan) advance(coefficients int) {
	s.coefficient += coefficients
	if s.coefficient < blockCoefficients {
		return
	}
	s.coefficient, s.block = 0, s.block+1
	if s.block == s.lumaBlocks+2 {
		s.block, s.mcu = 0, s.mcu+1
	}
}

func (s *scan) write(c huffman.Code) {
	for s.pending.Push(c); s.pending.Bits >= 8; {
		b := byte(s.pending.Pop(8).Value)
		s.out = append(s.out, b)
		if b == 0xFF {
			s.out = append(s.out, 0)
		}
	}
}
