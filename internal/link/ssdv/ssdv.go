// Package ssdv keeps received pictures as files of standard SSDV packets, which the
// ssdv tool turns into JPEGs.
package ssdv

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	extension = ".ssdv"
	// maxFiles is how many files of one name a folder.Folder numbers.
	maxFiles = 99
)

// Save adds a packet to its picture's file in dir, and returns the file's path and
// how many packets it now holds. Image IDs are used again, so a packet that does
// not fit the latest file of its name begins a new one, with a number after the
// name. The files in dir may take maxDiskBytes; past that the error is
// folder.ErrFull.
func Save(dir string, part format.PicturePart, maxDiskBytes int64) (path string, packets int, err error) {
	added := packet(part.Packet)
	if !added.valid() || added.number() != part.Number {
		return "", 0, fmt.Errorf("part %d of picture %q is not a sound SSDV packet of that number", part.Number, part.Name)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", 0, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return "", 0, err
	}
	defer func() { err = errors.Join(err, root.Close()) }()

	first := safetext.FileName(part.Name + extension)
	name, held, err := choose(root, first, added)
	switch {
	case err != nil:
		return "", 0, err
	case held.has(added):
		return filepath.Join(dir, name), len(held), nil
	}
	scratchName := rand.Text() + ".tmp"
	scratch, err := folder.New(dir, maxDiskBytes).OpenPartial(scratchName, packetBytes)
	if err != nil {
		return "", 0, err
	}
	defer func() { err = errors.Join(err, scratch.Remove()) }()
	if held == nil {
		path, err = scratch.Save(first, added)
		return path, 1, err
	}
	if err := scratch.Append(held.with(added)); err != nil {
		return "", 0, err
	}
	return filepath.Join(dir, name), len(held) + 1, replace(root, scratchName, name)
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

// replace puts a partial file in the place of a finished one, once it is on the disk.
func replace(root *os.Root, partialName, name string) error {
	partial := path.Join(folder.PartialDir, partialName)
	file, err := root.OpenFile(partial, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return root.Rename(partial, name)
}
