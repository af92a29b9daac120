package file

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

const (
	gzipMagic = "\x1f\x8b\x08"
	// packingBytes of a file's start are enough to tell its packing.
	packingBytes = 10
)

var errPackedSigMF = errors.New("SigMF is not read through gzip: unpack it first")

// packings are the compressed formats that are known by a signature at an offset.
var packings = []struct {
	name   string
	offset int
	magic  string
}{
	{"gzip", 0, gzipMagic},
	{"zstd", 0, "\x28\xb5\x2f\xfd"},
	{"zstd", 0, "\x50\x2a\x4d\x18"},
	{"xz", 0, "\xfd7zXZ\x00"},
	{"bzip2", 4, "1AY&SY"},
	{"zip", 0, "PK\x03\x04"},
	{"7z", 0, "7z\xbc\xaf\x27\x1c"},
	{"RAR", 0, "Rar!\x1a\x07"},
	{"LZ4", 0, "\x04\x22\x4d\x18"},
	{"lzip", 0, "LZIP\x01"},
	{"LZMA", 0, "\x5d\x00\x00\x80\x00\xff"},
	{"Unix compress", 0, "\x1f\x9d\x90"},
	{"WavPack", 0, "wvpk"},
	{"MP4", 4, "ftyp"},
	{"Matroska", 0, "\x1a\x45\xdf\xa3"},
}

// refusePacked names the compression that a file starts with, whose bytes would
// otherwise pass for noise.
func refusePacked(start []byte) error {
	for _, p := range packings {
		if len(start) > p.offset && strings.HasPrefix(string(start[p.offset:]), p.magic) {
			return fmt.Errorf("it is compressed as %s: unpack it first", p.name)
		}
	}
	return nil
}

// withoutGzipExt returns the name that tells what a file holds.
func withoutGzipExt(path string) string {
	if ext := filepath.Ext(path); strings.EqualFold(ext, ".gz") {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

// gunzipped is a gzip stream that ends with a note when it is cut off.
type gunzipped struct {
	stream *gzip.Reader
	source *Source
}

// gunzip returns what r holds. That cannot seek, so it is read as a pipe is.
func (s *Source) gunzip(r io.Reader) (*bufio.Reader, error) {
	stream, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("its gzip header is damaged: %w", err)
	}
	return bufio.NewReader(gunzipped{stream, s}), nil
}

func (g gunzipped) Read(p []byte) (int, error) {
	n, err := g.stream.Read(p)
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case !errors.Is(err, io.ErrUnexpectedEOF):
		return n, fmt.Errorf("cannot unpack it: %w", err)
	case !g.source.endNoted:
		g.source.endNoted = true
		g.source.note("cut off before the end of its gzip stream")
	}
	return n, io.EOF
}
