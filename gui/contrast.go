package gui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/scope"
)

// showDisplayControls opens the waterfall's contrast and speed below it, where they hide none of it.
func (v *signalView) showDisplayControls() {
	display := v.desk.Scope.Display()
	form := container.New(layout.NewFormLayout())
	var resets []func()
	add := func(name, unit string, value *float64, least, most, usual float64) {
		slider, reading := widget.NewSlider(least, most), widget.NewLabel(fmt.Sprintf("%.0f %s", *value, unit))
		slider.Value = *value
		slider.OnChanged = func(to float64) {
			*value = to
			reading.SetText(fmt.Sprintf("%.0f %s", to, unit))
			v.desk.Scope.SetDisplay(display)
		}
		form.Add(widget.NewLabel(name))
		form.Add(row([]float32{1, 0}, atLeast(180, slider), atLeast(80, reading)))
		resets = append(resets, func() { slider.SetValue(usual) })
	}
	usual := scope.DefaultDisplay()
	add("Floor", "dB", &display.FloorDB, -30, 30, usual.FloorDB)
	add("Range", "dB", &display.RangeDB, 10, 100, usual.RangeDB)
	add("Speed", "lines/s", &display.LinesPerSecond, 1, 50, usual.LinesPerSecond)
	reset := widget.NewButton("Reset, and measure the noise again", func() {
		for _, reset := range resets {
			reset()
		}
		v.waterfall.Relevel()
	})
	popUp := v.newPanel(container.NewVBox(form, reset))
	corner := v.controls.Size().SubtractWidthHeight(popUp.MinSize().Width, 0)
	popUp.ShowAtRelativePosition(fyne.NewPos(corner.Width, corner.Height), v.controls)
}
