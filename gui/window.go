// Package gui is the window of the desktop application. It shows snapshots of an
// internal desk, and holds no signal processing.
package gui

import (
	"context"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/view/desk"
)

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
	banner        *banner
	player        *player
	chat          *chat
	sender        *sender
	gallery       *gallery
	heard         *heard
	contacts      *contactList
	contactForm   *contactForm // the latest that was shown
	decodes       *decodes
	beacon        *beaconPage
	satellites    *satellites
	passes        *passesPage
	tests         *tests
	form          *settingsForm

	guide *guide
	sheet sheet
	grip  grip
	views []view

	root, pageStack *fyne.Container
	pages           []fyne.CanvasObject
	panes           map[string]*container.Split
	tabs            *container.AppTabs
	page            int
	narrow, light   bool
	showsPlots      bool
	// listening is whether an input was running at the last refresh.
	listening bool
	// undrawn counts the display frames since the last refresh.
	undrawn int
	// quit ends the application.
	quit func()
}

// The pages, in the order of their buttons and keys.
const (
	pageOperate = iota
	pageBeacon  // It is named Multimedia, since "the beacon" is the middle one, which the receiver locks to.
	pageSatellites
	pagePasses
	pageTest
	pageSettings
	pageGuide // It has no button.
)

// Desktop tells what Fyne does not. Its functions are called on the window's goroutine.
type Desktop struct {
	// ScreenPixels returns the room for a window, or zeros if that is unknown.
	ScreenPixels func() (width, height int)
	Minimised    func(fyne.Window) bool
	// Down reports whether F2 and the first mouse button are down. Neither is in a window that has lost the focus.
	Down func(fyne.Window) (f2, mouse bool)
	// SoftwareOpenGL is set if the processor has to do the work of a graphics card.
	SoftwareOpenGL bool
}

// Run shows the window until it is closed or ctx ends. It calls start in the
// background, to choose what to listen to first.
func Run(ctx context.Context, app fyne.App, d *desk.Desk, system Desktop, start func() error) {
	w := newWindow(app, d)
	ctx, w.quit = context.WithCancel(ctx)
	defer w.quit()
	w.open(start)
	w.form.listOnce() // For the sound cards' descriptions, should one fail to open.
	// Fyne can neither draw for us nor quit before it has started.
	app.Lifecycle().SetOnStarted(func() {
		width, height := system.ScreenPixels()
		scale := w.window.Canvas().Scale()
		w.window.Resize(openingSize(d.Snapshot().Preferences, fyne.NewSize(float32(width)/scale, float32(height)/scale)))
		w.window.CenterOnScreen()
		w.animate(ctx, system)
	})
	w.window.ShowAndRun()
	w.remember()
}

func (w *mainWindow) remember() {
	size := w.window.Canvas().Size()
	w.desk.Settings.Prefer(func(p *desk.Preferences) { p.Width, p.Height = size.Width, size.Height })
	w.rememberPanes()
}

func newWindow(app fyne.App, d *desk.Desk) *mainWindow {
	app.SetIcon(fyne.NewStaticResource("qomodem.svg", assets.Icon))
	w := &mainWindow{app: app, window: app.NewWindow("qomodem"), desk: d, narrow: true, quit: app.Quit}
	w.window.SetPadded(false)
	w.build(w.wantsLight(d.Snapshot().Preferences))
	w.window.SetMaster()
	w.window.SetCloseIntercept(w.askToQuit)
	w.window.SetOnDropped(func(_ fyne.Position, uris []fyne.URI) { w.dropped(uris) })
	w.bindKeys()
	w.window.Resize(leastSize)
	w.refresh()
	return w
}

func (w *mainWindow) wantsLight(p desk.Preferences) bool {
	return p.Theme == "light" || p.Theme != "dark" && w.app.Settings().ThemeVariant() == theme.VariantLight
}

// build makes all the views, in one theme.
func (w *mainWindow) build(light bool) {
	w.light = light
	usePalette(light)
	w.app.Settings().SetTheme(newTheme())
	w.root, w.sheet = column([]float32{0, 0, 1}), sheet{root: container.NewStack()}
	w.header, w.readings, w.messages, w.player = newHeader(w), newReadings(), newMessageBar(w), newPlayer(w)
	w.signal, w.constellation, w.banner = newSignalView(w), newConstellation(), newBanner(w)
	w.chat, w.sender, w.gallery, w.heard = newChat(w), newSender(w), newGallery(w), newHeard(w)
	w.satellites, w.tests, w.form, w.guide = newSatellites(w), newTests(w), newSettingsForm(w), newGuide(w)
	w.beacon, w.decodes, w.passes = newBeaconPage(w), newDecodes(w), newPassesPage(w)
	w.contacts = newContactList(w)
	w.views = []view{
		w.header, w.messages, w.player, w.signal, w.constellation, w.chat, w.sender, w.gallery, w.heard,
		w.decodes, w.beacon, w.satellites, w.passes, w.tests, w.guide, w.form, w.contacts, w.banner,
	}
	w.guide.begin()
	w.arrange(w.narrow)
	w.window.SetContent(w.frame())
	w.showPage(w.page)
}

func (w *mainWindow) showPage(page int) {
	if page == pageGuide && w.page != pageGuide {
		w.guide.begin()
	}
	if page == pageBeacon && w.page != pageBeacon {
		w.beacon.begin()
	}
	if page == pageSatellites {
		w.satellites.detail.begin()
	}
	w.desk.Tuning.WatchBeacon(page == pageBeacon)
	w.desk.Orbits.Show(page == pagePasses)
	w.page, w.sheet.close, w.sheet.question, w.sheet.root.Objects = page, nil, nil, nil
	w.showOnly(w.pages[page])
	w.window.Canvas().Unfocus()
	switch page {
	case pageOperate:
		if w.window.Content() != nil && w.root.Size().Width > 0 {
			w.window.Canvas().Focus(w.chat.input)
		}
	case pageSettings:
		w.form.show()
	case pageGuide:
		w.guide.focus()
	}
}

// showOnly shows a page, or the sheet.
func (w *mainWindow) showOnly(shown fyne.CanvasObject) {
	for _, content := range w.pageStack.Objects {
		if content == shown {
			content.Show()
		} else {
			content.Hide()
		}
	}
	w.stack() // It lays everything out, once.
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
	w.listening = s.Station.Listening
	if light := w.wantsLight(s.Preferences); light != w.light {
		typed := w.chat.input.Text
		w.build(light)
		w.chat.input.SetText(typed)
	}
	for _, v := range w.views {
		v.update(&s)
	}
	w.dropStaleQuestion(&s)
	if w.page == pageBeacon {
		s.Station.Receive.Channel, _ = s.BeaconChannel()
	}
	w.readings.update(&s)
	w.freeEscape(s.OnAir() || s.Station.Connection != nil)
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
