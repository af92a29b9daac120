package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/view/desk"
)

var (
	// leastSize leaves room for a title bar on a display of 800×480.
	leastSize = fyne.NewSize(780, 440)
	usualSize = fyne.NewSize(1300, 690)
)

// Under roomyWidth the panels beside the chat share one set of tabs, and some figures
// and icons are left out.
const roomyWidth = 1220

// pane returns a divider that the operator can drag, and whose place is kept by name.
func (w *mainWindow) pane(name string, usual float64, split *container.Split) *container.Split {
	split.Offset = usual
	if w.narrow {
		name += ", narrow"
	}
	if kept, moved := w.desk.Snapshot().Preferences.Pane(name); moved {
		split.Offset = kept
	}
	w.panes[name] = split
	return split
}

func (w *mainWindow) rememberPanes() {
	w.desk.Settings.Prefer(func(p *desk.Preferences) {
		for name, split := range w.panes {
			p.Panes[name] = split.Offset
		}
	})
}

// arrange puts the views together, for a narrow window or a roomy one.
func (w *mainWindow) arrange(narrow bool) {
	if w.panes != nil {
		w.rememberPanes()
	}
	w.narrow, w.panes = narrow, map[string]*container.Split{}
	w.header.fit(narrow)
	w.readings.fit(narrow)
	w.signal.fit(narrow)
	w.heard.fit(narrow)
	for _, panel := range []fyne.CanvasObject{w.sender.root, w.gallery.root, w.heard.root} {
		panel.Show() // Tabs hide those that are not in front.
	}
	tabs := []*container.TabItem{container.NewTabItem("Received", w.gallery.root), container.NewTabItem("Heard", w.heard.root)}
	var beside fyne.CanvasObject
	if narrow {
		w.tabs = container.NewAppTabs(append([]*container.TabItem{container.NewTabItem("Transmit", w.sender.root)}, tabs...)...)
		beside = w.tabs
	} else {
		w.tabs = container.NewAppTabs(tabs...)
		beside = w.pane("transmit", 0.5, container.NewHSplit(w.sender.root, w.tabs))
	}
	for _, panel := range []*fyne.Container{w.gallery.root, w.heard.root} {
		showTitle(panel, false)
	}
	showTitle(w.sender.root, !narrow)
	showTitle(w.chat.root, !narrow)
	operate := w.pane("chat", 0.42, container.NewHSplit(w.chat.root, beside))
	w.pages = []fyne.CanvasObject{
		operate, w.beacon.arrange(narrow), w.satellites.arrange(narrow), w.passes.arrange(narrow),
		w.tests.root, w.form.root, w.guide.root,
	}
	w.pageStack = container.NewStack(append(w.pages[:len(w.pages):len(w.pages)], w.sheet.root)...)
	w.showPage(w.page)
}

// stack puts the plots over the page, where there is room and a use for them.
func (w *mainWindow) stack() {
	lower := fyne.CanvasObject(column([]float32{0, 1}, w.messages.root, w.pageStack))
	wanted := w.page == pageOperate || w.page == pageSatellites || !w.narrow && (w.page == pageTest || w.page == pagePasses)
	w.showsPlots = w.sheet.close == nil && wanted || w.sheet.question != nil
	if w.showsPlots {
		w.rememberPanes()
		upper := column([]float32{1, 0}, container.New(squareBeside{}, w.signal.root, w.constellation.root), w.player.root)
		name, share := "plots", 0.46
		if w.narrow && w.page == pageSatellites {
			name, share = "satellites' plots", 0.36 // Its lists have more need of what little height there is.
		}
		lower = w.pane(name, share, container.NewVSplit(upper, lower))
	}
	w.readings.root.Hidden = !w.showsPlots && w.narrow
	w.root.Objects = []fyne.CanvasObject{w.header.root, w.readings.root, lower}
	w.root.Refresh()
	w.banner.root.Refresh()
}

// frame holds the views, and lets the window shrink to leastSize whatever they need now.
func (w *mainWindow) frame() fyne.CanvasObject {
	const margin = 2
	return container.New(byHand{leastSize, func(size fyne.Size) {
		if narrow := size.Width < roomyWidth; narrow != w.narrow {
			w.arrange(narrow)
		}
		place(w.root, margin, margin, size.Width-2*margin, size.Height-2*margin)
		place(w.banner.root, margin, margin, size.Width-2*margin, size.Height-2*margin)
	}}, w.root, w.banner.root)
}

// openingSize returns the size that the window was left at, as far as the screen holds it.
func openingSize(p desk.Preferences, screen fyne.Size) fyne.Size {
	// The window's own frame and title bar are not part of its size.
	const border, titleBar = 8, 36
	size := usualSize
	if p.Width > 0 && p.Height > 0 {
		size = fyne.NewSize(p.Width, p.Height)
	}
	if screen.Width > 0 {
		size = size.Min(screen.SubtractWidthHeight(border, titleBar))
	}
	return size.Max(leastSize)
}
