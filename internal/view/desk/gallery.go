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
)

const (
	maxGallery      = 48
	thumbnailPixels = 320
	// maxShownPixels bounds what a received picture can make the window allocate.
	maxShownPixels = 24 << 20
)

// Item is a file in the save folder.
type Item struct {
	Serial     int
	Path, From string
	// Thumbnail is nil unless the file is a picture.
	Thumbnail image.Image
}

// showSavedFiles fills the gallery with the newest files of earlier runs.
func (d *Desk) showSavedFiles() {
	dir := d.state.Settings.Files.LinkConfig().SaveDir
	entries, _ := os.ReadDir(dir) // There may be no folder yet.
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && !strings.HasPrefix(info.Name(), ".") {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, file := range files[max(len(files)-maxGallery, 0):] {
		d.addItem(filepath.Join(dir, file.Name()), "")
	}
}

// addItem is called with d.mu held.
func (d *Desk) addItem(path, from string) {
	others := slices.DeleteFunc(slices.Clone(d.state.Gallery), func(item Item) bool { return item.Path == path })
	d.state.Gallery = appended(others, Item{Serial: d.nextSerial(), Path: path, From: from}, maxGallery)
	select {
	case d.files.pictures <- path:
	default: // In such a flood, a file can do without its thumbnail.
	}
}

func (d *Desk) makeThumbnails() {
	for path := range d.files.pictures {
		d.mu.Lock()
		closed := d.closed
		d.mu.Unlock()
		if closed {
			return
		}
		thumbnail, err := LoadPicture(path, thumbnailPixels)
		if err != nil {
			continue // It is some other kind of file.
		}
		d.update(func(s *Snapshot) {
			if i := slices.IndexFunc(s.Gallery, func(item Item) bool { return item.Path == path }); i >= 0 {
				s.Gallery = slices.Clone(s.Gallery)
				s.Gallery[i].Thumbnail, s.Gallery[i].Serial = thumbnail, d.nextSerial()
			}
		})
	}
}

// LoadPicture reads an untrusted picture, scaled down to fit a square.
func LoadPicture(path string, sidePixels int) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	data, err := io.ReadAll(io.LimitReader(file, link.MaxFileBytes))
	if err != nil {
		return nil, err
	}
	return picture.Preview(data, maxShownPixels, sidePixels)
}
