package kgstv

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// A level is one of the four tones, from the lowest. MSK uses the outer two. Against the lowest tone, a symbol moves
// the phase on by as many sixths of a turn as its level.
const (
	levels, topLevel = 4, 3
	sixths           = 6
)

const (
	// dataStart is the first symbol after the header.
	dataStart = syncBits + 2*(headerBits+crcBits)
	// Every header starts with zeroBits zeros: the system, and the top of the command. They lengthen the sync.
	zeroBits     = 5
	knownSymbols = syncBits + 2*zeroBits
	// codeMemory is the constraint length less one.
	codeMemory = 6
)

var (
	syncWord   = fec.Unpack(binary.BigEndian.AppendUint64(nil, 0x0e12365aef3153f4))[:syncBits]
	headerForm = Form{Coded: true}
	// knownLevels are those that every frame starts with.
	knownLevels = Frame{}.levels()[:knownSymbols]
)

// whitening is one period of w[n] = w[n-1] + w[n-4] + w[n-6] + w[n-7].
var whitening = func() (w [127]byte) {
	for n := copy(w[:], []byte{1, 1, 1, 0, 1, 1, 0}); n < len(w); n++ {
		w[n] = w[n-1] ^ w[n-4] ^ w[n-6] ^ w[n-7]
	}
	return w
}()

// crc works bit by bit, since data need not fill their bytes. It is 0 over bits that end in their own.
func crc(message []byte) uint16 {
	register := uint16(0x1d0f)
	for _, bit := range message {
		register = register<<1 ^ (register>>15^uint16(bit))*0x1021
	}
	return register
}

// codePair returns the two coded bits for the latest seven, of which the newest is the lowest. The generators are
// octal 133 and 171, backwards.
func codePair(word uint8) byte {
	return byte(bits.OnesCount8(word&0o155)&1<<1 | bits.OnesCount8(word&0o117)&1)
}

// protect returns the channel bits of a header or of data.
func protect(message []byte, coded bool) []byte {
	channel := slices.Concat(message, fec.Unpack(binary.BigEndian.AppendUint16(nil, crc(message))))
	if coded {
		var word uint8
		pairs := make([]byte, 0, 2*len(channel))
		for _, bit := range channel {
			word = word<<1 | bit
			pairs = append(pairs, codePair(word)>>1, codePair(word)&1)
		}
		channel = pairs
	}
	for i := range channel {
		channel[i] ^= whitening[i%len(whitening)]
	}
	return channel
}

// channelBits returns all of a valid frame, from its sync on.
func (f Frame) channelBits() []byte {
	channel := slices.Concat(syncWord, protect(fec.Unpack(f.Bytes()[:headerBytes])[:headerBits], true))
	if f.Command.HasData() {
		channel = append(channel, protect(fec.Unpack(f.Data)[:f.Bits], f.Coded)...)
	}
	return channel
}

// levels returns the tones of a valid frame.
func (f Frame) levels() []byte {
	channel := f.channelBits()
	tones := make([]byte, 0, len(channel))
	for i, bit := range channel {
		switch {
		case i < dataStart || !f.FourLevel:
			tones = append(tones, topLevel*bit)
		case (i-dataStart)%2 == 0:
			tones = append(tones, 2*bit)
		default:
			tones[len(tones)-1] += bit
		}
	}
	return tones
}
