package gui

import (
	"cmp"
	"io"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// sideWindow is a window beside the main one, which it may cover on a small screen.
// So it has a Stop of its own.
type sideWindow struct {
	fyne.Window
	main *mainWindow
}

func (w *mainWindow) sideWindow(title string) fyne.Window {
	window := w.app.NewWindow(title)
	window.Canvas().SetOnTypedKey(func(key *fyne.KeyEvent) {
		if key.Name == fyne.KeyEscape {
			window.Close()
		}
	})
	return sideWindow{window, w}
}

func (s sideWindow) SetContent(content fyne.CanvasObject) {
	stop := widget.NewButtonWithIcon("Stop transmitting", theme.MediaStopIcon(), s.main.desk.Stop)
	s.Window.SetContent(container.NewBorder(container.NewHBox(layout.NewSpacer(), stop), nil, nil, nil, content))
}

func (s sideWindow) Resize(size fyne.Size) { s.Window.Resize(size.Min(s.main.window.Canvas().Size())) }

// showDialog runs a file dialog, which calls done when it ends. Fyne shows it in a
// modal pop-up, from which it is moved to a sheet.
func (w *mainWindow) showDialog(title string, build func(parent fyne.Window, done func()) *dialog.FileDialog) {
	d := build(w.window, w.closeSheet)
	d.SetView(dialog.ListView)
	d.Show()
	if popUp, ok := w.window.Canvas().Overlays().Top().(*widget.PopUp); ok {
		popUp.Hide()
		// Scrolling keeps the dialog's least size from pushing its buttons off a small screen.
		w.showSheet(title, container.NewScroll(popUp.Content))
	}
}

func (w *mainWindow) chooseFile(title string, chosen func(path string)) {
	w.showDialog(title, func(parent fyne.Window, done func()) *dialog.FileDialog {
		return dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
			done()
			w.desk.Report(err)
			if file != nil && err == nil {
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
			w.desk.Report(err)
			if folder != nil {
				chosen(folder.Path())
			}
		}, parent)
	})
}

func (w *mainWindow) saveFile(title, name string, write func(io.Writer) error) {
	w.showDialog(title, func(parent fyne.Window, done func()) *dialog.FileDialog {
		d := dialog.NewFileSave(func(file fyne.URIWriteCloser, err error) {
			done()
			w.desk.Report(err)
			if file != nil && err == nil {
				w.background(func() error { return cmp.Or(write(file), file.Close()) })
			}
		}, parent)
		d.SetFileName(name)
		return d
	})
}
