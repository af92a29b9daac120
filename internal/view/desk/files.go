package desk

import (
	"context"
	"regexp"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// Files reads files and draws pictures, away from both the station and the window.
type Files struct {
	store *store
	// jobs go to the worker that makes thumbnails, which keeps to one photograph in memory at a time.
	jobs    chan func()
	closing context.Context
	stop    context.CancelFunc
	workers sync.WaitGroup
}

// FileView is the files' part of a Snapshot.
type FileView struct {
	// Gallery is oldest first.
	Gallery []Item
	// Outgoing are the files that are going out or waiting to.
	Outgoing []api.Progress
	// Incoming are the files that are arriving, the tuned channel's first.
	Incoming []Download
	// Drawings are the pictures that are arriving as lines or blocks, the oldest first.
	Drawings []Drawing
	// SatellitePicture is the one that grew last.
	SatellitePicture SatellitePicture

	drawings map[link.ID]drawing
}

func openFiles(st *store) *Files {
	f := &Files{store: st, jobs: make(chan func())}
	f.closing, f.stop = context.WithCancel(context.Background())
	f.workers.Go(f.drawArriving)
	f.workers.Go(f.makeThumbnails)
	f.showSavedFiles()
	return f
}

func (f *Files) close() {
	f.stop()
	f.workers.Wait()
}

// completeFiles adds what depends on the time, or on the station's status.
func (s *Snapshot) completeFiles() {
	s.Outgoing, s.Drawings = s.Station.Outgoing(), freshDrawings(s.Drawings, time.Now())
	s.Incoming = s.chooseArriving(s.sortOutBeacon(s.Station.Incoming(time.Now())))
}

// isChatFile reports whether a name is that of a chat line that came as a file. The chat shows it as text.
var isChatFile = regexp.MustCompile(`^chat-[0-9a-f]{8}\.txt$`).MatchString

func (s *state) addFile(e event.File) {
	if isChatFile(e.Name) || e.JPEGPath != "" {
		return
	}
	// What has been drawn so far stands in until the whole picture is read.
	item := Item{ID: e.ID, Path: e.Path, From: e.From, Thumbnail: s.view.drawings[e.ID].Thumbnail}
	if drawn, ok := s.takeDrawing(e, time.Now()); ok {
		item.Drawn, item.Form, item.Thumbnail = drawn.Serial, drawn.Form, drawn.Image
	}
	s.addItem(item)
}
