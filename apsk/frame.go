package apsk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/qomodem/qomodem/internal/fec"
)

// Kind says what a frame's payload holds.
type Kind uint8

// Kinds 2 and 3 are reserved.
const (
	KindRaw  Kind = 0 // bytes with no structure
	KindLink Kind = 1 // the link layer: chat, files and packets
)

// SequenceModulus is where frame numbers wrap.
const SequenceModulus = 1 << lastShift

// The header is 16 bits: version, kind, last, sequence.
const (
	headerBytes  = 2
	crcBytes     = 4
	version      = 0
	versionShift = 14
	kindShift    = 12
	lastShift    = 11
	maxKind      = 3
)

// Frame is what one frame carries.
type Frame struct {
	Mode *Mode
	Kind Kind
	// Sequence counts the frames of a transmission, modulo SequenceModulus.
	Sequence int
	// Last marks the end of a transmission.
	Last bool
	// Payload has Mode.PayloadBytes() bytes. A modulator pads it with zeros.
	Payload []byte
}

// labels returns the constellation labels of the frame's data symbols.
func (f Frame) labels() ([]byte, error) {
	switch {
	case f.Mode == nil:
		return nil, errors.New("the frame has no mode")
	case f.Kind > maxKind:
		return nil, fmt.Errorf("frame kind %d is past %d", f.Kind, maxKind)
	case len(f.Payload) > f.Mode.PayloadBytes():
		return nil, fmt.Errorf("a payload of %d bytes is past the %d of mode %s",
			len(f.Payload), f.Mode.PayloadBytes(), f.Mode.name)
	}
	header := uint16(version<<versionShift) | uint16(f.Kind)<<kindShift | uint16(f.Sequence)%SequenceModulus
	if f.Last {
		header |= 1 << lastShift
	}
	data := make([]byte, headerBytes+f.Mode.PayloadBytes())
	binary.BigEndian.PutUint16(data, header)
	copy(data[headerBytes:], f.Payload)
	data = binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))

	message := make([]byte, f.Mode.messageBits())
	copy(message, fec.Unpack(data))
	scramble(message)
	word, err := f.Mode.encoder().Encode(f.Mode.shape(message))
	if err != nil {
		return nil, err
	}
	return f.Mode.constellation.Labels(word), nil
}

// parseFrame returns the frame in a codeword, if its CRC and version are good.
func parseFrame(mode *Mode, word []byte) (Frame, bool) {
	message, ok := mode.unshape(mode.encoder().Message(word))
	if !ok {
		return Frame{}, false
	}
	scramble(message)
	data := fec.Pack(message)
	end := headerBytes + mode.PayloadBytes()
	header := binary.BigEndian.Uint16(data)
	if crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]) || header>>versionShift != version {
		return Frame{}, false
	}
	return Frame{
		Mode: mode, Kind: Kind(header >> kindShift & maxKind), Sequence: int(header % SequenceModulus),
		Last: header>>lastShift&1 == 1, Payload: data[headerBytes:end:end],
	}, true
}

// scramble whitens all that follows the header, and undoes itself. The header
// seeds it, so that a repeated payload still gives a different frame each time.
func scramble(message []byte) {
	const headerBits = 8 * headerBytes
	for i, bit := range scrambler(message[:headerBits], len(message)-headerBits) {
		message[headerBits+i] ^= bit
	}
}

// scrambler returns n bits of the m-sequence of x²³+x¹⁸+1 (ITU-T O.150).
func scrambler(header []byte, n int) []byte {
	// A seed with few ones takes this long to look random.
	const runIn = 256
	seed := append([]byte{1, 0, 1, 1, 0, 0, 1}, header...)
	return fec.Sequence(runIn+n, seed, 18, 23)[runIn:]
}
