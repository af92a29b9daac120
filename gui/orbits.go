package gui

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// orbitsForm takes what passes are predicted from. Each change is saved at once.
type orbitsForm struct {
	root                  fyne.CanvasObject
	box                   *fyne.Container
	lacks, outcome, about *widget.Label
	place                 *entry
	set, download, file   *widget.Button
	fresh                 *widget.Check
	savedPlace            string
	savedFresh            bool
}

func newOrbitsForm(w *mainWindow) *orbitsForm {
	f := &orbitsForm{
		lacks: paragraph(""), outcome: paragraph(""), about: note(""), place: w.newEntry("JO22, or 52.1,5.25"),
	}
	f.lacks.TextStyle.Bold, f.about.SizeName = true, theme.SizeNameCaptionText
	orbits := w.desk.Orbits
	f.place.OnSubmitted = func(text string) {
		w.window.Canvas().Unfocus()
		w.background(func() error { return orbits.SetPlace(text) })
	}
	f.set = widget.NewButton("Set", func() { f.place.OnSubmitted(f.place.Text) })
	f.download = widget.NewButtonWithIcon("Download", theme.DownloadIcon(), func() { w.background(orbits.Download) })
	f.file = widget.NewButtonWithIcon("File…", theme.FolderOpenIcon(), func() {
		w.chooseFile("Choose a file of elements: OMM or TLE", func(path string) {
			w.background(func() error { return orbits.UseFile(path) })
		})
	})
	f.fresh = widget.NewCheck("Download by itself", func(on bool) {
		w.background(func() error { return orbits.KeepFresh(on) })
	})
	f.box = container.NewVBox(f.lacks, container.New(layout.NewFormLayout(),
		widget.NewLabel("Your place"), row([]float32{1, 0}, f.place, f.set),
		widget.NewLabel("Elements"), container.NewHBox(f.download, f.file, f.fresh)), f.outcome, f.about)
	f.root = container.NewVScroll(f.box)
	return f
}

func (f *orbitsForm) update(s *desk.Snapshot) {
	forecast, orbits := cmp.Or(s.Forecast, &desk.Forecast{}), s.Settings.Orbits
	if place := cmp.Or(s.Settings.Position, s.Settings.Locator); place != f.savedPlace {
		f.savedPlace = place
		f.place.SetText(place)
	}
	if orbits.Download != f.savedFresh {
		f.savedFresh = orbits.Download
		setChecked(f.fresh, orbits.Download)
	}
	lacks, outcome := forecast.Lacks, s.Downloaded
	if s.Watching {
		lacks = "Stop watching to change these."
	}
	f.outcome.Importance = widget.SuccessImportance
	if s.Downloading {
		f.outcome.Importance, outcome = widget.MediumImportance, "Downloading…"
	} else if s.DownloadFailed {
		f.outcome.Importance = widget.WarningImportance
	}
	setLabel(f.lacks, lacks)
	setVisible(f.box, f.lacks, lacks != "")
	setLabel(f.outcome, outcome)
	setVisible(f.box, f.outcome, outcome != "")
	about := "Download fetches them from " + cmp.Or(orbits.URL, "CelesTrak") + "."
	if orbits.Elements != "" {
		about = "They are read from " + orbits.Elements + ". Download puts " + cmp.Or(orbits.URL, "CelesTrak") +
			"'s in their place."
	}
	setLabel(f.about, safetext.Line(about)+report.When(forecast.Elements != "", "\n"+forecast.Elements))
	for _, control := range []fyne.Disableable{f.place, f.set, f.file, f.fresh} {
		setEnabled(control, !s.Watching)
	}
	setEnabled(f.download, !s.Downloading && !s.Watching)
}

// ticks chooses the satellites that are listed and watched.
type ticks struct {
	root     *fyne.Container
	grid     *widget.GridWrap
	hint     *widget.Label
	none     *widget.Button
	forecast *desk.Forecast
	watching bool
}

func newTicks(w *mainWindow) *ticks {
	t := &ticks{hint: oneLine(), forecast: &desk.Forecast{}}
	t.hint.Importance = widget.LowImportance
	t.none = widget.NewButton("Untick all", func() { w.background(w.desk.Orbits.UntickAll) })
	t.grid = widget.NewGridWrap(func() int { return len(t.forecast.Names) },
		func() fyne.CanvasObject { return widget.NewCheck("MMMMMMMMMM", nil) },
		func(i int, object fyne.CanvasObject) {
			if check, ok := object.(*widget.Check); ok {
				name := t.forecast.Names[i]
				check.Text, check.Checked = shorten(safetext.Line(name), 17), slices.Contains(t.forecast.Ticked, name)
				check.OnChanged = func(on bool) { w.background(func() error { return w.desk.Orbits.Tick(name, on) }) }
				setEnabled(check, !t.watching)
				check.Refresh()
			}
		})
	t.root = column([]float32{0, 1}, row([]float32{1, 0}, t.hint, t.none), t.grid)
	return t
}

func (t *ticks) update(s *desk.Snapshot) {
	if s.Forecast == nil || s.Forecast == t.forecast && s.Watching == t.watching {
		return
	}
	t.forecast, t.watching = s.Forecast, s.Watching
	hint := "Those that are ticked are listed and watched."
	switch {
	case t.watching:
		hint = "Stop watching to change these."
	case len(t.forecast.Names) == 0:
		hint = "Satellites are listed once there are elements."
	case len(t.forecast.Ticked) == 0:
		hint = "With none ticked, all are listed and watched."
	}
	setLabel(t.hint, hint)
	setEnabled(t.none, !t.watching && len(t.forecast.Ticked) > 0)
	t.grid.Refresh()
}
