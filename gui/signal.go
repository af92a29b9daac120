package gui

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/scope"
	"github.com/qomodem/qomodem/internal/view/trend"
)

const (
	spectrumShare = 0.32 // of the plot's height
	zoomStep      = 2
	minViewHz     = 500
)

// signalView is the spectrum over the waterfall, with the controls for tuning.
// Its frequencies are those on the air if the input is tuned, or else the input's.
type signalView struct {
	widget.BaseWidget
	root, plot, controls *fyne.Container
	desk                 *desk.Desk
	window               fyne.Window
	waterfall            *waterfall
	axis                 axis
	labels               *bandLabels
	chosen               func(desk.Sender)
	passband             *canvas.Rectangle
	frequency            *entry
	anywhere             *widget.Button
	monitor, record      *widget.Button
	beacon               *widget.Label

	display      scope.Display // that the scale was drawn for
	view, limits span
	marked       span
	onAir        bool // whether the frequencies are those on the air
	followed     int  // the run whose signal was last brought into view
	// shown says what the view was chosen for.
	shown struct {
		run             int
		mode, recording string
	}
}

func newSignalView(w *mainWindow) *signalView {
	v := &signalView{
		desk: w.desk, window: w.window, waterfall: newWaterfall(), axis: newAxis(), beacon: oneLine(),
		labels: newBandLabels(), chosen: w.goTo,
		passband: canvas.NewRectangle(faded(screenText, 0x16)), frequency: w.newEntry("Tune: anywhere"),
	}
	v.ExtendBaseWidget(v)
	v.passband.StrokeColor, v.passband.StrokeWidth = faded(screenText, 0x60), 1
	v.beacon.SizeName = theme.SizeNameCaptionText
	v.view = span{0, 4000}
	v.limits = v.view
	v.plot = container.New(byHand{fyne.NewSize(200, 80), v.layOut},
		canvas.NewRectangle(colourScreen), v.waterfall.spectrum.object, v.waterfall.history.object, v.axis.root, v.passband,
		v.labels.root)

	v.frequency.OnSubmitted = func(text string) {
		v.tune(text)
		w.window.Canvas().Unfocus()
	}
	v.anywhere = widget.NewButtonWithIcon("", theme.ContentClearIcon(), func() { v.tune("") })
	v.anywhere.Hide()
	zoom := func(icon fyne.Resource, factor float64) *widget.Button {
		return widget.NewButtonWithIcon("", icon, func() { v.zoom(factor, v.focusHz()) })
	}
	v.monitor = widget.NewButtonWithIcon("Listen", theme.VolumeUpIcon(),
		func() { v.desk.Report(v.desk.Devices.ToggleMonitor()) })
	v.record = widget.NewButtonWithIcon("Record", theme.MediaRecordIcon(), w.toggleRecording)
	v.controls = row([]float32{0, 0, 1, 0, 0, 0, 0, 0, 0},
		atLeast(130, v.frequency), v.anywhere, v.beacon, v.monitor, v.record,
		zoom(theme.ZoomOutIcon(), zoomStep), zoom(theme.ZoomInIcon(), 1.0/zoomStep),
		widget.NewButtonWithIcon("", theme.ZoomFitIcon(), func() { v.setView(v.usualView(new(v.desk.Snapshot()))) }),
		widget.NewButtonWithIcon("", theme.ColorPaletteIcon(), v.showDisplayControls))
	v.root = column([]float32{1, 0}, v, v.controls)
	return v
}

func (v *signalView) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(v.plot) }

// spectrumHeight leaves room for two marks of the scale, however small the plot.
func spectrumHeight(plot fyne.Size) float32 { return max(plot.Height*spectrumShare, 30) }

func (v *signalView) layOut(size fyne.Size) {
	top := spectrumHeight(size)
	v.plot.Objects[0].Resize(size)
	place(v.waterfall.spectrum.object, 0, 0, size.Width, top)
	place(v.waterfall.history.object, 0, top+axisHeight, size.Width, size.Height-top-axisHeight)
	place(v.labels.root, 0, top+axisHeight, size.Width, size.Height-top-axisHeight)
	v.labels.setView(v.view)
	v.axis.root.Resize(size)
	v.axis.draw(v.view, size.Width, top)
	v.display = v.desk.Scope.Display()
	v.axis.drawLevels(v.display, size.Width, top)
	v.placePassband()
}

