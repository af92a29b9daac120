package gui

import (
	"slices"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
)

// Most of what it costs to build a window goes on shaping the same words and parsing the same icons. So the tests'
// windows share one driver, which measures each text once, and have blank icons. Every size stays as it is.

var (
	sharedApp = test.NewApp()
	measured  = map[measurement]textSize{}
	blankIcon = fyne.NewStaticResource("blank.svg", []byte(`<svg viewBox="0 0 1 1"/>`))
)

type measurement struct {
	text  string
	size  float32
	style fyne.TextStyle
}

type textSize struct {
	fyne.Size
	baseline float32
}

type (
	quickApp struct {
		fyne.App
		settings *quickSettings
		driver   *quickDriver
	}
	// quickDriver also notes what would make a real window repaint.
	quickDriver struct {
		fyne.Driver
		refreshes  atomic.Int64
		animations []*fyne.Animation
	}
	// quickSettings takes a theme without dropping the fonts. A window is built anew for each theme anyway.
	quickSettings struct {
		fyne.Settings
		theme fyne.Theme
	}
	blankIcons struct{ fyne.Theme }
)

// newTestApp returns the current application, whose windows are closed when the test ends.
func newTestApp(tb testing.TB) fyne.App {
	driver := &quickDriver{Driver: sharedApp.Driver()}
	app := &quickApp{sharedApp, &quickSettings{sharedApp.Settings(), test.Theme()}, driver}
	fyne.SetCurrentApp(app)
	tb.Cleanup(func() {
		for len(app.Driver().AllWindows()) > 0 {
			app.Driver().AllWindows()[0].Close()
		}
	})
	return app
}

func (a *quickApp) Driver() fyne.Driver     { return a.driver }
func (a *quickApp) Settings() fyne.Settings { return a.settings }

func (s *quickSettings) Theme() fyne.Theme         { return s.theme }
func (s *quickSettings) SetTheme(theme fyne.Theme) { s.theme = blankIcons{theme} }

func (blankIcons) Icon(fyne.ThemeIconName) fyne.Resource { return blankIcon }

func (d *quickDriver) CanvasForObject(object fyne.CanvasObject) fyne.Canvas {
	d.refreshes.Add(1)
	return d.Driver.CanvasForObject(object)
}

func (d *quickDriver) StartAnimation(a *fyne.Animation) {
	d.animations = append(d.animations, a)
	d.Driver.StartAnimation(a)
}

func (d *quickDriver) StopAnimation(a *fyne.Animation) {
	d.animations = slices.DeleteFunc(d.animations, func(running *fyne.Animation) bool { return running == a })
}

func (d *quickDriver) RenderedTextSize(
	text string, size float32, style fyne.TextStyle, font fyne.Resource,
) (fyne.Size, float32) {
	key := measurement{text, size, style}
	known, ok := measured[key]
	if !ok {
		known.Size, known.baseline = d.Driver.RenderedTextSize(text, size, style, font)
		measured[key] = known
	}
	return known.Size, known.baseline
}
