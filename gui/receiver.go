package gui

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// receiverPanel has all that concerns listening by ear. It opens below the waterfall, and is built only then.
type receiverPanel struct {
	*widget.PopUp
	desk     *desk.Desk
	form     *fyne.Container
	memories *fyne.Container
	listed   []desk.Memory
	// followers each keep one control up to date.
	followers []func(*desk.Snapshot)
}

func (v *signalView) showReceiver() {
	p := &receiverPanel{
		desk: v.desk, form: container.New(layout.NewFormLayout()), memories: container.NewGridWithColumns(3),
	}
	ways := buttonsFor(p, desk.Ways(), desk.WayName, (*desk.Snapshot).Way, v.desk.Tuning.Listen)
	p.addLevel("Volume", "listen.volume_db", 10, func(l settings.Listen) float64 { return l.VolumeDB })
	p.addFilter()
	p.add("AGC", buttonsFor(p, []string{"slow", "fast", "off"},
		func(agc string) string { return strings.ToUpper(agc[:1]) + agc[1:] },
		func(s *desk.Snapshot) string { return s.Active.Listen.AGC },
		func(agc string) error { return p.desk.Tuning.Adjust("listen.agc", agc) }))
	p.add("Step", buttonsFor(p, []float64{10, 100, 500, 1000, 5000}, shortHz,
		func(s *desk.Snapshot) float64 { return s.Active.Listen.StepHz },
		func(hz float64) error { return p.desk.Tuning.Adjust("listen.step", settings.FormatHz(hz)) }))
	p.addLevel("Own echo", "listen.echo_db", 0, func(l settings.Listen) float64 { return l.EchoDB })
	content := container.NewVBox(row([]float32{1, 0}, ways, atLeast(70, p.newStoreButton())), p.form, p.memories)
	p.PopUp, v.receiver = v.newPanel(atLeast(420, content)), p
	p.update(new(v.desk.Snapshot()))
	p.ShowAtRelativePosition(fyne.NewPos(0, v.controls.Size().Height), v.controls)
}

// newPanel gives a pop-up an edge, without which it melts into the page in the dark theme.
func (v *signalView) newPanel(content fyne.CanvasObject) *widget.PopUp {
	edge := fill(colourPanel)
	edge.StrokeColor, edge.StrokeWidth = colourDim, 1
	return widget.NewPopUp(container.NewStack(edge, inset(gap, gap, content)), v.window.Canvas())
}

func shortHz(hz float64) string {
	if hz < 1000 {
		return settings.FormatHz(hz)
	}
	return strconv.FormatFloat(hz/1000, 'f', -1, 64) + " kHz"
}

func (p *receiverPanel) add(name string, control fyne.CanvasObject) {
	p.form.Objects = append(p.form.Objects, widget.NewLabel(name), control)
}

// buttonsFor returns a button for each choice, of which the one in force is lit.
func buttonsFor[T comparable](
	p *receiverPanel, choices []T, name func(T) string, current func(*desk.Snapshot) T, choose func(T) error,
) fyne.CanvasObject {
	buttons := container.NewGridWithRows(1)
	for _, choice := range choices {
		button := widget.NewButton(name(choice), func() { p.desk.Report(choose(choice)) })
		buttons.Objects = append(buttons.Objects, button)
		p.followers = append(p.followers, func(s *desk.Snapshot) {
			setImportance(button, current(s) == choice, widget.MediumImportance)
		})
	}
	return buttons
}

// position is where a slider stands, within what range, and how that reads.
type position struct {
	value, least, most, step float64
	reading                  string
}

func (p *receiverPanel) addSlider(name, key string, at func(settings.Listen) position) {
	slider, reading := widget.NewSlider(0, 1), widget.NewLabel("")
	slider.OnChanged = func(to float64) { p.desk.Report(p.desk.Tuning.Adjust(key, strconv.FormatFloat(to, 'f', 0, 64))) }
	p.add(name, row([]float32{1, 0}, slider, atLeast(72, reading)))
	var shown position
	p.followers = append(p.followers, func(s *desk.Snapshot) {
		if now := at(s.Active.Listen); now != shown {
			shown, slider.Min, slider.Max, slider.Step = now, now.least, now.most, now.step
			slider.Value = min(max(now.value, now.least), now.most) // SetValue would act on it.
			slider.Refresh()
			reading.SetText(now.reading)
		}
	})
}

func (p *receiverPanel) addLevel(name, key string, mostDB float64, level func(settings.Listen) float64) {
	p.addSlider(name, key, func(l settings.Listen) position {
		at := position{level(l), settings.MutedDB, mostDB, 1, fmt.Sprintf("%.0f dB", level(l))}
		if at.value <= settings.MutedDB {
			at.reading = "muted"
		}
		return at
	})
}

func (p *receiverPanel) addFilter() {
	p.addSlider("Filter", "listen.width", func(l settings.Listen) position {
		given := func(askedHz float64) float64 {
			l.WidthHz = askedHz
			lowHz, highHz := l.PassbandHz()
			return math.Round(highHz - lowHz)
		}
		widthHz := given(l.WidthHz)
		return position{widthHz, given(1), given(math.Inf(1)), 50, shortHz(widthHz)}
	})
}

func (p *receiverPanel) newStoreButton() *widget.Button {
	store := widget.NewButton("Store", func() { p.desk.Report(p.desk.Settings.ToggleMemory()) })
	p.followers = append(p.followers, func(s *desk.Snapshot) {
		text := "Store"
		if slices.Contains(s.Preferences.Memories, s.Here()) {
			text = "Forget"
		}
		setButton(store, text)
		setEnabled(store, s.Tuned())
	})
	return store
}

func (p *receiverPanel) update(s *desk.Snapshot) {
	for _, follow := range p.followers {
		follow(s)
	}
	if !slices.Equal(p.listed, s.Preferences.Memories) {
		p.listed, p.memories.Objects = s.Preferences.Memories, nil
		for _, m := range p.listed {
			p.memories.Add(widget.NewButton(m.String(), func() { p.desk.Report(p.desk.Tuning.Recall(m)) }))
		}
		p.Resize(p.MinSize())
	}
	for i, object := range p.memories.Objects {
		if button, ok := object.(*widget.Button); ok {
			setImportance(button, p.listed[i] == s.Here(), widget.MediumImportance)
		}
	}
}
