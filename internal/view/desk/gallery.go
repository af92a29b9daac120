package desk

import (
	"image"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/support"
)

const (
	maxGallery      = 48
	thumbnailPixels = 320
	// maxShownPixels bounds what a received picture can make the window allocate.
	maxShownPixels = 24 << 20
)

// Item is a file in the save folder.
type Item struct {
	Serial int
	// ID is that of the download, and 0 for a file of an earlier run or a satellite.
	ID         link.ID
	Path, From string
	// Drawn and Form are the Serial and the Form of the Drawing that it was, if any.
	Drawn int
	Form  string
	// Thumbnail is nil unless the file is a picture.
	Thumbnail image.Image
}

// showSavedFiles fills the gallery and the list of bulletins with the newest files of earlier runs.
func (f *Files) showSavedFiles() {
	dir := f.store.view().Settings.Files.LinkConfig().SaveDir
	entries, _ := os.ReadDir(dir) // There may be no folder yet.
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && !strings.HasPrefix(info.Name(), ".") {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	bulletins := slices.DeleteFunc(slices.Clone(files), func(info fs.FileInfo) bool {
		return !logbook.IsBulletin(info.Name())
	})
	files = slices.DeleteFunc(files, func(info fs.FileInfo) bool {
		name := info.Name()
		return logbook.IsBulletin(name) || isChatFile(name) || strings.HasPrefix(name, support.NamePrefix)
	})
	f.workers.Go(func() { f.readSavedBulletins(dir, bulletins) })
	for _, file := range files[max(len(files)-maxGallery, 0):] {
		f.store.update(func(s *state) { s.addItem(Item{Path: filepath.Join(dir, file.Name())}) })
	}
}

func (s *state) showItem(item Item) {
	others := slices.DeleteFunc(slices.Clone(s.view.Gallery), func(other Item) bool { return other.Path == item.Path })
	item.Serial = s.nextSerial()
	s.view.Gallery = appended(others, item, maxGallery)
}

// addItem is showItem for a file whose thumbnail is yet to be made.
func (s *state) addItem(item Item) {
	s.showItem(item)
	select {
	case s.thumbnails <- item.Path:
	default: // In such a flood, a file can do without its thumbnail.
	}
}

func (f *Files) makeThumbnails() {
	paths := read(f.store, func(s *state) chan string { return s.thumbnails })
	for f.closing.Err() == nil {
		select {
		case <-f.closing.Done():
		case job := <-f.jobs:
			job()
		case path := <-paths:
			thumbnail, _ := LoadPicture(path, thumbnailPixels) // Any other kind of file has none.
			f.store.update(func(s *state) { s.setThumbnail(path, thumbnail) })
		}
	}
}

func (s *state) setThumbnail(path string, thumbnail image.Image) {
	if i := slices.IndexFunc(s.view.Gallery, func(item Item) bool { return item.Path == path }); i >= 0 {
		s.view.Gallery = slices.Clone(s.view.Gallery)
		s.view.Gallery[i].Thumbnail, s.view.Gallery[i].Serial = thumbnail, s.nextSerial()
	}
}

// LoadPicture reads an untrusted picture, scaled down to fit a square.
func LoadPicture(path string, sidePixels int) (image.Image, error) {
	scaled, err := loadPicture(path, sidePixels)
	if err != nil {
		return nil, err // A nil *image.RGBA would not be a nil image.Image.
	}
	return scaled, nil
}

func loadPicture(path string, sidePixels int) (*image.RGBA, error) {
	// On Windows, os.Open would keep any copy of the program from replacing a satellite's picture meanwhile.
	file, err := os.OpenInRoot(filepath.Dir(path), filepath.Base(path))
	if err != nil {
		file, err = os.Open(path) // It may be a link to another folder.
	}
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	data, err := io.ReadAll(io.LimitReader(file, link.MaxFileBytes))
	if err != nil {
		return nil, err
	}
	p, err := picture.DecodeUpTo(data, maxShownPixels)
	if err != nil {
		return nil, err
	}
	return p.Within(sidePixels), nil
}