func (v *signalView) placePassband() {
	size := v.plot.Size()
	x := func(hz float64) float32 { return size.Width * float32(min(max(v.view.share(hz), 0), 1)) }
	left, width := x(v.marked.lowHz), x(v.marked.highHz)-x(v.marked.lowHz)
	if width == 0 {
		place(v.passband, 0, 0, 0, 0)
		return
	}
	place(v.passband, left, 0, max(width, 2), spectrumHeight(size))
}

func (v *signalView) update(s *desk.Snapshot) {
	rx := s.Station.Receive
	v.showSwitches(s)
	v.labels.update(s)
	if v.display != v.desk.Scope.Display() {
		v.layOut(v.plot.Size())
	}
	if rx.Format.RateHz == 0 {
		return
	}
	lowHz, highHz := rx.Format.Band()
	// The lock's own corrections are far smaller than a move of the SDR.
	const leastMoveHz = 20e3
	moved := math.Abs(rx.ZeroHz+lowHz-v.limits.lowHz) > leastMoveHz
	v.limits, v.onAir = span{rx.ZeroHz + lowHz, rx.ZeroHz + highHz}, rx.DialHz != 0
	v.marked = passband(s)
	outOfSight := v.view.highHz < v.limits.lowHz || v.view.lowHz > v.limits.highHz
	recording := ""
	if s.Source == desk.Recording {
		recording = s.Recording.Receive.Name
	}
	// Going to another place in a recording leaves the view alone.
	another := v.shown.run != s.Run && (recording == "" || recording != v.shown.recording)
	if v.shown.run != s.Run {
		v.shown.run, v.shown.recording, v.waterfall.Waterfall = s.Run, recording, scope.Waterfall{}
	}
	switch {
	case another || v.shown.mode != s.Active.Receive.Receiving() || outOfSight:
		v.shown.mode = s.Active.Receive.Receiving()
		v.setView(v.usualView(s))
	case moved:
		v.setView(v.view)
	case rx.Locked() && !v.onAir && v.shown.run != v.followed && v.marked.within(v.view) != v.marked:
		// The first signal of a run is brought into view; after that the view is the operator's.
		v.followed = s.Run
		v.setView(around(v.marked.at(0.5), v.view.width()))
	}
	v.placePassband()
	v.waterfall.draw(v.waterfall.Advance(&v.desk.Scope, v.view.lowHz-rx.ZeroHz, v.view.highHz-rx.ZeroHz))
	v.showTuning(s)
}

func bandwidthHz(s *desk.Snapshot) float64 {
	return cmp.Or(s.Station.Receive.Signal.Mode, s.Active.ReceiveMode()).BandwidthHz
}

// passband returns where the signal is, or else where it is sought.
func passband(s *desk.Snapshot) span {
	switch rx, centreHz := s.Station.Receive, s.Active.Receive.CentreHz; {
	case rx.Locked():
		return around(rx.DialHz+rx.Signal.OffsetHz, bandwidthHz(s))
	case rx.DialHz != 0:
		return around(rx.DialHz, bandwidthHz(s))
	case centreHz != nil:
		return around(*centreHz, bandwidthHz(s))
	case rx.Format.Real && s.Active.Receive.Receiving() == "":
		return around(modem.AudioCentreHz, bandwidthHz(s))
	}
	return span{}
}

// usualView shows all of the transponder, or a few times the signal's width.
func (v *signalView) usualView(s *desk.Snapshot) span {
	const edgeHz, minSatelliteHz, minAudioHz = 15e3, 60e3, 4000
	switch rx := s.Station.Receive; {
	case rx.DialHz >= qo100.LowerEdgeHz && rx.DialHz <= qo100.UpperEdgeHz:
		return span{qo100.LowerEdgeHz - edgeHz, qo100.UpperEdgeHz + edgeHz}
	case rx.DialHz != 0:
		return around(rx.DialHz, max(3*bandwidthHz(s), minSatelliteHz))
	case rx.Format.Real && bandwidthHz(s) < minAudioHz:
		return span{0, minAudioHz}
	}
	return v.limits
}

