package hslink

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"io"

	"github.com/qomodem/qomodem/internal/link"
)

// A journal holds a partial file on disk, as docs/developers/hsmodem.md specifies. Like the link layer's it has no
// header, and every entry can be found and checked by itself, so processes may append without a lock,
// and die in mid-write.
const (
	journalSuffix = ".hs1"
	entryMagic    = "QMH\x01" // the last byte is the version
	entryCallAt   = len(entryMagic) + 4
	entryFrameAt  = entryCallAt + link.MaxCallBytes
	entryCheckAt  = entryFrameAt + FrameBytes
	entryBytes    = entryCheckAt + crc32.Size

	// An honest journal has two entries for a block: one to tell it, and one to confirm it.
	maxEntriesPerBlock = 16
	maxJournalBytes    = 2 * maxEntriesPerBlock * MaxBlocks * entryBytes
)

// entry is a block, and the run that gave it.
type entry struct {
	run   uint32
	from  string
	frame Frame
}

func journalName(key fileKey) string { return hex.EncodeToString(key[:]) + journalSuffix }

func (e entry) bytes() []byte {
	data := make([]byte, entryFrameAt, entryBytes)
	binary.BigEndian.PutUint32(data[copy(data, entryMagic):], e.run)
	copy(data[entryCallAt:], e.from)
	data = append(data, e.frame.Bytes()...)
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// readJournal returns the intact entries.
func readJournal(journal io.ReaderAt) (entries []entry, _ error) {
	data, err := io.ReadAll(io.NewSectionReader(journal, 0, int64(maxJournalBytes)))
	for len(data) >= entryBytes {
		if !bytes.HasPrefix(data, []byte(entryMagic)) ||
			crc32.ChecksumIEEE(data[:entryCheckAt]) != binary.BigEndian.Uint32(data[entryCheckAt:]) {
			data = data[1:]
			continue
		}
		e := entry{run: binary.BigEndian.Uint32(data[len(entryMagic):])}
		e.from, _ = link.ParseCall(untilZero(data[entryCallAt:entryFrameAt]))
		e.frame, _ = ParseFrame(data[entryFrameAt:entryCheckAt])
		entries, data = append(entries, e), data[entryBytes:]
	}
	return entries, err
}

// replay takes in a journal's entries, as they were taken when they were heard.
func (d *download) replay(entries []entry) {
	for _, e := range entries {
		if f := e.frame; f.Type == d.fileType && d.hasRoomFor(f.Counter, f.Place == Last) {
			d.put(f.Counter, f.Payload, e.run)
		}
		if e.from != "" {
			d.from = e.from
		}
	}
	d.entries = len(entries)
}

// record adds a block to the journal, after block 0 if that is not there yet.
func (d *download) record(n int, run uint32) error {
	var data []byte
	if d.entries == 0 {
		data = entry{from: d.from, frame: d.frame}.bytes()
	}
	if n > 0 {
		f := Frame{Counter: n, Place: Middle, Type: d.fileType, Payload: *d.blocks[n].data}
		if n == len(d.blocks)-1 {
			f.Place = Last
		}
		data = append(data, entry{run, d.from, f}.bytes()...)
	}
	if len(data) == 0 || d.journal == nil {
		return nil
	}
	err := d.journal.Append(data)
	if err == nil {
		d.entries += len(data) / entryBytes
	}
	return err
}

// close leaves the journal on disk.
func (d *download) close() error {
	if d.journal == nil {
		return nil
	}
	return d.journal.Close()
}
