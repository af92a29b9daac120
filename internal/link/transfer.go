package link

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path"
	"time"

	"github.com/qomodem/qomodem/internal/link/folder"
)

// maxWatchedBytes bounds the objects whose beginning is read. It is 45 minutes in the fastest mode.
const maxWatchedBytes = 4 << 20

// Transfer is a file on its way.
type Transfer struct {
	ID   ID
	From string
	Name string  // safe to show; empty until a receiver has heard it
	Done float64 // from 0 to 1
	// LeftBytes is how much of the stream is still to be sent, or to be heard.
	LeftBytes int
	// LeadingBytes is how much of the start of a download has been heard without a gap.
	LeadingBytes int
	// Heard is the latest frame of a download.
	Heard Arrival
	// BlockBytes, unless 0, is how much of LeftBytes each frame carries. Other link layers set it.
	BlockBytes int
	// Leading, unless nil, holds the Beginning of another link layer's download.
	Leading Leading

	key objectKey
}

// Leading is the start of a file. It never changes, and its type is comparable.
type Leading interface{ Bytes() []byte }

// Arrival is what a Receiver's caller knows of a frame.
type Arrival struct {
	At           time.Time
	Length       time.Duration
	PayloadBytes int
	// Channel tells the signal that it came in from others.
	Channel int
}

// FramesLeft estimates how many payloads of that size will finish the transfer, if none is lost.
func (t Transfer) FramesLeft(payloadBytes int) int {
	room := cmp.Or(t.BlockBytes, recordRoom(max(payloadBytes, MinPayloadBytes)-1-len(t.From))-rangeHeaderBytes)
	return (t.LeftBytes + room - 1) / room
}

// Beginning reads the start of a download's file from its journal in saveDir, as far as that has
// been heard without a gap. Nothing has verified it. It is empty if the file is compressed or very
// large. Any goroutine may call it while the Receiver goes on.
func (t Transfer) Beginning(saveDir string) ([]byte, error) {
	if t.Leading != nil {
		return t.Leading.Bytes(), nil
	}
	if t.LeadingBytes <= objectHeaderBytes || t.key.layout().DataBytes() > maxWatchedBytes {
		return nil, nil
	}
	journal, err := os.OpenInRoot(cmp.Or(saveDir, "."), path.Join(folder.PartialDir, journalName(t.key)))
	if err != nil {
		return nil, err
	}
	object, streamBytes := make([]byte, t.LeadingBytes), t.key.layout().StreamBytes()
	_, err = readJournal(io.LimitReader(journal, maxJournalBytes(t.key)), t.key, func(r fileRecord) {
		copy(object[min(r.offset, len(object)):], r.data)
		copy(object, r.data[min(streamBytes-r.offset, len(r.data)):]) // What wraps round the end.
	})
	err = errors.Join(err, journal.Close())
	if err != nil || object[0] != methodStored {
		return nil, err
	}
	body := object[min(objectHeaderBytes+int(object[1]), len(object)):]
	return body[:min(uint32(len(body)), binary.BigEndian.Uint32(object[6:]))], nil
}
