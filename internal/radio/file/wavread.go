package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Limits on a WAV header.
const (
	// MaxChannels is the most channels a WAV file may have. Only the first
	// two are used.
	MaxChannels = 64
	// MaxHeaderBytes is the most that all the chunks before the samples may
	// take up. It leaves room for cover art, and stops a pipe of rubbish from
	// being skipped for ever.
	MaxHeaderBytes = 64 << 20
)

const (
	riffBytes        = 12 // "RIFF", size, "WAVE"
	chunkHeaderBytes = 8
	fmtBytes         = 16
	extensibleBytes  = 40
	ds64Bytes        = 28

	tagInteger    = 1
	tagFloat      = 3
	tagExtensible = 0xFFFE
	// subFormatTail follows the real tag in an extensible file's GUID.
	subFormatTail = "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"

	// sizeElsewhere in a 32-bit size field defers to the ds64 chunk, or to the
	// end of the stream.
	sizeElsewhere = math.MaxUint32
	// Programs such as sox make up a size of about 2 GiB when they write to a
	// pipe.
	minPlaceholderSize = 0x7FFF0000
	maxPlaceholderSize = 0x80000000
	// unknownSize marks a length that only the end of the stream will tell.
	unknownSize = -1
)

var (
	le = binary.LittleEndian

	errHeaderCut = errors.New("the WAV file ends before its samples start")
)

// wavHeader is what precedes the samples of a WAV or RF64 (EBU Tech 3306) file.
type wavHeader struct {
	layout
	dataOffset int64
	dataBytes  int64     // as stated, or unknownSize
	size64     bool      // dataBytes came from a ds64 chunk
	tunedHz    float64   // from an auxi chunk, or 0
	start      time.Time // likewise
	simulated  bool
}

func isWAV(start []byte) bool {
	if len(start) < riffBytes || string(start[8:riffBytes]) != "WAVE" {
		return false
	}
	id := string(start[:4])
	return id == "RIFF" || id == "RF64" || id == "BW64"
}

// readWAVHeader reads from the start of a file up to its first sample.
func readWAVHeader(r io.Reader) (wavHeader, error) {
	h := wavHeader{dataOffset: riffBytes, dataBytes: unknownSize}
	_, err := io.CopyN(io.Discard, r, riffBytes)
	for found := false; err == nil && !found; {
		found, err = h.readChunk(r)
	}
	switch {
	case isEnd(err):
		return h, errHeaderCut
	case err == nil && h.channels == 0:
		return h, errors.New("the WAV file has no fmt chunk before its samples")
	}
	return h, err
}

// readChunk reads one chunk, or only its header if it is the data chunk.
func (h *wavHeader) readChunk(r io.Reader) (isData bool, err error) {
	var buf [extensibleBytes]byte
	if _, err := io.ReadFull(r, buf[:chunkHeaderBytes]); err != nil {
		return false, err
	}
	id, size := string(buf[:4]), int64(le.Uint32(buf[4:]))
	h.dataOffset += chunkHeaderBytes
	if id == "data" {
		if !h.size64 && !isPlaceholder(size) {
			h.dataBytes = size
		}
		return true, nil
	}

	padded := size + size%2
	h.dataOffset += padded
	if h.dataOffset > MaxHeaderBytes {
		return false, fmt.Errorf("the WAV chunk %q of %d bytes takes the header past its limit of %d MiB",
			id, size, MaxHeaderBytes>>20)
	}
	body := buf[:min(size, extensibleBytes)]
	if id == "auxi" {
		body = make([]byte, min(size, maxAuxiBytes))
	}
	if _, err := io.ReadFull(r, body); err != nil {
		return false, err
	}
	if _, err := io.CopyN(io.Discard, r, padded-int64(len(body))); err != nil {
		return false, err
	}
	switch {
	case id == "fmt ":
		h.layout, err = parseFmt(body)
	case id == "auxi":
		h.tunedHz, h.start = auxiTunedHz(body), auxiStart(body)
	case id == "LIST" && string(body) == simulatedInfo:
		h.simulated = true
	case id == "ds64" && len(body) >= ds64Bytes:
		if n := int64(le.Uint64(body[8:])); n > 0 {
			h.dataBytes, h.size64 = n, true
		}
	}
	return false, err
}

func isPlaceholder(size int64) bool {
	return size == 0 || size == sizeElsewhere || (size >= minPlaceholderSize && size <= maxPlaceholderSize)
}

func parseFmt(body []byte) (layout, error) {
	if len(body) < fmtBytes {
		return layout{}, fmt.Errorf("the WAV fmt chunk has %d bytes, and needs %d", len(body), fmtBytes)
	}
	l := layout{channels: int(le.Uint16(body[2:])), rateHz: float64(le.Uint32(body[4:]))}
	if err := l.check("WAV"); err != nil {
		return l, err
	}
	tag, frameBytes, bits := le.Uint16(body), int(le.Uint16(body[12:])), int(le.Uint16(body[14:]))
	if tag == tagExtensible && len(body) == extensibleBytes && string(body[26:]) == subFormatTail {
		tag = le.Uint16(body[24:])
	}
	// Odd widths, such as 12 bits, sit at the top of whole bytes.
	encoding, ok := wavEncodings[wavSample{tag, (bits + 7) / 8}]
	if !ok {
		return l, fmt.Errorf("WAV format %#x with %d bits is not supported, "+
			"only 8- to 32-bit integer and 32- or 64-bit float", tag, bits)
	}
	l.encoding = encoding
	// A frame size that is too small is a known slip and cannot be meant. One
	// that is too large would mean padding, whose place is not defined.
	if frameBytes > l.frameBytes() {
		return l, fmt.Errorf("the WAV header gives %d bytes for %d channels of %d bits", frameBytes, l.channels, bits)
	}
	return l, nil
}

type wavSample struct {
	tag   uint16
	bytes int
}

var wavEncodings = map[wavSample]pcm.Encoding{
	{tagInteger, 1}: pcm.U8,
	{tagInteger, 2}: pcm.S16LE,
	{tagInteger, 3}: pcm.S24LE,
	{tagInteger, 4}: pcm.S32LE,
	{tagFloat, 4}:   pcm.F32LE,
	{tagFloat, 8}:   pcm.F64LE,
}

// trueDataBytes returns the length of the samples in a file of fileBytes. Either
// may be unknownSize. Recorders leave the size at zero when they crash and let
// it wrap past 4 GiB, but a plausible size is obeyed, as other chunks may follow.
func (h wavHeader) trueDataBytes(fileBytes int64) int64 {
	if fileBytes == unknownSize {
		return h.dataBytes
	}
	available := max(fileBytes-h.dataOffset, 0)
	switch {
	case h.dataBytes == unknownSize || h.dataBytes > available:
		return available
	case h.size64:
		return h.dataBytes
	}
	wraps := (available - h.dataBytes) >> 32
	return h.dataBytes + wraps<<32
}