func (v *signalView) setView(view span) {
	view = view.within(v.limits)
	v.waterfall.rescale(v.view, view)
	v.view = view
	v.layOut(v.plot.Size())
}

// focusHz is what the zoom buttons keep in place.
func (v *signalView) focusHz() float64 {
	if centreHz := v.marked.at(0.5); v.marked.width() > 0 && centreHz > v.view.lowHz && centreHz < v.view.highHz {
		return centreHz
	}
	return v.view.at(0.5)
}

func (v *signalView) zoom(factor, fixedHz float64) {
	width := max(v.view.width()*factor, minViewHz)
	low := fixedHz - v.view.share(fixedHz)*width
	v.setView(span{low, low + width})
}

func (v *signalView) hzAt(position fyne.Position) float64 {
	return v.view.at(float64(position.X / v.plot.Size().Width))
}

// Tapped goes to the sender of a label, or else tunes to a round frequency within a pixel or two.
func (v *signalView) Tapped(at *fyne.PointEvent) {
	if sender, ok := v.labels.at(at.Position.Subtract(v.labels.root.Position())); ok {
		v.chosen(sender)
		return
	}
	step := max(trend.RoundStep(v.view.width()/float64(v.plot.Size().Width)), 1)
	v.tune(strconv.FormatFloat(math.Round(v.hzAt(at.Position)/step)*step, 'f', 0, 64))
}

// Scrolled zooms about the pointer.
func (v *signalView) Scrolled(e *fyne.ScrollEvent) {
	if e.Scrolled.DY != 0 {
		v.zoom(math.Pow(zoomStep, math.Copysign(0.5, -float64(e.Scrolled.DY))), v.hzAt(e.Position))
	}
}

// Dragged pans.
func (v *signalView) Dragged(e *fyne.DragEvent) {
	v.setView(around(v.view.at(0.5-float64(e.Dragged.DX/v.plot.Size().Width)), v.view.width()))
}

func (v *signalView) DragEnd() {}

func (v *signalView) tune(text string) {
	key := "receive.centre"
	if v.onAir {
		key = "frequency"
	}
	v.desk.Report(v.desk.Tuning.Adjust(key, text))
}

func (v *signalView) showTuning(s *desk.Snapshot) {
	text := ""
	if v.onAir {
		text = settings.FormatHz(math.Round(s.Station.Receive.DialHz))
	} else if s.Active.Receive.CentreHz != nil {
		text = settings.FormatHz(*s.Active.Receive.CentreHz)
	}
	if v.frequency.Text != text && v.window.Canvas().Focused() != v.frequency {
		v.frequency.SetText(text)
	}
	setVisible(v.controls, v.anywhere, !v.onAir && text != "")
	v.showBeacon(s.Station.Receive)
}

func (v *signalView) showBeacon(rx receive.Status) {
	text, importance := "Click to tune, scroll to zoom, drag to pan.", widget.LowImportance
	switch b := rx.Beacon; {
	case b != nil && !b.Locked:
		text, importance = "Searching for the beacon…", widget.WarningImportance
	case b != nil:
		text = fmt.Sprintf("Beacon locked: %.1f dB-Hz, LNB %+.2f kHz, %+.1f Hz/s.",
			b.BeaconCN0dB, b.ErrorHz/1e3, b.DriftHzPerS)
		importance = widget.SuccessImportance
	case rx.Recording != "":
		text = "Recording to " + filepath.Base(rx.Recording)
	}
	v.beacon.Importance = importance // The text changes whenever this does.
	setLabel(v.beacon, text)
}

func (v *signalView) showSwitches(s *desk.Snapshot) {
	setEnabled(v.monitor, s.Station.Receive.Format.RateHz != 0)
	setImportance(v.monitor, s.Station.Monitoring, widget.MediumImportance)
	setEnabled(v.record, s.CanRecord())
	text, importance := "Record", widget.MediumImportance
	if rx := s.Station.Receive; rx.Recording != "" {
		// Red is kept for the transmitter.
		text, importance = "REC "+clock(rx.Seconds-rx.RecordingFromSeconds), widget.WarningImportance
	}
	setImportance(v.record, false, importance)
	if v.record.Text != text {
		v.record.SetText(text)
		v.controls.Refresh()
	}
}

func (w *mainWindow) toggleRecording() { w.background(w.desk.Devices.ToggleRecording) }
