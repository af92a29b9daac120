package link

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

// A journal holds a partial file on disk, as entries that each wrap a link
// frame. It has no header, and every entry can be found and checked by itself,
// so processes may append without a lock, and die in mid-write.
const (
	entryMagic       = "QMP\x01" // the last byte is the version
	entryHeaderBytes = len(entryMagic) + 2
	maxEntryBytes    = entryHeaderBytes + 1 + MaxCallBytes + recordHeaderBytes + maxRecordBytes + crc32.Size

	journalBufferBytes = 4 * maxEntryBytes
)

func journalEntry(from string, r record) []byte {
	payload := append(appendRecordHeader(appendFrameHeader(nil, from), r.kind, len(r.body)), r.body...)
	entry := append(binary.BigEndian.AppendUint16([]byte(entryMagic), uint16(len(payload))), payload...)
	return binary.BigEndian.AppendUint32(entry, crc32.ChecksumIEEE(entry))
}

// readJournal visits the intact records about key, which are valid only during
// the visit. It returns the position just after the last intact entry.
func readJournal(journal io.Reader, key objectKey, visit func(fileRecord)) (int64, error) {
	reader := bufio.NewReaderSize(journal, journalBufferBytes)
	var position, end int64
	for {
		window, err := reader.Peek(maxEntryBytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return end, err
		}
		if len(window) == 0 {
			return end, nil
		}
		step := 1
		if payload, ok := parseEntry(window); ok {
			step = entryHeaderBytes + len(payload) + crc32.Size
			end = position + int64(step)
			f, _ := parseFrame(payload)
			for _, r := range f.records {
				if fr, ok := parseFileRecord(r); ok && fr.key == key {
					visit(fr)
				}
			}
		}
		step, _ = reader.Discard(step) // Bytes that were peeked at can always be discarded.
		position += int64(step)
	}
}

// parseEntry returns the frame in the entry that window begins with.
func parseEntry(window []byte) ([]byte, bool) {
	if len(window) < entryHeaderBytes || !bytes.HasPrefix(window, []byte(entryMagic)) {
		return nil, false
	}
	end := entryHeaderBytes + int(binary.BigEndian.Uint16(window[len(entryMagic):]))
	if end+crc32.Size > len(window) || crc32.ChecksumIEEE(window[:end]) != binary.BigEndian.Uint32(window[end:]) {
		return nil, false
	}
	return window[entryHeaderBytes:end], true
}
