package desk

import (
	"time"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// demoFrames is about six seconds.
const demoFrames = 10

// fileState is what the desk keeps for files on their way. Desk.mu guards it.
type fileState struct{ pictures chan string }

// FileView is the files' part of a Snapshot.
type FileView struct {
	// Gallery is oldest first.
	Gallery []Item
}

func (d *Desk) openFiles() {
	d.files.pictures = make(chan string, maxGallery)
	d.workers.Go(d.makeThumbnails)
	d.showSavedFiles()
}

// closeFiles is called once, with d.mu held. It must make this part's workers end.
func (d *Desk) closeFiles() { close(d.files.pictures) }

// completeFiles adds what depends on the time, or on the station's status.
func (s *Snapshot) completeFiles() {}

// fileEvent is called with d.mu held.
func (d *Desk) fileEvent(e event.Event) {
	if file, ok := e.(event.File); ok {
		d.addItem(file.Path, file.From)
	}
}

// Prepare reads a file for sending. If fit is not 0, it scales a picture down to
// take no longer.
func (d *Desk) Prepare(path string, fit time.Duration) (*link.File, error) {
	_, state := d.current()
	return transmit.LoadFile(path, d.Mode(), fit, state.Settings.Files.Redundancy())
}

// SendFile sends a prepared file.
func (d *Desk) SendFile(file *link.File) error {
	return d.send(func(s *station.Station) error {
		_, err := s.SendFile(file)
		return err
	})
}

// Cancel gives up a file that is going out.
func (d *Desk) Cancel(id link.ID) {
	if running, _ := d.current(); running != nil {
		running.Cancel(id)
	}
}

// SendDemo sends the demo picture through the simulator, and never through a radio.
func (d *Desk) SendDemo() error {
	file, err := link.FitPicture(assets.DemoPictureName, assets.DemoPicture, demoFrames, modem.Default().PayloadBytes, link.DefaultRedundancy)
	if err != nil {
		return err
	}
	if err := d.Simulate(); err != nil {
		return err
	}
	if running, state := d.current(); state.Source == Simulator {
		_, err = running.SendFile(file)
	}
	return err
}
