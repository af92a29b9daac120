package desk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/station/event"
)

// SatellitePicture is a picture that grows by a packet at a time, as far as it has been drawn.
type SatellitePicture struct {
	event.Picture
	Drawn Picture
}

// noteGrown is called with d.mu held. However many packets arrive, a picture waits only once.
func (d *Desk) noteGrown(e event.Picture) {
	others := slices.DeleteFunc(d.files.grown, func(other event.Picture) bool { return other.Path == e.Path })
	d.files.grown = appended(others, e, maxGallery)
}

// drawGrown draws the satellite's picture that has waited longest, if any has.
func (d *Desk) drawGrown() {
	d.mu.Lock()
	if len(d.files.grown) == 0 {
		d.mu.Unlock()
		return
	}
	grown := d.files.grown[0]
	d.files.grown = d.files.grown[1:]
	d.mu.Unlock()

	large, err := loadPicture(grown.Path, largePixels)
	if err != nil {
		return // It has been moved away. The next packet makes it again.
	}
	drawn := newPicture(large)
	d.update(func(s *Snapshot) {
		s.SatellitePicture = SatellitePicture{grown, drawn}
		d.showItem(Item{Path: grown.Path, Thumbnail: drawn.Thumbnail})
	})
}
