package file

import (
	"archive/tar"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

var errSigMFStream = fmt.Errorf("%w: SigMF needs files, and cannot pass through a pipe", ErrBadOption)

// sigmfInput is an open recording, from a pair of files or an archive.
type sigmfInput struct {
	io.Closer
	meta sigmfMeta
	data *io.SectionReader
}

func (s *Source) openSigMF(find func(string) (sigmfInput, error), name string, opts Options) error {
	in, err := find(name)
	if err != nil {
		return err
	}
	s.closer = in
	if in.meta.Global.RateHz == 0 {
		opts.RateHz = s.rateOrName(opts.RateHz, parseName(name))
	}
	return s.startSigMF(in, opts)
}

// findSigMF takes the name of an archive, of either file of a pair, or the
// name that the pair shares.
func findSigMF(name string) (sigmfInput, error) {
	if name == stdioPath {
		return sigmfInput{}, errSigMFStream
	}
	if strings.EqualFold(filepath.Ext(name), archiveExt) {
		if _, err := os.Stat(name); !errors.Is(err, fs.ErrNotExist) {
			return openArchive(name)
		}
	}
	metaPath := sigmfBase(name) + metaExt
	metaFile, err := openPart(metaPath)
	if err != nil {
		return sigmfInput{}, err
	}
	meta, err := readMeta(metaFile)
	if err = cmp.Or(err, metaFile.Close()); err != nil {
		return sigmfInput{}, err
	}
	data, err := openPart(filepath.Join(filepath.Dir(metaPath), meta.dataName(metaPath)))
	if err != nil {
		return sigmfInput{}, err
	}
	return sigmfInput{data, meta, io.NewSectionReader(data.at, 0, data.size)}, nil
}

// hasMeta reports whether a file is the samples of a SigMF pair whose metadata can be
// read, and so outranks a format given by hand.
func hasMeta(name string) bool {
	if !strings.EqualFold(filepath.Ext(name), dataExt) {
		return false
	}
	in, err := findSigMF(name)
	if err != nil {
		return false
	}
	_, _, err = in.meta.datatype()
	return cmp.Or(err, in.Close()) == nil
}

// openPart opens a regular file, whose extension may be in upper case, and names it
// in any error.
func openPart(name string) (input, error) {
	if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) {
		ext := filepath.Ext(name)
		upper := strings.TrimSuffix(name, ext) + strings.ToUpper(ext)
		if _, err := os.Stat(upper); err == nil {
			name = upper
		}
	}
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return input{}, fmt.Errorf("%q is not a regular file", filepath.Base(name))
	}
	in, err := openInput(name, nil)
	if err == nil && in.at != nil {
		start := make([]byte, packingBytes)
		n, _ := in.at.ReadAt(start, 0) // a later read meets any error again
		if err = refusePacked(start[:n]); err != nil {
			_ = in.Close() // nothing was written
		}
	}
	if err != nil {
		return in, named(fmt.Sprintf("%q", filepath.Base(name)), err)
	}
	return in, nil
}

// openArchive reads the first recording of a tar file in place.
func openArchive(name string) (sigmfInput, error) {
	in, err := openPart(name)
	if err != nil {
		return sigmfInput{}, err
	}
	found := sigmfInput{Closer: in}
	metaName, metaText, err := findMember(in, "metadata", func(member string) bool {
		// macOS adds a hidden twin of each file.
		return strings.HasSuffix(member, metaExt) && !strings.HasPrefix(path.Base(member), "._")
	})
	if err == nil {
		found.meta, err = readMeta(metaText)
	}
	if err == nil {
		dataName := path.Join(path.Dir(metaName), found.meta.dataName(metaName))
		_, found.data, err = findMember(in, "samples", func(member string) bool { return member == dataName })
	}
	if err != nil {
		_ = in.Close() // nothing was written
	}
	return found, err
}

func findMember(in input, what string, match func(string) bool) (string, *io.SectionReader, error) {
	whole := io.NewSectionReader(in.at, 0, in.size)
	for archive := tar.NewReader(whole); ; {
		h, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return "", nil, fmt.Errorf("the SigMF archive holds no %s", what)
		}
		if err != nil {
			return "", nil, fmt.Errorf("not a readable SigMF archive: %w", err)
		}
		if name := path.Clean(h.Name); h.Typeflag == tar.TypeReg && match(name) {
			offset, err := whole.Seek(0, io.SeekCurrent)
			return name, io.NewSectionReader(in.at, offset, min(h.Size, in.size-offset)), err
		}
	}
}

func (s *Source) startSigMF(in sigmfInput, opts Options) error {
	kind, isComplex, err := in.meta.datatype()
	if err != nil {
		return err
	}
	global := in.meta.Global
	s.layout = layout{
		encoding: kind.encoding, channels: max(global.Channels, 1), rateHz: cmp.Or(global.RateHz, opts.RateHz),
	}
	if s.layout.rateHz == 0 {
		return fmt.Errorf("no core:sample_rate in the metadata: %w", ErrNoRate)
	}
	if err := checkRate(s.layout.rateHz); err != nil {
		return err
	}
	if opts.RateHz != 0 && opts.RateHz != s.layout.rateHz {
		s.note(fmt.Sprintf("using the metadata's rate of %.10g S/s, not the %.10g given", s.layout.rateHz, opts.RateHz))
	}
	if isComplex {
		if s.layout.channels > 1 {
			s.note(fmt.Sprintf("using the first of %d channels", s.layout.channels))
		}
		s.layout.channels *= 2
		opts.Channels = cmp.Or(opts.Channels, IQ)
	}
	s.declaredReal, s.simulated = !isComplex, global.Simulated
	s.tuning.follow(in.meta.Captures)
	s.stampCaptures(in.meta.Captures)

	section, err := samplesOf(in, kind, int64(s.layout.frameBytes()))
	if err != nil {
		return err
	}
	return s.startSection(opts.Channels, section, section)
}
