package hslink

import (
	"archive/zip"
	"compress/flate"
	"errors"
	"fmt"
	"hash/crc32"
	"path"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// The largest picture that HSModem itself sends.
const (
	MaxPictureBytes = 90_000
	maxPictureWidth = 640
	maxPictureRows  = 480
)

// Upload is a file that is ready to send. It never changes, so any goroutine may use it.
type Upload struct {
	header FileHeader
	kind   Type
	size   int
	stream []byte // the header, and then the body
}

// NewUpload packs a file as it is. A JPEG within MaxPictureBytes goes as a picture, and all else in a
// ZIP archive. The same file always gives the same frames, so a repeat fills a listener's gaps.
func NewUpload(name string, data []byte) (*Upload, error) { return newUpload(name, data, "") }

// newChat packs a chat line for HSModem's window, which ends a line only where the text does, and shows
// a file of one block once for each opening copy. So a comment in the archive fills the first block.
func newChat(id link.ID, text string) (*Upload, error) {
	name, line := fmt.Sprintf("chat-%08x.txt", uint32(id)), []byte(text+"\n")
	upload, err := newUpload(name, line, "")
	if err != nil || upload.Blocks() > 1 {
		return upload, err
	}
	return newUpload(name, line, strings.Repeat(" ", PayloadBytes+1-len(upload.stream)))
}

func newUpload(name string, data []byte, comment string) (*Upload, error) {
	name = asciiFileName(name)
	kind, body := typeOf(name, data), data
	if kind.Zipped() {
		var err error
		if body, err = zipOne(name, data, comment); err != nil {
			return nil, err
		}
	}
	header := FileHeader{Name: name, ID: FileID(body), BodyBytes: len(body)}
	return &Upload{header: header, kind: kind, size: len(data), stream: append(header.Bytes(), body...)}, nil
}

func typeOf(name string, data []byte) Type {
	if picture.IsJPEG(data) && len(data) <= MaxPictureBytes {
		return TypePicture
	}
	switch strings.ToLower(path.Ext(name)) {
	case ".txt", ".blt":
		return TypeText
	case ".htm", ".html":
		return TypeHTML
	}
	return TypeBinary
}

var errTooLarge = fmt.Errorf("HSModem's modes carry at most %d bytes, and even zipped it has more", MaxBodyBytes)

// bodyBuffer refuses to grow beyond a body, which stops the work on a large file early.
type bodyBuffer struct{ bytes []byte }

func (b *bodyBuffer) Write(p []byte) (int, error) {
	if len(b.bytes)+len(p) > MaxBodyBytes {
		return 0, errTooLarge
	}
	b.bytes = append(b.bytes, p...)
	return len(p), nil
}

// zipOne returns the plainest archive there is: the sizes stand before the data, and there are no extra fields.
// The comment is the member's, as one on the archive would hide the mark by which a listener knows its end.
func zipOne(name string, data []byte, comment string) ([]byte, error) {
	const (
		deflateVersion = 20
		firstDOSDate   = 1<<5 | 1 // 1 January 1980
	)
	var deflated, body bodyBuffer
	deflater, err := flate.NewWriter(&deflated, flate.BestCompression)
	if err == nil {
		_, err = deflater.Write(data)
	}
	if err == nil {
		err = deflater.Close()
	}
	if err != nil {
		return nil, err
	}
	archive := zip.NewWriter(&body)
	member, err := archive.CreateRaw(&zip.FileHeader{
		Name: name, Comment: comment, Method: zip.Deflate,
		CreatorVersion: deflateVersion, ReaderVersion: deflateVersion,
		ModifiedDate:     firstDOSDate, //nolint:staticcheck // CreateRaw reads no other date.
		CRC32:            crc32.ChecksumIEEE(data),
		CompressedSize64: uint64(len(deflated.bytes)), UncompressedSize64: uint64(len(data)),
	})
	if err == nil {
		_, err = member.Write(deflated.bytes)
	}
	if err == nil {
		err = archive.Close()
	}
	return body.bytes, err
}

// FitPicture returns a picture as a JPEG within HSModem's limits and maxBytes, and its name. One
// that is within them already is unchanged. Data that is no picture gives picture.ErrFormat.
func FitPicture(name string, data []byte, maxBytes int) (string, []byte, error) {
	img, err := picture.Decode(data)
	if err != nil {
		return "", nil, err
	}
	maxBytes = min(maxBytes, MaxPictureBytes)
	if maxBytes <= 0 {
		return "", nil, errors.New("the opening and closing copies alone take longer")
	}
	if stem, extension := safetext.SplitExtension(name); !strings.EqualFold(extension, ".jpg") {
		name = stem + ".jpg"
	}
	size := img.Size()
	if picture.IsJPEG(data) && len(data) <= maxBytes && size.X <= maxPictureWidth && size.Y <= maxPictureRows {
		return name, data, nil
	}
	long := max(size.X, size.Y)
	side := min(long*maxPictureWidth/size.X, long*maxPictureRows/size.Y)
	data, err = picture.Of(img.Within(side)).FitJPEG(maxBytes)
	return name, data, err
}

// Name is the name under which the file is sent.
func (u *Upload) Name() string { return u.header.Name }

// Size is the length of the file in bytes, before compression.
func (u *Upload) Size() int { return u.size }

// ID is the same at both ends.
func (u *Upload) ID() link.ID { return link.ID(u.header.ID) }

// Blocks is how many frames the file fills, without any copies.
func (u *Upload) Blocks() int { return u.header.Blocks() }

// Block returns one of them. An only block has counter 0, for any other upsets HSModem until it is restarted.
func (u *Upload) Block(n int) Frame {
	f := Frame{Counter: n, Place: Middle, Type: u.kind}
	switch last := u.Blocks() - 1; {
	case last == 0:
		f.Place = Only
	case n == 0:
		f.Place = First
	case n == last:
		f.Place = Last
	}
	copy(f.Payload[:], u.stream[n*PayloadBytes:])
	return f
}
