package link

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/folder"
)

// DefaultMaxDiskBytes is the cap on disk use when none is given.
const DefaultMaxDiskBytes = 1 << 30

const (
	// fewDownloads stay open however long they are unheard.
	fewDownloads      = 16
	maxRememberedKeys = 1 << 14
)

// ReceiverConfig sets up a Receiver.
type ReceiverConfig struct {
	// SaveDir is the folder for files, created when there is something to keep.
	// Empty means the current folder.
	SaveDir string
	// MaxDiskBytes caps the files in SaveDir and the partial ones together.
	// Zero means DefaultMaxDiskBytes.
	MaxDiskBytes int64
}

// Receiver turns payloads into events, and saves files.
type Receiver struct {
	folder      *folder.Folder
	messages    reassembler
	downloads   []*download // the longest unheard first
	saved       keyMap[*savedFile]
	troubled    keyMap[bool] // files whose trouble has been reported
	toldVersion bool
	ranges      int64         // of files, heard so far
	reader      *bufio.Reader // for every journal
}

// Folder returns the save folder, which receivers on one goroutine may share. It does not touch the disk.
func (c ReceiverConfig) Folder() (*folder.Folder, error) {
	if c.MaxDiskBytes < 0 {
		return nil, fmt.Errorf("disk cap of %d bytes: it cannot be negative", c.MaxDiskBytes)
	}
	return folder.New(cmp.Or(c.SaveDir, "."), cmp.Or(c.MaxDiskBytes, DefaultMaxDiskBytes)), nil
}

// NewReceiver returns a Receiver with a folder of its own.
func NewReceiver(config ReceiverConfig) (*Receiver, error) {
	saveIn, err := config.Folder()
	if err != nil {
		return nil, err
	}
	return NewReceiverIn(saveIn), nil
}

// NewReceiverIn returns a Receiver that saves in a folder. It does not touch the disk.
func NewReceiverIn(saveIn *folder.Folder) *Receiver {
	return &Receiver{folder: saveIn, reader: bufio.NewReaderSize(nil, journalBufferBytes)}
}

// CheckSaveDir reports why files could not be saved in dir, which need not exist yet.
// It leaves nothing behind.
func CheckSaveDir(dir string) error {
	dir = cmp.Or(dir, ".")
	if err := folder.Check(dir); err != nil {
		return fmt.Errorf("files cannot be saved in %s: %w", dir, err)
	}
	return nil
}

// Handle takes the payload of one frame, and ignores it unless it is a link
// frame. An error is a local failure or a refusal to tell the operator of. It is
// given once, not for every frame; the events are still good, and reception goes on.
// It is ErrLeftover only if nothing worse happened.
func (r *Receiver) Handle(payload []byte) ([]Event, error) { return r.HandleAt(payload, Arrival{}) }

// HandleAt is Handle for a caller with a clock. Progress gives the arrival back.
func (r *Receiver) HandleAt(payload []byte, arrival Arrival) ([]Event, error) {
	f, ok := parseFrame(payload)
	if !ok {
		return nil, nil
	}
	if f.version != formatVersion {
		if r.toldVersion || f.from == "" {
			return nil, nil
		}
		r.toldVersion = true
		return nil, fmt.Errorf("%s sends version %d of the link layer, which needs a newer qomodem", f.from, f.version)
	}
	events := []Event{{Kind: Heard, From: f.from}}
	var failures, leftovers error
	named := slices.ContainsFunc(f.records, func(rec record) bool { return rec.kind == recordFileName })
	for _, rec := range f.records {
		switch rec.kind {
		case recordChat, recordPacket:
			if event, ok := r.messages.add(f.from, rec); ok {
				events = append(events, event)
			}
		case recordFileRange, recordFileName:
			saved, err := r.handleFile(f.from, rec, named, arrival)
			events = append(events, saved...)
			if errors.Is(err, ErrLeftover) {
				leftovers = errors.Join(leftovers, err)
			} else {
				failures = errors.Join(failures, err)
			}
		}
	}
	if failures != nil && leftovers != nil {
		return events, errors.Join(failures, errors.New(leftovers.Error()))
	}
	return events, cmp.Or(failures, leftovers)
}

func (r *Receiver) handleFile(from string, rec record, named bool, arrival Arrival) ([]Event, error) {
	fr, ok := parseFileRecord(rec)
	if !ok {
		return nil, nil
	}
	if saved := r.saved.get(fr.key); saved != nil {
		if !saved.wantedAgain(fr, named) {
			return nil, nil
		}
		r.saved.set(fr.key, nil)
	}
	d, err := r.download(fr)
	if d == nil {
		return nil, r.trouble(fr.key, from, err)
	}
	d.heard, d.latestRange = arrival, r.ranges
	if err := d.add(from, fr); err != nil {
		return nil, r.trouble(fr.key, from, err)
	}
	switch complete := d.coverage.Complete(); {
	case complete && d.retryInBytes == 0:
		return r.finish(d, fr)
	case !complete && d.readBytes > maxJournalBytes(d.key):
		return nil, r.reject(d, errors.New("its pieces do not add up"))
	}
	return nil, nil
}

