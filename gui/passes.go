package gui

import (
	"image/color"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// The tabs of the Passes page.
const (
	tabComing = iota
	tabPast
	tabTicks
	tabOrbits
)

// textBesideWidth is that of the text beside the plot or a past pass's image.
const textBesideWidth = 280

// passesPage lists the passes of satellites, plots one, and starts and stops a watch.
type passesPage struct {
	root, left, right, sky *fyne.Container
	window                 *mainWindow
	tabs                   *container.AppTabs
	table                  *table
	plot                   *skyPlot
	headline               *widget.Label
	details                *widget.Label
	cautions               *widget.Label
	watch, listen          *widget.Button
	past                   *pastPasses
	ticks                  *ticks
	orbits                 *orbitsForm

	passes []desk.Pass
	rows   []passRow
	// picked is the pass that was clicked, and shown the one that is plotted. Either may have no Orbit.
	picked, shown desk.Pass
	// drawn is what the page was last drawn for, and asked is set while it has turned to Orbits by itself.
	drawn passesKey
	asked bool
}

type passRow struct {
	cells [5]string
	ink   color.Color
}

// passesKey changes once a second, unless the operator does something.
type passesKey struct {
	now      time.Time
	forecast *desk.Forecast
	run      int
	watching bool
}

func newPassesPage(w *mainWindow) *passesPage {
	p := &passesPage{
		window: w, plot: newSkyPlot(), headline: oneLine(), details: paragraph(""), cautions: paragraph(""),
		past: newPastPasses(w), ticks: newTicks(w), orbits: newOrbitsForm(w),
	}
	p.headline.TextStyle.Bold, p.cautions.Importance = true, widget.WarningImportance
	p.cautions.SizeName = theme.SizeNameCaptionText
	columns := []tableColumn{{"Satellite", 0.2}, {"Rises, UTC", 0.15}, {"When", 0.19}, {"Top", 0.07}, {"Pass", 0.39}}
	p.table = newTable(w, columns, 400, func() int { return len(p.rows) },
		func(i int) []string { return p.rows[i].cells[:] })
	p.table.ink = func(i int) color.Color { return p.rows[i].ink }
	letGo := p.table.list.OnSelected
	p.table.list.OnSelected = func(i int) {
		letGo(i)
		p.picked, p.drawn = p.passes[i], passesKey{}
	}
	p.watch = widget.NewButton("Start watching", p.toggleWatch)
	p.listen = widget.NewButton("Tune to it", p.tune)
	p.tabs = container.NewAppTabs(container.NewTabItem("Coming", p.table.root), container.NewTabItem("Past", p.past.list),
		container.NewTabItem("Choose", p.ticks.root), container.NewTabItem("Orbits", p.orbits.root))
	bar := container.NewHBox(atLeast(125, p.watch), p.listen, layout.NewSpacer(),
		widget.NewButtonWithIcon("Simulate a pass", theme.MediaPlayIcon(), w.tryPass))
	p.left = column([]float32{1, 0, 0}, p.tabs, p.cautions, bar)
	p.sky = container.NewStack()
	p.right = container.NewStack(p.sky, p.past.detail)
	p.past.detail.Hide()
	p.root = container.NewStack()
	return p
}

// arrange puts the text beside the plot in a roomy window, whose page is low and wide.
func (p *passesPage) arrange(narrow bool) fyne.CanvasObject {
	details, share := container.NewVScroll(p.details), 0.52
	p.details.SizeName = theme.SizeNameText
	p.past.arrange(narrow)
	if narrow {
		p.details.SizeName = theme.SizeNameCaptionText
		details.SetMinSize(fyne.NewSize(0, 5*tableLineHeight()+gap))
		p.sky.Objects, share = []fyne.CanvasObject{column([]float32{0, 1, 0}, p.headline, p.plot.root, details)}, 0.66
	} else {
		text := atLeast(textBesideWidth, column([]float32{0, 1}, p.headline, details))
		p.sky.Objects = []fyne.CanvasObject{row([]float32{1, 0}, p.plot.root, text)}
	}
	p.details.Refresh()
	panel := func(content fyne.CanvasObject) fyne.CanvasObject {
		return container.NewStack(backdrop(colourPanel), inset(4, 6, content))
	}
	p.root.Objects = []fyne.CanvasObject{p.window.pane("passes", share, container.NewHSplit(panel(p.left), panel(p.right)))}
	return p.root
}

// tryPass has the simulator give a pass, and shows it.
func (w *mainWindow) tryPass() {
	w.showPage(pagePasses)
	w.background(w.desk.Watch.Simulate)
}

func (p *passesPage) toggleWatch() {
	if w := p.window; w.desk.Snapshot().Watching {
		w.background(w.desk.Watch.End)
	} else {
		w.background(w.desk.Watch.Begin)
	}
}

func (p *passesPage) tune() {
	s := p.window.desk.Snapshot()
	if choice, ok := s.TuningOf(p.shown); ok {
		p.window.satellites.chooser.choose(choice)
	}
}

func (p *passesPage) update(s *desk.Snapshot) {
	if w := p.window; w.page != pagePasses || w.sheet.close != nil {
		return
	}
	p.orbits.update(s)
	p.ticks.update(s)
	p.past.update(s)
	past := p.tabs.SelectedIndex() == tabPast
	setVisible(p.right, p.past.detail, past)
	setVisible(p.right, p.sky, !past)
	if key := (passesKey{s.SkyTime(), s.Forecast, s.Run, s.Watching}); key != p.drawn {
		if key.watching && !p.drawn.watching && !p.drawn.now.IsZero() {
			p.tabs.SelectIndex(tabComing)
		}
		p.drawn = key
		p.draw(s, key.now)
	}
	cautions := shorten(s.SkyCautions(), 240)
	setLabel(p.cautions, cautions)
	setVisible(p.left, p.cautions, cautions != "" && p.tabs.SelectedIndex() == tabComing)
}

// ask turns to Orbits when something lacks there, and back once it has been given.
func (p *passesPage) ask(lacking bool) {
	if lacking != p.asked {
		p.asked = lacking
		p.tabs.SelectIndex(map[bool]int{true: tabOrbits, false: tabComing}[lacking])
	}
}

func (p *passesPage) draw(s *desk.Snapshot, now time.Time) {
	p.ask(!s.Watching && s.Forecast != nil && s.Forecast.Lacks != "")
	p.passes = s.Passes(now)
	p.shown = p.toShow(s.Chosen().Name)
	rows := make([]passRow, len(p.passes))
	for i, pass := range p.passes {
		rows[i] = passRow{pass.Cells(now), p.ink(pass)}
	}
	if !slices.Equal(rows, p.rows) {
		p.rows = rows
		p.table.list.Refresh()
	}
	headline, details, tunable := "No pass in the next 24 hours", []string(nil), false
	if p.shown.Orbit != nil {
		headline, details = p.shown.Headline(now), s.Details(p.shown, now)
		_, tunable = s.TuningOf(p.shown)
	} else if p.asked || !s.Watching && s.Forecast == nil {
		headline = "No passes yet"
	}
	setLabel(p.headline, headline)
	setLabel(p.details, strings.TrimSpace(strings.Join(append(details, s.RotatorState()), "\n")))
	p.plot.show(p.shown.Pass, now)
	setEnabled(p.listen, tunable && !s.Watching)
	setButton(p.watch, map[bool]string{true: "Stop watching", false: "Start watching"}[s.Watching])
	setImportance(p.watch, !p.asked, widget.MediumImportance)
}

// toShow returns the pass that was clicked, one that is being received, the next of a satellite, or else the first.
func (p *passesPage) toShow(tunedTo string) desk.Pass {
	for _, suits := range []func(desk.Pass) bool{
		p.picked.Is,
		func(pass desk.Pass) bool { return pass.Receiving },
		func(pass desk.Pass) bool { return pass.Name == tunedTo },
		func(pass desk.Pass) bool { return pass.Skipped == "" },
	} {
		if i := slices.IndexFunc(p.passes, suits); i >= 0 {
			return p.passes[i]
		}
	}
	return desk.Pass{}
}

func (p *passesPage) ink(pass desk.Pass) color.Color {
	switch {
	case pass.Receiving:
		return colourGood
	case pass.Is(p.shown):
		return colourAccent
	case pass.Skipped != "":
		return colourDim
	}
	return colourText
}
