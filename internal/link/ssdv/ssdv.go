// Package ssdv keeps received pictures twice: as a file of SSDV packets, to which
// later passes add, and as the JPEG that they give so far.
package ssdv

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	extension = ".ssdv"
	// maxFiles is how many files of one name a folder.Folder numbers.
	maxFiles = 99
)

// Saved is a picture in the save folder.
type Saved struct {
	// Path is the file of its packets. JPEGPath is empty if no JPEG could be saved.
	Path, JPEGPath string
	Packets        int
	Pixels         image.Point
}

// Save adds a packet to its picture's file in dir, and brings the JPEG beside it up to date.
// Image IDs are used again, so a packet that does not fit the latest file of its name begins a
// new one, with a number after the name. The files in dir may take maxDiskBytes; past that the
// error is folder.ErrFull. If only the JPEG fails, there is both a result and an error.
func Save(dir string, part format.PicturePart, maxDiskBytes int64) (saved Saved, err error) {
	added := packet(part.Packet)
	if !added.valid() || added.number() != part.Number {
		return Saved{}, fmt.Errorf("part %d of picture %q is not a sound SSDV packet of that number",
			part.Number, part.Name)
	}
	saveIn := folder.New(dir, maxDiskBytes)
	unlock, err := saveIn.Lock() // Another process would write back the picture that it had read, without this packet.
	if err != nil {
		return Saved{}, fmt.Errorf("part %d of picture %q is lost: %w", part.Number, part.Name, err)
	}
	defer unlock()
	root, err := os.OpenRoot(dir)
	if err != nil {
		return Saved{}, err
	}
	defer func() { err = errors.Join(err, root.Close()) }()
	to := store{root, saveIn}

	first := safetext.FileName(part.Name + extension)
	name, before, err := choose(root, first, added)
	after := before
	switch {
	case err != nil:
	case before == nil:
		after = picture{added}
		name, err = to.create(first, added)
	case !before.has(added):
		after = before.with(added)
		err = saveIn.Replace(name, slices.Concat(after...))
	}
	if err != nil {
		return Saved{}, err
	}
	saved = Saved{Path: filepath.Join(dir, name), Packets: len(after), Pixels: added.shape().pixels}
	jpegName, err := to.saveJPEG(strings.TrimSuffix(name, extension), before.jpeg(), after.jpeg())
	if err != nil {
		return saved, fmt.Errorf("no JPEG was made of %s: %w", name, err)
	}
	saved.JPEGPath = filepath.Join(dir, jpegName)
	return saved, nil
}

// saveJPEG returns the JPEG's name. A file is known to be this picture's only by holding
// exactly what its packets gave before, so one that the operator has edited is spared too.
func (s store) saveJPEG(stem string, before, after []byte) (string, error) {
	if after == nil {
		return "", errors.New("its packets give it no width or no height")
	}
	free := ""
	for n := 1; n <= maxFiles; n++ {
		name := stem + ".jpg"
		if n > 1 {
			name = fmt.Sprintf("%s_%d.jpg", stem, n) // With a hyphen it would be the next picture's.
		}
		switch info, err := s.root.Lstat(name); {
		case errors.Is(err, fs.ErrNotExist):
			free = cmp.Or(free, name)
		case err != nil:
			return "", err
		case s.holds(info, after):
			return name, nil
		case before != nil && s.holds(info, before):
			return name, s.folder.Replace(name, after)
		}
	}
	if free == "" {
		return "", fmt.Errorf("%s already holds %d files named like %s.jpg", s.root.Name(), maxFiles, stem)
	}
	return s.create(free, after)
}

// choose finds the file in which a packet belongs: the latest picture if it fits
// there, or else one that has it already. The picture is nil if there is none.
func choose(root *os.Root, first string, added packet) (string, picture, error) {
	stem, ext := safetext.SplitExtension(first)
	latest, free := true, false
	for n := maxFiles; n >= 1; n-- {
		name := first
		if n > 1 {
			name = fmt.Sprintf("%s-%d%s", stem, n, ext)
		}
		held, err := read(root, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			free = true
		case err != nil:
			return "", nil, err
		case held.has(added), held != nil && latest && held.fits(added):
			return name, held, nil
		case held != nil:
			latest = false
		}
	}
	if !free {
		return "", nil, fmt.Errorf("%s already holds %d files named like %s", root.Name(), maxFiles, first)
	}
	return "", nil, nil
}

// read returns the picture in a file, or nil if the name is taken by anything else.
func read(root *os.Root, name string) (picture, error) {
	info, err := root.Lstat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() > maxPictureBytes {
		return nil, err
	}
	data, err := root.ReadFile(name)
	return parse(data), err
}