// download returns the download of a record. Only data opens one, not a name.
func (r *Receiver) download(fr fileRecord) (*download, error) {
	if fr.kind == recordFileRange {
		r.ranges++
	}
	if i := slices.IndexFunc(r.downloads, func(d *download) bool { return d.key == fr.key }); i >= 0 {
		d := r.downloads[i]
		r.downloads = append(slices.Delete(r.downloads, i, i+1), d)
		return d, nil
	}
	if fr.kind != recordFileRange {
		return nil, nil
	}
	for len(r.downloads) > 0 &&
		folder.TooManyOpen(len(r.downloads)+1, fewDownloads, r.ranges-r.downloads[0].latestRange) {
		err := r.downloads[0].journal.Close()
		r.downloads = slices.Delete(r.downloads, 0, 1)
		if err != nil {
			return nil, err
		}
	}
	// At the end, the journal and the file are on disk together.
	layout := fr.key.layout()
	journal, err := r.folder.OpenPartial(journalName(fr.key), 2*int64(layout.DataBytes()))
	if err != nil {
		return nil, err
	}
	d := &download{key: fr.key, journal: journal, reader: r.reader, coverage: erasure.NewCoverage(layout)}
	r.downloads = append(r.downloads, d)
	return d, nil
}

// finish decodes, verifies and saves a download. After a local failure the
// journal is kept, and a repeat tries again.
func (r *Receiver) finish(d *download, last fileRecord) ([]Event, error) {
	postpone := func(err error) ([]Event, error) {
		d.retryInBytes = d.key.layout().DataBytes() / 2
		return nil, r.trouble(d.key, d.from, err)
	}
	object, err := d.object()
	if err != nil {
		return postpone(err)
	}
	if object == nil {
		return nil, nil
	}
	name, data, err := unpackObject(d.key, object)
	if err != nil {
		return nil, r.reject(d, err)
	}
	path, err := r.folder.Save(name, data)
	if err != nil {
		return postpone(err)
	}
	r.saved.set(d.key, newSavedFile(path, last))
	event := Event{Kind: FileSaved, From: d.from, ID: d.key.id, Name: name, Path: path, Size: int64(len(data))}
	if err = r.remove(d); err != nil {
		err = fmt.Errorf("%s was saved, but %w: %w", name, ErrLeftover, err)
	}
	return []Event{event}, err
}

// reject forgets a bad download. Nothing tells the false shards from the true,
// so all must go for a repeat to succeed.
func (r *Receiver) reject(d *download, cause error) error {
	return errors.Join(fmt.Errorf("%s was discarded: %w", describe(d.key, d.from), cause), r.remove(d))
}

func (r *Receiver) remove(d *download) error {
	r.downloads = slices.DeleteFunc(r.downloads, func(other *download) bool { return other == d })
	return d.journal.Remove()
}

// trouble passes on the first local failure for each file.
func (r *Receiver) trouble(key objectKey, from string, err error) error {
	if err == nil || r.troubled.get(key) {
		return nil
	}
	r.troubled.set(key, true)
	return fmt.Errorf("cannot keep %s: %w", describe(key, from), err)
}

func describe(key objectKey, from string) string {
	return fmt.Sprintf("file %08x from %s", uint32(key.id), cmp.Or(from, "an unnamed station"))
}

// Progress lists the unfinished files heard in this run, the latest heard first.
func (r *Receiver) Progress() []Transfer {
	var transfers []Transfer
	for _, d := range slices.Backward(r.downloads) {
		transfers = append(transfers, Transfer{
			ID: d.key.id, From: d.from, Name: d.name, Done: d.coverage.Done(), Heard: d.heard, key: d.key,
			LeftBytes: d.coverage.MissingBytes(), LeadingBytes: d.coverage.LeadingBytes(),
		})
	}
	return transfers
}

// Close releases the save folder. Partial files stay there for the next run.
func (r *Receiver) Close() error {
	var err error
	for _, d := range r.downloads {
		err = errors.Join(err, d.journal.Close())
	}
	r.downloads = nil
	return err
}

// keyMap remembers at least the latest maxRememberedKeys keys, and at most twice as many.
type keyMap[V any] struct{ recent, older map[objectKey]V }

func (m *keyMap[V]) get(key objectKey) V {
	if value, ok := m.recent[key]; ok {
		return value
	}
	return m.older[key]
}

func (m *keyMap[V]) set(key objectKey, value V) {
	if m.recent == nil || len(m.recent) == maxRememberedKeys {
		m.recent, m.older = map[objectKey]V{}, m.recent
	}
	m.recent[key] = value
}
