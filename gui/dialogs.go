package gui

import (
	"cmp"
	"io"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"
)

// File choosers get windows of their own: over the main one, they would block the
// stop button.

func (w *mainWindow) sideWindow(title string) fyne.Window {
	window := w.app.NewWindow(title)
	w.bindKeys(window)
	return window
}

// showDialog runs a file dialog, which calls done when it ends.
func (w *mainWindow) showDialog(title string, build func(parent fyne.Window, done func()) *dialog.FileDialog) {
	size := fyne.NewSize(820, 540)
	window := w.sideWindow(title)
	window.SetContent(widget.NewLabel(""))
	window.Resize(size)
	window.SetFixedSize(true)
	d := build(window, window.Close)
	d.SetView(dialog.ListView)
	window.Show()
	d.Show()
	d.Resize(size)
}

func (w *mainWindow) chooseFile(title string, chosen func(path string)) {
	w.showDialog(title, func(parent fyne.Window, done func()) *dialog.FileDialog {
		return dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
			done()
			if w.desk.Report(err); file != nil && err == nil {
				w.desk.Report(file.Close())
				chosen(file.URI().Path())
			}
		}, parent)
	})
}

func (w *mainWindow) chooseFolder(title string, chosen func(path string)) {
	w.showDialog(title, func(parent fyne.Window, done func()) *dialog.FileDialog {
		return dialog.NewFolderOpen(func(folder fyne.ListableURI, err error) {
			done()
			if w.desk.Report(err); folder != nil {
				chosen(folder.Path())
			}
		}, parent)
	})
}

func (w *mainWindow) saveFile(title, name string, write func(io.Writer) error) {
	w.showDialog(title, func(parent fyne.Window, done func()) *dialog.FileDialog {
		d := dialog.NewFileSave(func(file fyne.URIWriteCloser, err error) {
			done()
			if w.desk.Report(err); file != nil && err == nil {
				w.background(func() error { return cmp.Or(write(file), file.Close()) })
			}
		}, parent)
		d.SetFileName(name)
		return d
	})
}
