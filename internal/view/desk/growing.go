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

// noteGrown lets a picture wait only once, however many packets arrive.
func (s *state) noteGrown(e event.Picture) {
	others := slices.DeleteFunc(s.grown, func(other event.Picture) bool { return other.Path == e.Path })
	s.grown = appended(others, e, maxGallery)
}

// drawGrown draws the satellite's picture that has waited longest, if any has.
func (f *Files) drawGrown() {
	var grown event.Picture
	f.store.update(func(s *state) {
		if len(s.grown) > 0 {
			grown, s.grown = s.grown[0], s.grown[1:]
		}
	})
	if grown.Path == "" {
		return
	}
	large, err := loadPicture(grown.Path, largePixels)
	if err != nil {
		return // It has been moved away. The next packet makes it again.
	}
	drawn := newPicture(large)
	f.store.update(func(s *state) {
		s.view.SatellitePicture = SatellitePicture{grown, drawn}
		s.showItem(Item{Path: grown.Path, Thumbnail: drawn.Thumbnail})
	})
}
