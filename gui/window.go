// Package gui is the window of the desktop application. It shows snapshots of an
// internal desk, and holds no signal processing.
package gui

import (
	"sync"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const frameInterval = time.Second / 25

// view is a part of the window that follows the desk.
type view interface{ update(s *desk.Snapshot) }

// mainWindow holds the views, and the one window that shows them.
type mainWindow struct {
	app    fyne.App
	window fyne.Window
	desk   *desk.Desk
	// finished holds what background jobs have left for the window's goroutine.
	mu       sync.Mutex
	finished []func()
	jobs     sync.WaitGroup

	header        *header
	readings      *readings
	signal        *signalView
	constellation *constellation
	messages      *messageBar
	player        *player
	chat          *chat
	sender        *sender
	gallery       *gallery
	heard         *heard
	satellites    *satellites
	tests         *tests
	form          *settingsForm

	views     []view
	root      *fyne.Container
	scopes    fyne.CanvasObject
	pages     []fyne.CanvasObject
	pageStack *fyne.Container
}

// The pages, in the order of their buttons.
const (
	pageOperate = iota
	pageSatellites
	pageTest
	pageSettings
)

// pageKeys go with Alt.
var pageKeys = []fyne.KeyName{fyne.Key1, fyne.Key2, fyne.Key3, fyne.Key4}

// Run shows the window until it is closed or the application quits. It calls start
// in the background, to choose what to listen to first.
func Run(app fyne.App, d *desk.Desk, start func() error) {
	w := newWindow(app, d)
	w.open(start)
	done := make(chan struct{})
	defer close(done)
	go func() {
		ticker := time.NewTicker(frameInterval)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				// Waiting means that a stalled window builds up no queue.
				fyne.DoAndWait(w.refresh)
			}
		}
	}()
	w.window.ShowAndRun()
}

func newWindow(app fyne.App, d *desk.Desk) *mainWindow {
	app.Settings().SetTheme(darkTheme{theme.DefaultTheme()})
	app.SetIcon(fyne.NewStaticResource("qomodem.svg", assets.Icon))
	w := &mainWindow{app: app, window: app.NewWindow("qomodem"), desk: d}
	w.header, w.readings, w.messages, w.player = w.newHeader(), newReadings(), w.newMessageBar(), w.newPlayer()
	w.signal, w.constellation = w.newSignalView(), newConstellation()
	w.chat, w.sender, w.gallery = w.newChat(), w.newSender(), w.newGallery()
	w.satellites, w.tests, w.form = w.newSatellites(), w.newTests(), w.newSettingsForm()
	w.heard = w.newHeard()
	w.views = []view{w.heard, w.header, w.readings, w.messages, w.player, w.signal, w.constellation, w.chat, w.sender, w.gallery, w.satellites, w.tests}

	w.scopes = container.New(squareBeside{}, w.signal.root, w.constellation.root)
	w.pages = []fyne.CanvasObject{
		row([]float32{5, 1, 3, 3}, w.chat.root, w.sender.root, w.gallery.root, w.heard.root), w.satellites.root, w.tests.root, w.form.root,
	}
	w.pageStack = atLeast(0, 236, container.NewStack(w.pages...))
	w.root = column([]float32{0, 0, 5, 0, 0, 2}, w.header.root, w.readings.root, w.scopes, w.player.root, w.messages.root, w.pageStack)
	w.window.SetContent(inset(2, 2, w.root))
	w.window.SetMaster()
	w.window.SetOnDropped(func(_ fyne.Position, uris []fyne.URI) { w.dropped(uris) })
	w.bindKeys(w.window)
	w.window.Resize(fyne.NewSize(1300, 690))
	w.showPage(pageOperate)
	w.refresh()
	return w
}

func (w *mainWindow) bindKeys(window fyne.Window) {
	window.Canvas().SetOnTypedKey(func(key *fyne.KeyEvent) {
		if key.Name == fyne.KeyEscape {
			w.desk.Stop()
		}
	})
	for page, key := range pageKeys {
		window.Canvas().AddShortcut(&desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierAlt}, func(fyne.Shortcut) { w.showPage(page) })
	}
}

func (w *mainWindow) showPage(page int) {
	for i, content := range w.pages {
		setVisible(w.pageStack, content, i == page)
	}
	setVisible(w.root, w.scopes, page != pageSettings)
	w.header.showPage(page)
	switch page {
	case pageOperate:
		w.window.Canvas().Focus(w.chat.input)
	case pageSettings:
		w.form.load()
		fallthrough
	default:
		w.window.Canvas().Unfocus()
	}
}

// refresh prepares one frame of the display.
func (w *mainWindow) refresh() {
	w.mu.Lock()
	finished := w.finished
	w.finished = nil
	w.mu.Unlock()
	for _, then := range finished {
		then()
	}
	s := w.desk.Snapshot()
	for _, v := range w.views {
		v.update(&s)
	}
	// A button or a list that has the focus would swallow Esc.
	canvas := w.window.Canvas()
	if _, typing := canvas.Focused().(*entry); s.OnAir() && !typing && canvas.Focused() != nil {
		canvas.Unfocus()
	}
}

// background does slow work off the window's goroutine, and shows any error.
func (w *mainWindow) background(work func() error) {
	w.jobs.Go(func() { w.desk.Report(work()) })
}

// later has a background job's result used on the window's goroutine.
func (w *mainWindow) later(then func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.finished = append(w.finished, then)
}
