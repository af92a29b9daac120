package picture

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// Markers of JPEG (ITU-T T.81, table B.1).
const (
	markerBaseline    = 0xc0
	markerProgressive = 0xc2
	markerEnd         = 0xd9
	markerScan        = 0xda
	markerApp1        = 0xe1
)

// IsJPEG reports whether data begins as a JPEG does.
func IsJPEG(data []byte) bool { return bytes.HasPrefix(data, []byte("\xff\xd8\xff")) }

// segment is a part of a JPEG's header.
type segment struct {
	marker byte
	offset int // of the body in the file
	body   []byte
}

// jpegSegments yields the whole segments before the first scan.
func jpegSegments(data []byte) iter.Seq[segment] {
	return func(yield func(segment) bool) {
		for at := 2; at+4 <= len(data) && data[at] == 0xff && data[at+1] != markerScan; {
			end := at + 2 + int(binary.BigEndian.Uint16(data[at+2:]))
			if end < at+4 || end > len(data) || !yield(segment{data[at+1], at + 4, data[at+4 : end]}) {
				return
			}
			at = end
		}
	}
}
