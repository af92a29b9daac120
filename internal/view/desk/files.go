package desk

import (
	"regexp"
	"sync"
	"time"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// demoFrames is about six seconds.
const demoFrames = 10

// fileState is what the desk keeps for files on their way. Desk.mu guards it.
type fileState struct {
	pictures chan string
	closing  chan struct{}
	grown    []event.Picture // waiting to be drawn
	// preparing stands apart from Desk.mu. It keeps to one photograph in memory at a time.
	preparing sync.Mutex
}

// FileView is the files' part of a Snapshot.
type FileView struct {
	// Gallery is oldest first.
	Gallery []Item
	// Outgoing are the files that are going out or waiting to.
	Outgoing []api.Progress
	// Incoming are the files that are arriving, the tuned channel's first.
	Incoming []Download
	// SatellitePicture is the one that grew last.
	SatellitePicture SatellitePicture

	drawings map[link.ID]drawing
}

func (d *Desk) openFiles() {
	d.files.pictures, d.files.closing = make(chan string, maxGallery), make(chan struct{})
	d.workers.Go(d.drawArriving)
	d.workers.Go(d.makeThumbnails)
	d.showSavedFiles()
}

// closeFiles is called once, with d.mu held. It must make this part's workers end.
func (d *Desk) closeFiles() {
	close(d.files.pictures)
	close(d.files.closing)
}

// completeFiles adds what depends on the time, or on the station's status.
func (s *Snapshot) completeFiles() {
	s.Outgoing = s.Station.Outgoing()
	s.Incoming = s.chooseArriving(s.sortOutBeacon(s.Station.Incoming(time.Now())))
}

// isChatFile reports whether a name is that of a chat line in HSModem's modes, which the chat shows as text.
var isChatFile = regexp.MustCompile(`^chat-[0-9a-f]{8}\.txt$`).MatchString

// fileEvent is called with d.mu held.
func (d *Desk) fileEvent(e event.Event) {
	switch e := e.(type) {
	case event.File:
		if isChatFile(e.Name) || e.JPEGPath != "" {
			return
		}
		// What has been drawn so far stands in until the whole picture is read.
		d.addItem(Item{ID: e.ID, Path: e.Path, From: e.From, Thumbnail: d.state.drawings[e.ID].Thumbnail})
	case event.Picture:
		d.noteGrown(e)
	case event.Sent:
		d.addLine(Line{Notice: true, Text: report.Describe(e)})
	}
}

// SendFile sends a prepared file.
func (d *Desk) SendFile(file *link.File) error {
	parcel, err := transmit.Pack(file, d.Mode())
	if err != nil {
		return err
	}
	return d.send(api.SendFile{Parcel: parcel})
}

// Cancel gives up a file that is going out.
func (d *Desk) Cancel(id link.ID) {
	if running, _ := d.current(); running != nil {
		_ = do(running, api.Cancel{ID: id}) // It may have just ended.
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
	parcel, err := transmit.Pack(file, d.Mode())
	if running, state := d.current(); err == nil && state.Source == Simulator {
		return do(running, api.SendFile{Parcel: parcel})
	}
	return err
}
