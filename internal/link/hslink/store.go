package hslink

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
)

const (
	// fewDownloads stay open however long they are unheard.
	fewDownloads = 32
	// maxRecalled stored downloads are opened to see whether a loose run is theirs.
	maxRecalled       = 8
	maxRememberedKeys = 1 << 14
)

// outcome is what is remembered of a file.
type outcome struct {
	path string // empty unless it was saved
	// The operator is told once that it was refused, and once of a local failure.
	refused, troubled bool
	// shown marks a chat line or a bulletin that was given out though it could not be saved.
	shown bool
}

// store keeps the downloads, and makes files of them. What comes of its work gathers in files and errs.
type store struct {
	folder    *folder.Folder
	downloads []*download // the longest unheard first
	recalled  bool
	blocks    int64 // of downloads, heard so far
	// outcomes and older hold at least the latest maxRememberedKeys files.
	outcomes, older map[fileKey]outcome

	files []File
	errs  []error
}

func (s *store) outcome(key fileKey) outcome {
	if o, ok := s.outcomes[key]; ok {
		return o
	}
	return s.older[key]
}

func (s *store) remember(key fileKey, o outcome) {
	if s.outcomes == nil || len(s.outcomes) == maxRememberedKeys {
		s.outcomes, s.older = map[fileKey]outcome{}, s.outcomes
	}
	s.outcomes[key] = o
}

// wantAgain forgets that a file was saved, if it has gone since.
func (s *store) wantAgain(key fileKey) {
	if path := s.outcome(key).path; path != "" {
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			s.remember(key, outcome{})
		}
	}
}

func (s *store) trouble(o *opening, from string, err error) {
	if known := s.outcome(o.key); err != nil && !known.troubled {
		known.troubled = true
		s.remember(o.key, known)
		s.errs = append(s.errs, fmt.Errorf("cannot keep %s: %w", o.describe(from), err))
	}
}

// journalTrouble passes over a chat line, which is whole in a moment. What counts is whether it is saved then.
func (s *store) journalTrouble(o *opening, from string, err error) {
	if _, chat := chatID(o.Name); !chat || o.fileType != TypeText {
		s.trouble(o, from, err)
	}
}

func (s *store) refuse(d *download, cause error) {
	if known := s.outcome(d.key); !known.refused {
		known.refused = true
		s.remember(d.key, known)
		s.errs = append(s.errs, fmt.Errorf("%s %w: %w", d.describe(d.from), link.ErrRefused, cause))
	}
}

// download returns a file's download, or nil if the file is saved or cannot be. A text needs no journal, as
// it may be worth showing.
func (s *store) download(o *opening, from string) *download {
	if s.outcome(o.key).path != "" {
		return nil
	}
	s.blocks++
	if i := slices.IndexFunc(s.downloads, func(d *download) bool { return d.key == o.key }); i >= 0 {
		d := s.downloads[i]
		d.latestBlock = s.blocks
		s.downloads = append(slices.Delete(s.downloads, i, i+1), d)
		return d
	}
	for len(s.downloads) > 0 &&
		folder.TooManyOpen(len(s.downloads)+1, fewDownloads, s.blocks-s.downloads[0].latestBlock) {
		idle := s.downloads[0]
		s.trouble(idle.opening, idle.from, idle.close())
		s.downloads = slices.Delete(s.downloads, 0, 1)
	}
	// At the end, the journal and the file are on disk together.
	journal, entries, err := s.open(journalName(o.key), int64(o.Blocks()*entryBytes+o.BodyBytes))
	s.journalTrouble(o, from, err)
	if err != nil && o.fileType != TypeText {
		return nil
	}
	d := newDownload(o)
	d.journal, d.latestBlock = journal, s.blocks
	d.replay(entries)
	s.downloads = append(s.downloads, d)
	return d
}

