package gui

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/trend"
)

// dial is the field that shows the frequency. It lies under a sheet that takes only the wheel.
type dial struct {
	widget.BaseWidget
	root  *fyne.Container
	field *entry
	desk  *desk.Desk
	// shown is what the field held before any typing, and turned what the wheel has gone towards the next step.
	shown  string
	turned float32
}

func newDial(w *mainWindow) *dial {
	d := &dial{desk: w.desk, field: w.newEntry("Tune: anywhere")}
	d.ExtendBaseWidget(d)
	d.field.OnSubmitted = func(text string) {
		w.desk.Report(w.desk.Tuning.Type(text))
		w.window.Canvas().Unfocus()
	}
	d.field.onKey = func(key *fyne.KeyEvent) bool { return d.stepBy(key.Name, fyne.KeyUp, fyne.KeyDown) }
	d.root = container.NewStack(d.field, d)
	return d
}

func (d *dial) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewWithoutLayout())
}

// stepBy reports whether a key is one of two that tune.
func (d *dial) stepBy(key, up, down fyne.KeyName) bool {
	switch key {
	case up:
		d.desk.Tuning.Step(1)
	case down:
		d.desk.Tuning.Step(-1)
	default:
		return false
	}
	return true
}

// Scrolled takes a step for each notch. A touchpad gives many small events, and Fyne magnifies large ones.
func (d *dial) Scrolled(e *fyne.ScrollEvent) {
	const notch = 10 // The least that Fyne makes of one, on any system.
	d.turned += min(max(e.Scrolled.DY, -notch), notch)
	steps := int(d.turned / notch)
	d.turned -= float32(steps * notch)
	d.desk.Tuning.Step(steps)
}

// show leaves alone only what is being typed.
func (d *dial) show(text string, focused bool) {
	if d.field.Text != text && (!focused || d.field.Text == d.shown) {
		d.field.SetText(text)
	}
	if d.field.Text == text {
		d.shown = text
	}
}

// Tapped goes to the sender of a label, or else tunes.
func (v *signalView) Tapped(at *fyne.PointEvent) {
	if sender, ok := v.labels.at(at.Position.Subtract(v.labels.root.Position())); ok {
		v.chosen(sender)
		return
	}
	v.desk.Report(v.desk.Tuning.TuneTo(v.dialFor(v.hzAt(at.Position), new(v.desk.Snapshot()))))
}

// dialFor returns the dial of a voice or a carrier at a click, or else a round one that centres the channel on it.
func (v *signalView) dialFor(clickHz float64, s *desk.Snapshot) float64 {
	stepHz := max(trend.RoundStep(v.view.width()/float64(v.plot.Size().Width)), 1)
	switch way := s.Way(); {
	case way == settings.CW:
		if hz, found := v.waterfall.Aim(v.view.lowHz, v.view.highHz).Carrier(clickHz); found {
			return math.Round(hz)
		}
	case s.DialOffsetHz() != 0:
		if hz, found := v.waterfall.Aim(v.view.lowHz, v.view.highHz).Voice(clickHz, way == settings.LSB); found {
			return hz
		}
		fallthrough
	case way == settings.FM:
		stepHz = max(stepHz, s.Active.Listen.StepHz)
	}
	return math.Round((clickHz+s.DialOffsetHz())/stepHz) * stepHz
}

// Scrolled zooms about the pointer. For someone who listens by ear it tunes, unless Ctrl is down.
func (v *signalView) Scrolled(e *fyne.ScrollEvent) {
	keys, ok := fyne.CurrentApp().Driver().(desktop.Driver)
	zooms := ok && keys.CurrentKeyModifiers()&fyne.KeyModifierShortcutDefault != 0
	if v.byEar && !zooms {
		v.dial.Scrolled(e)
	} else if e.Scrolled.DY != 0 {
		v.zoom(math.Pow(zoomStep, math.Copysign(0.5, -float64(e.Scrolled.DY))), v.hzAt(e.Position))
	}
}
