package link

import (
	"errors"
	"io/fs"
	"os"

	"github.com/qomodem/qomodem/internal/link/erasure"
)

// savedFile follows the transmission that completed a file. Its remaining parity
// may be enough to decode the file again, so it must not count as a repeat.
type savedFile struct {
	path       string
	nextOffset int // in the stream
	leftBytes  int // the most that the transmission can still hold; negative once it is over
}

func newSavedFile(path string, last fileRecord) *savedFile {
	longest := int((1+MaxRedundancy)*float64(last.key.layout().DataBytes())) + 2*maxRecordBytes
	return &savedFile{path: path, nextOffset: last.offset + len(last.data), leftBytes: longest}
}

// wantedAgain takes a record of the file, and reports whether that is from a later
// transmission and the file has gone. named says that its frame also has the name.
func (s *savedFile) wantedAgain(r fileRecord, named bool) bool {
	if r.kind != recordFileRange {
		return false
	}
	if s.leftBytes >= 0 {
		streamBytes := r.key.layout().StreamBytes()
		gap := (r.offset - s.nextOffset%streamBytes + streamBytes) % streamBytes
		s.nextOffset, s.leftBytes = r.offset+len(r.data), s.leftBytes-gap-len(r.data)
		// A transmission starts on a shard, and with the name if that fits. Lost frames
		// leave a gap too, but a longer one than rounding up to a shard does.
		starts := gap > 0 && r.offset%erasure.ShardBytes == 0 && (named || gap <= erasure.ShardBytes)
		if !starts && s.leftBytes >= 0 {
			return false
		}
		s.leftBytes = -1
	}
	_, err := os.Lstat(s.path)
	return errors.Is(err, fs.ErrNotExist)
}
