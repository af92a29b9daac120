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
	Serial int
	// ID is that of the download, and 0 for a file of an earlier run or a satellite.
	ID         link.ID
	Path, From string
	// Thumbnail is nil unless the file is a picture.
	Thumbnail image.Image
}

// showSavedFiles fills the gallery and the list of bulletins with the newest files of earlier runs.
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
	bulletins := slices.DeleteFunc(slices.Clone(files), func(f fs.FileInfo) bool { return !isBulletin(f.Name()) })
	files = slices.DeleteFunc(files, func(f fs.FileInfo) bool { return isBulletin(f.Name()) || isChatFile(f.Name()) })
	d.workers.Go(func() { d.readSavedBulletins(dir, bulletins) })
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, file := range files[max(len(files)-maxGallery, 0):] {
		d.addItem(Item{Path: filepath.Join(dir, file.Name())})
	}
}

// showItem is called with d.mu held.
func (d *Desk) showItem(item Item) {
	others := slices.DeleteFunc(slices.Clone(d.state.Gallery), func(other Item) bool { return other.Path == item.Path })
	item.Serial = d.nextSerial()
	d.state.Gallery = appended(others, item, maxGallery)
}

// addItem is showItem for a file whose thumbnail is yet to be made.
func (d *Desk) addItem(item Item) {
	d.showItem(item)
	select {
	case d.files.pictures <- item.Path:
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
		thumbnail, _ := LoadPicture(path, thumbnailPixels) // Any other kind of file has none.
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
