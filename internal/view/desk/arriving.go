package desk

import (
	"image"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

const (
	// maxArriving is how many downloads the gallery shows.
	maxArriving  = 4
	drawInterval = 250 * time.Millisecond
	// restFactor keeps drawing to a fifth of a processor, whatever is sent.
	restFactor = 4
	// largePixels is the side of a picture that is kept in memory for the viewer.
	largePixels = 1024
)

// Picture is a picture in two sizes. Both are nil if there is none.
type Picture struct{ Large, Thumbnail image.Image }

func newPicture(large *image.RGBA) Picture {
	return Picture{Large: large, Thumbnail: picture.Of(large).Within(thumbnailPixels)}
}

// Download is a file that is arriving, with as much of it as can be drawn.
type Download struct {
	api.Progress
	Picture
	// Elsewhere marks one that is not on the tuned channel.
	Elsewhere bool
}

// chooseArriving takes downloads with the latest heard first, and returns those to show. Of those from
// elsewhere it prefers the ones on show, since on a busy band the latest is another at every frame.
func (s *Snapshot) chooseArriving(incoming []api.Progress) []Download {
	var tuned, shown, others, stalled []Download
	for _, p := range incoming {
		drawn, onShow := s.drawings[p.ID]
		switch download := (Download{p, drawn.Picture, s.sendsElsewhere(p.From)}); {
		case p.Stalled:
			stalled = append(stalled, download)
		case !download.Elsewhere:
			tuned = append(tuned, download)
		case onShow:
			shown = append(shown, download)
		default:
			others = append(others, download)
		}
	}
	all := slices.Concat(tuned, shown, others, stalled)
	return all[:min(len(all), maxArriving)]
}

func (s *Snapshot) sendsElsewhere(call string) bool {
	if i := slices.IndexFunc(s.Heard, func(h Heard) bool { return h.Call == call && !logbook.IsFT8(h.Mode) }); i >= 0 {
		return s.Elsewhere(s.Heard[i])
	}
	// Of those not listed, only our own echo and a station that has no name yet can be on the tuned channel.
	rx := s.Station.Receive
	onTuned := rx.Locked() && rx.From == call && rx.Signal.Mode != nil &&
		(call != "" || protocols.Traits(rx.Signal.Mode).NamesSenderLate)
	return s.showsBand() && !onTuned
}

// drawing is the picture in the first leadingBytes of a download.
type drawing struct {
	Picture
	leadingBytes int
}

// drawArriving draws pictures as they arrive. It reads their journals by itself, so
// neither the station nor the window waits for a decoder.
func (f *Files) drawArriving() {
	var drawings map[link.ID]drawing
	for rest := drawInterval; ; {
		select {
		case <-f.closing.Done():
			return
		case <-time.After(rest):
		}
		start := time.Now()
		now := f.store.snapshot()
		drawings = redraw(drawings, now.Incoming, now.Active.Files.LinkConfig().SaveDir)
		f.store.update(func(s *state) { s.view.drawings = drawings })
		f.drawGrown()
		rest = max(drawInterval, restFactor*time.Since(start))
	}
}

// redraw returns a new map, in which only the pictures that have grown are decoded again.
func redraw(before map[link.ID]drawing, incoming []Download, saveDir string) map[link.ID]drawing {
	after := map[link.ID]drawing{}
	for _, p := range incoming {
		drawn := before[p.ID]
		if drawn.leadingBytes != p.LeadingBytes {
			drawn.leadingBytes = p.LeadingBytes
			// Most files are not pictures, and a journal goes when its file is finished: neither is a fault.
			if beginning, err := p.Beginning(saveDir); err == nil {
				if large, err := picture.Partial(beginning, largePixels); err == nil {
					drawn.Picture = newPicture(large)
				}
			}
		}
		after[p.ID] = drawn
	}
	return after
}
