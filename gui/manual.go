package gui

import (
	"fmt"
	"net/url"

	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/manual"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// manualPages are whole pages, since Windows drops the anchor from the address of a file.
var manualPages = map[int]string{
	pageOperate:    "docs/reference/window.md",
	pageSatellites: "docs/reference/satellites.md",
	pageTest:       "docs/tasks/cable-test.md",
	pageSettings:   "docs/reference/settings.md",
	pageBeacon:     "docs/reference/hsmodem.md",
	pagePasses:     "docs/reference/passes.md",
	pageGuide:      manual.FrontPage,
}

// openManual has the browser show the manual, and returns a label that says where that is. A browser that fails to
// start does not always tell us.
func (w *mainWindow) openManual() *widget.Label {
	page, label := manualPages[w.page], paragraph("Opening the manual…")
	if w.page == pageOperate && w.desk.Snapshot().Source == desk.None {
		page = manual.FrontPage
	}
	label.Selectable = true
	w.jobs.Go(func() {
		path, err := manual.Publish(page)
		text := "The manual opens in your web browser. If it does not, open this file: " + path
		if err != nil {
			text = fmt.Sprintf("The manual cannot be shown: %v.", err)
		} else if w.app.OpenURL(&url.URL{Opaque: path}) != nil { // Every system's opener takes a plain path.
			text = "No web browser has opened. To read the manual, open this file: " + path
		}
		w.later(func() {
			label.SetText(text)
			w.sheet.root.Refresh() // The label may have grown.
		})
	})
	return label
}
