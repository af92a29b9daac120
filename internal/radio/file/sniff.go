package file

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"
)

const id3HeaderBytes = 10

// sniffCodec names the compressed format that r starts with, if any.
func sniffCodec(r *bufio.Reader) string {
	start, _ := r.Peek(riffBytes) // What is too short matches nothing.
	switch {
	case bytes.HasPrefix(start, []byte("fLaC")):
		return "FLAC"
	case bytes.HasPrefix(start, []byte("OggS\x00")):
		return "Ogg"
	case isID3(start), startsWithMP3Frames(r):
		return "MP3"
	}
	return ""
}

// isID3 knows an ID3v2 tag by its version, and its size of four 7-bit bytes.
func isID3(b []byte) bool {
	return len(b) >= id3HeaderBytes && string(b[:3]) == "ID3" && b[3] >= 2 && b[3] <= 4 && b[4] == 0 &&
		(b[6]|b[7]|b[8]|b[9]) < 0x80
}

// id3Bytes returns the length of the ID3v2 tag that starts a file, or 0.
func id3Bytes(file io.ReaderAt) int64 {
	var b [id3HeaderBytes]byte
	if _, err := file.ReadAt(b[:], 0); err != nil || !isID3(b[:]) {
		return 0
	}
	return id3HeaderBytes + (int64(b[6])<<21 | int64(b[7])<<14 | int64(b[8])<<7 | int64(b[9]))
}

// startsWithMP3Frames wants three frames in a row, since raw samples often look
// like the header of one.
func startsWithMP3Frames(r *bufio.Reader) bool {
	const headerBytes = 3
	offset := 0
	for range 3 {
		b, err := r.Peek(offset + headerBytes)
		if err != nil {
			return false
		}
		size := mp3FrameBytes(b[offset:])
		if size == 0 || b[offset+1] != b[1] || (b[offset+2]^b[2])&0x0C != 0 {
			return false
		}
		offset += size
	}
	return true
}

// mp3FrameBytes returns the length of a Layer III frame (ISO/IEC 11172-3 and
// 13818-3), or 0 if h is not the header of one.
func mp3FrameBytes(h []byte) int {
	version, bitRate, rate, padding := h[1]>>3&3, h[2]>>4, h[2]>>2&3, int(h[2]>>1&1)
	if h[0] != 0xFF || h[1]&0xE6 != 0xE2 || version == 1 || bitRate == 0 || bitRate == 15 || rate == 3 {
		return 0
	}
	rateHz := [...]int{44100, 48000, 32000}[rate] / [...]int{0: 4, 2: 2, 3: 1}[version]
	if version == 3 {
		kilobits := [...]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[bitRate]
		return 144000*kilobits/rateHz + padding
	}
	return 72000*[...]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[bitRate]/rateHz + padding
}

// isTar reports whether r starts a tar archive, as a SigMF archive does.
func isTar(r *bufio.Reader) bool {
	const magicOffset = 257
	start, _ := r.Peek(r.Buffered())
	return len(start) > magicOffset && bytes.HasPrefix(start[magicOffset:], []byte("ustar"))
}

// sniffOther says what a file is that is surely no recording, or returns "".
// Eight-bit samples can pass for text, so that counts only unless maybeRaw.
func sniffOther(r *bufio.Reader, maybeRaw bool) string {
	start, _ := r.Peek(r.Buffered())
	startsWith := func(magics ...string) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) })
	}
	switch {
	case startsWith("\x89PNG\r\n", "GIF87a", "GIF89a", "\xff\xd8\xff\xe0\x00\x10JFIF"),
		!maybeRaw && startsWith("\xff\xd8\xff"):
		return "a picture"
	case !maybeRaw && isText(start):
		return "text"
	}
	return ""
}

func isText(b []byte) bool {
	for utf8.FullRune(b) {
		r, size := utf8.DecodeRune(b)
		if r == utf8.RuneError || unicode.IsControl(r) && !unicode.IsSpace(r) {
			return false
		}
		b = b[size:]
	}
	return true
}
