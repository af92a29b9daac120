package hslink

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
)

// unzip returns the one member of an untrusted archive.
func unzip(body []byte) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(body), int64(len(body)))
	if err != nil {
		return nil, fmt.Errorf("its archive cannot be read: %w", err)
	}
	if len(archive.File) != 1 {
		return nil, fmt.Errorf("its archive has %d members, not one", len(archive.File))
	}
	member := archive.File[0]
	if strings.ContainsAny(member.Name, `/\`) || !member.Mode().IsRegular() {
		return nil, errors.New("its archive holds a path or a link, not a plain file")
	}
	if member.UncompressedSize64 > link.MaxFileBytes {
		return nil, fmt.Errorf("it unpacks to %d bytes, over the limit of %d MiB",
			member.UncompressedSize64, link.MaxFileBytes>>20)
	}
	reader, err := member.Open()
	if err != nil {
		return nil, fmt.Errorf("its archive cannot be read: %w", err)
	}
	data, err := io.ReadAll(reader) // This fails rather than pass the declared size.
	if err == nil && crc32.ChecksumIEEE(data) != member.CRC32 {
		err = zip.ErrChecksum // The reader lets anything pass for a checksum of 0.
	}
	if err = errors.Join(err, reader.Close()); err != nil {
		return nil, fmt.Errorf("its archive is damaged: %w", err)
	}
	return data, nil
}
