package logbook

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// A log is a folder of parts. A part is written whole under another name and never
// changed, and is removed only by someone who has read it and stored all that it held.
// So any number of programs can share the folder, and any of them can die at any point.

const (
	// A part's name starts with the format's version. Parts of versions that are not known are left alone.
	partPrefix, partSuffix = "v3-", ".jsonl"
	draftPrefix            = ".draft-"
	// damagedName keeps the latest damaged part, for someone to mend by hand.
	damagedName = "damaged.txt"
	// maxParts is how many parts gather before they are made into one.
	maxParts = 32
	// draftLife is the age at which a draft can only be the remains of a crash.
	draftLife = time.Hour
)

// knownPart matches this version and the earlier ones, which only lack some fields.
var knownPart = regexp.MustCompile(`^v[123]-.*\.jsonl$`)

// Folder returns where the log that belongs to a settings file is kept.
func Folder(settingsPath string) string { return filepath.Join(filepath.Dir(settingsPath), "logbook") }

// part is a file as it was read.
type part struct {
	path         string
	log          Log
	damagedLines int
}

// Load reads a log, and counts the lines that made no sense. A missing folder is an
// empty log. With an error, it still returns all that it could read.
func Load(folder string) (_ Log, damagedLines int, _ error) {
	parts, err := readParts(folder)
	for _, p := range parts {
		damagedLines += p.damagedLines
	}
	return mergeParts(parts), damagedLines, err
}

func mergeParts(parts []part) Log {
	logs := make([]Log, len(parts))
	for i, p := range parts {
		logs[i] = p.log
	}
	return Merge(logs...)
}

func listParts(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, e := range entries {
		if knownPart.MatchString(e.Name()) {
			paths = append(paths, filepath.Join(folder, e.Name()))
		}
	}
	return paths, err
}

// readParts lists the folder until it finds nothing new, because a part that another
// program has compacted in the meantime is in a newer one.
func readParts(folder string) (parts []part, failure error) {
	tried := map[string]bool{}
	for before := -1; len(tried) > before; {
		before = len(tried)
		paths, err := listParts(folder)
		failure = cmp.Or(failure, err)
		for _, path := range paths {
			if tried[path] {
				continue
			}
			tried[path] = true
			if data, err := os.ReadFile(path); err == nil {
				log, damagedLines := parse(data)
				parts = append(parts, part{path, log, damagedLines})
			} else if !errors.Is(err, fs.ErrNotExist) {
				failure = cmp.Or(failure, err)
			}
		}
	}
	return parts, failure
}

func parse(data []byte) (log Log, damagedLines int) {
	for line := range bytes.Lines(data) {
		var r Record
		if len(bytes.TrimSpace(line)) > 0 && (json.Unmarshal(line, &r) != nil || !log.add(r)) {
			damagedLines++
		}
	}
	return log, damagedLines
}

func encode(w io.Writer, log Log) error {
	buffer := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	for _, record := range log.Records() {
		if err := encoder.Encode(record); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

// Store adds changes to a log, and returns when they are on the disk. After an error
// it is safe to store them again.
func Store(folder string, changes Log) error { return store(folder, changes, writePart) }

func store(folder string, changes Log, write func(folder string, log Log) error) error {
	paths, err := listParts(folder)
	if err != nil {
		return err
	}
	if len(paths) < maxParts {
		return write(folder, changes)
	}
	// A part that cannot be read is not among these, and so stays.
	parts, _ := readParts(folder)
	if err := write(folder, Merge(mergeParts(parts), changes)); err != nil {
		return err
	}
	// What cannot be removed now only repeats the new part, and goes next time.
	for _, p := range parts {
		if p.damagedLines > 0 {
			_ = os.Rename(p.path, filepath.Join(folder, damagedName))
		} else {
			_ = os.Remove(p.path)
		}
	}
	removeOldDrafts(folder)
	return nil
}

func writePart(folder string, log Log) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	file, err := os.CreateTemp(folder, draftPrefix+"*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name()) //nolint:errcheck // After the rename there is none.
	if err := cmp.Or(encode(file, log), file.Sync(), file.Close()); err != nil {
		return err
	}
	name := partPrefix + time.Now().UTC().Format("20060102T150405Z-") + rand.Text()[:10] + partSuffix
	if err := os.Rename(file.Name(), filepath.Join(folder, name)); err != nil {
		return err
	}
	// The new name must reach the disk before old parts leave it. Windows and some
	// network disks cannot sync a folder, and that is no reason to keep no log.
	if dir, err := os.Open(folder); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}

func removeOldDrafts(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		info, err := e.Info()
		if err == nil && strings.HasPrefix(e.Name(), draftPrefix) && time.Since(info.ModTime()) > draftLife {
			_ = os.Remove(filepath.Join(folder, e.Name()))
		}
	}
}