func (s *store) open(name string, expectedBytes int64) (*folder.Partial, []entry, error) {
	journal, err := s.folder.OpenPartial(name, expectedBytes)
	if err != nil {
		return nil, nil, err
	}
	entries, err := readJournal(journal)
	if err != nil {
		return nil, nil, errors.Join(err, journal.Close())
	}
	return journal, entries, nil
}

// recall opens the latest downloads of earlier sessions, once. One that cannot be read is passed
// over: that is reported when its block 0 is heard.
func (s *store) recall() {
	if s.recalled {
		return
	}
	s.recalled = true
	names := s.folder.IdlePartials(journalSuffix)
	for _, name := range names[:min(len(names), maxRecalled, folder.MaxOpen-len(s.downloads))] {
		journal, entries, err := s.open(name, 0)
		if err != nil {
			continue
		}
		var o *opening
		if len(entries) > 0 {
			o = openingOf(entries[0].frame)
		}
		if o == nil || journalName(o.key) != name {
			_ = journal.Close() // Nothing was written.
			continue
		}
		d := newDownload(o)
		d.journal = journal
		d.replay(entries)
		s.downloads = slices.Insert(s.downloads, 0, d)
	}
}

// put gives a download block n of a run.
func (s *store) put(d *download, r *run, n int, data block) {
	if r.from != "" {
		d.from = r.from
	}
	if n > 0 && r.number == 0 {
		r.number = d.lastRun + 1
	}
	if n == 0 || d.put(n, data, r.number) {
		s.journalTrouble(d.opening, d.from, d.record(n, r.number))
	}
}

// finish checks and saves a download that has all its blocks. After a local failure the journal is
// kept, and the next pass tries again.
func (s *store) finish(d *download) {
	if d.missing() == 0 && !d.checked {
		d.checked = true
		if data := d.leading().Bytes(); FileID(data) != d.ID {
			s.refuse(d, errors.New("its blocks do not match its ID; a repeat will replace those that are wrong"))
		} else if s.save(d, data) {
			return
		}
	}
	if d.entries > maxEntriesPerBlock*len(d.blocks) {
		s.discard(d, errors.New("its blocks keep contradicting each other"))
	}
}

// save reports whether the download is over.
func (s *store) save(d *download, data []byte) bool {
	var err error
	if d.fileType.Zipped() {
		if data, err = unzip(data); err != nil {
			s.discard(d, err)
			return true
		}
	}
	path, err := s.folder.Save(d.safeName(), data)
	file := newFile(d, path, data)
	if err != nil {
		s.showUnsaved(d, file, err)
		return false
	}
	if s.outcome(d.key).shown {
		file.Chat = "" // It was said only once.
	}
	s.remember(d.key, outcome{path: path})
	s.files = append(s.files, file)
	if err := s.remove(d); err != nil {
		s.errs = append(s.errs, fmt.Errorf("%s was saved, but %w: %w", d.safeName(), link.ErrLeftover, err))
	}
	return true
}

// showUnsaved gives out a chat line or a bulletin once. Of any other file there is only the failure to tell.
func (s *store) showUnsaved(d *download, file File, cause error) {
	if file.Chat == "" && file.Bulletin == nil {
		s.trouble(d.opening, d.from, cause)
	} else if known := s.outcome(d.key); !known.shown {
		known.shown, known.troubled = true, true
		s.remember(d.key, known)
		file.NotSaved = fmt.Errorf("%s was received, but not saved: %w", d.safeName(), cause)
		s.files = append(s.files, file)
	}
}

func (s *store) discard(d *download, cause error) {
	s.refuse(d, cause)
	s.trouble(d.opening, d.from, s.remove(d))
}

func (s *store) remove(d *download) error {
	s.downloads = slices.DeleteFunc(s.downloads, func(other *download) bool { return other == d })
	if d.journal == nil {
		return nil
	}
	return d.journal.Remove()
}

func (s *store) close() (err error) {
	for _, d := range s.downloads {
		err = errors.Join(err, d.close())
	}
	s.downloads = nil
	return err
}
