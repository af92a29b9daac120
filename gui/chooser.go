package gui

import (
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// chooser picks what to receive: a satellite from a list that can be searched, or a mode.
type chooser struct {
	window *mainWindow
	search *entry
	byMode *widget.Select
	about  *widget.Label
	table  *table

	rows []desk.SatelliteRow
	// own and chosen are what is on show, unless stale is set.
	own    *settings.OwnSatellites
	chosen desk.Satellite
	stale  bool
	// awaitsFrames is set from a choice until its first frame.
	awaitsFrames bool
}

func newChooser(w *mainWindow) *chooser {
	c := &chooser{window: w, search: w.newEntry("Search: name, MHz, mode"), about: note(""), stale: true}
	c.about.SizeName = theme.SizeNameCaptionText
	columns := []tableColumn{{"Satellite", 0.3}, {"MHz", 0.14}, {"Mode", 0.35}, {"State", 0.21}}
	c.table = newTable(w, columns, 380, func() int { return len(c.rows) }, func(i int) []string {
		return []string{c.rows[i].Name, c.rows[i].MHz, c.rows[i].Downlinks, c.rows[i].State}
	})
	c.table.ink = c.ink
	letGo := c.table.list.OnSelected
	c.table.list.OnSelected = func(i int) {
		letGo(i)
		c.choose(c.rows[i].Satellite)
	}
	c.search.OnChanged = func(string) {
		c.list(new(w.desk.Snapshot()))
		c.table.list.ScrollToTop()
	}
	c.search.OnSubmitted = func(string) {
		if len(c.rows) > 0 {
			c.table.list.Select(0)
		}
	}
	modes := desk.ReceiveModes()
	var labels []string
	for _, mode := range modes {
		labels = append(labels, mode.Label())
	}
	c.byMode = widget.NewSelect(labels, func(label string) { c.choose(modes[slices.Index(labels, label)]) })
	c.byMode.PlaceHolder = "By mode…"
	c.list(new(w.desk.Snapshot()))
	return c
}

func (c *chooser) arrange(narrow bool) fyne.CanvasObject {
	about := container.NewVScroll(c.about)
	if narrow {
		beside := column([]float32{0, 0, 1}, c.search, c.byMode, about)
		both := row([]float32{0, 1}, atLeast(230, beside), c.table.root)
		return container.NewStack(backdrop(colourPanel), inset(4, 6, both))
	}
	about.SetMinSize(fyne.NewSize(0, 4*tableLineHeight()))
	top := row([]float32{1, 0}, c.search, atLeast(190, c.byMode))
	return card("Satellite or mode", column([]float32{0, 1, 0}, top, c.table.root, about))
}

func (c *chooser) ink(i int) color.Color {
	switch row := c.rows[i]; {
	case row.Is(c.chosen):
		return colourAccent
	case row.Promising:
		return colourText
	}
	return colourDim
}

func (c *chooser) list(s *desk.Snapshot) {
	c.rows, c.own = s.Satellites(c.search.Text), s.Settings.Own
	c.table.list.Refresh()
}

func (c *chooser) choose(choice desk.Satellite) {
	w := c.window
	c.awaitsFrames = true
	w.open(func() error {
		defer w.later(func() { c.stale = true }) // A choice that was refused must not stay on show.
		return w.desk.Tuning.ChooseSatellite(choice)
	})
}

func (c *chooser) update(s *desk.Snapshot) {
	if s.Settings.Own != c.own {
		c.stale = true
		c.list(s)
	}
	if chosen := s.Chosen(); c.stale || chosen != c.chosen {
		c.stale, c.chosen = false, chosen
		setChoice(c.byMode, chosen.Label())
		setLabel(c.about, s.About(chosen))
		c.table.list.Refresh()
	}
}
