package file

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/qomodem/qomodem/internal/radio"
)

// maxWrittenCaptures keeps what is written well within maxMetaBytes and maxCaptureValues.
const maxWrittenCaptures = 50_000

// createSigMF writes the metadata, and opens the empty data file.
func (s *Sink) createSigMF(path string, out output) error {
	base := sigmfBase(path)
	if _, err := os.Lstat(path); err == nil && path == base+archiveExt {
		return errors.New("a SigMF archive of this name exists, and archives are only read")
	}
	s.metaPath, s.captures = base+metaExt, []sigmfCapture{s.captureHere(out.tunedHz)}
	meta, err := out.open(s.metaPath)
	if err != nil {
		return named(filepath.Base(s.metaPath), err)
	}
	if err = s.writeMeta(meta, s.captures); err == nil {
		s.file, err = out.open(base + dataExt)
	}
	if err != nil {
		_ = os.Remove(s.metaPath) // it describes nothing
		return named(filepath.Base(base+dataExt), err)
	}
	return nil
}

// Retune says that the samples from here on are centred on tunedHz. SigMF starts a
// new capture, and the other formats keep no frequency. After an error the metadata
// is as it was, and the recording can go on.
func (s *Sink) Retune(tunedHz float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return radio.ErrClosed
	}
	if s.metaPath == "" || tunedHz == s.captures[len(s.captures)-1].TunedHz {
		return nil
	}
	if plausibleHz(tunedHz) == 0 {
		return named(s.name, fmt.Errorf("%v Hz is not a radio frequency", tunedHz))
	}
	next, captures := s.captureHere(tunedHz), s.captures
	if last := len(captures) - 1; captures[last].Start == next.Start {
		captures = slices.Clone(captures[:last])
	}
	if len(captures) == 0 || captures[len(captures)-1].TunedHz != tunedHz {
		captures = append(captures, next)
	}
	if len(captures) > maxWrittenCaptures {
		return named(s.name, fmt.Errorf("it has reached the limit of %d changes of frequency", maxWrittenCaptures))
	}
	if err := s.replaceMeta(captures); err != nil {
		return named(s.name, named("cannot note the new frequency", err))
	}
	s.captures = captures
	return nil
}

func (s *Sink) captureHere(tunedHz float64) sigmfCapture {
	sample := s.dataBytes / int64(s.layout.frameBytes())
	return sigmfCapture{Start: sample, TunedHz: tunedHz, Time: s.timeOf(sample)}
}

// timeOf takes a sample since the last break, and is empty if its time is unknown.
func (s *Sink) timeOf(sample int64) sigmfTime {
	if s.startTime.IsZero() {
		return ""
	}
	at := s.startTime.Add(s.layout.duration(sample * int64(s.layout.frameBytes())))
	return sigmfTime(at.UTC().Format("2006-01-02T15:04:05.000Z"))
}

// replaceMeta renames a new file into place, so that neither a crash nor a full disk
// leaves half of one.
func (s *Sink) replaceMeta(captures []sigmfCapture) error {
	old, err := os.Stat(s.metaPath)
	if err != nil {
		return err
	}
	fresh, err := os.CreateTemp(filepath.Dir(s.metaPath), ".qomodem-*.tmp")
	if err != nil {
		return err
	}
	_ = fresh.Chmod(old.Mode()) // FAT has no modes
	if err = s.writeMeta(fresh, captures); err == nil {
		err = os.Rename(fresh.Name(), s.metaPath)
	}
	if err != nil {
		_ = os.Remove(fresh.Name()) // the first error is the cause
	}
	return err
}

// writeMeta fills a file and closes it.
func (s *Sink) writeMeta(f *os.File, captures []sigmfCapture) error {
	m := sigmfMeta{Captures: captures, Annotations: []struct{}{}}
	m.Global.Version, m.Global.Recorder, m.Global.RateHz = "1.2.5", "qomodem", s.layout.rateHz
	m.Global.Datatype = "cf32_le"
	if s.layout.channels == 1 {
		m.Global.Datatype = "rf32_le"
	}
	if s.simulated {
		m.Global.Simulated = true
		m.Global.Extensions = json.RawMessage(`[{"name": "qomodem", "version": "1.0.0", "optional": true}]`)
	}
	encoder := json.NewEncoder(f)
	encoder.SetIndent("", "  ")
	return cmp.Or(encoder.Encode(m), f.Close())
}
