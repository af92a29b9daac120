package link

import (
	"bufio"
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// An honest journal is at most about twice its object, for each process that
// writes it. One that grows far beyond that is being fed scraps.
const (
	maxJournalGrowth  = 8
	journalSlackBytes = 64 << 10
)

// download is a file that is being received. Its bytes are in the journal;
// memory only holds which they are.
type download struct {
	key         objectKey
	from, name  string
	heard       Arrival
	latestRange int64 // by Receiver.ranges
	journal     *folder.Partial
	reader      *bufio.Reader // shared, as the journal is read for every frame
	readBytes   int64         // of the journal, counted in coverage
	coverage    *erasure.Coverage
	// retryInBytes is how much more must be heard before a failed save is tried again.
	retryInBytes int
}

func journalName(key objectKey) string {
	return fmt.Sprintf("%08x-%06x.v1", uint32(key.id), key.shards)
}

// add journals a record if it tells something new.
func (d *download) add(from string, r fileRecord) error {
	d.from = from
	d.retryInBytes = max(0, d.retryInBytes-len(r.data))
	if err := d.catchUp(); err != nil {
		return err
	}
	firstName := r.name != "" && d.name == ""
	if !firstName && !d.coverage.Wants(r.offset, len(r.data)) {
		return nil
	}
	if err := d.journal.Append(journalEntry(from, r.record)); err != nil {
		return err
	}
	return d.catchUp()
}

// catchUp takes in what this or another process has added to the journal.
func (d *download) catchUp() error {
	n, err := readJournal(d.journalFrom(d.readBytes), d.key, func(r fileRecord) {
		d.coverage.Add(r.offset, len(r.data))
		if r.name != "" {
			d.name = safetext.FileName(r.name)
		}
	})
	d.readBytes += n
	return err
}

func (d *download) journalFrom(offset int64) io.Reader {
	d.reader.Reset(io.NewSectionReader(d.journal, offset, 2*maxJournalBytes(d.key)))
	return d.reader
}

func maxJournalBytes(key objectKey) int64 {
	return maxJournalGrowth*int64(key.layout().DataBytes()) + journalSlackBytes
}

// object decodes the journal. If that has lost entries since they were counted,
// the coverage is corrected and the result is nil.
func (d *download) object() ([]byte, error) {
	layout := d.key.layout()
	stream, coverage := make([]byte, layout.StreamBytes()), erasure.NewCoverage(layout)
	n, err := readJournal(d.journalFrom(0), d.key, func(r fileRecord) {
		copy(stream, r.data[copy(stream[r.offset:], r.data):])
		coverage.Add(r.offset, len(r.data))
	})
	if err != nil {
		return nil, err
	}
	d.readBytes, d.coverage = n, coverage
	if !coverage.Complete() {
		return nil, nil
	}
	padded, err := erasure.Decode(stream, coverage)
	if err != nil {
		return nil, err
	}
	return padded[:d.key.shards*erasure.ShardBytes], nil
}
