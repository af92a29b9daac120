package gui

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/labels"
	"github.com/qomodem/qomodem/internal/view/scope"
)

const (
	spectrumShare = 0.32 // of the plot's height
	zoomStep      = 2
	minViewHz     = 500
)

var leastPlot = fyne.NewSize(200, 80)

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
	passband, needle     *canvas.Rectangle
	background           *canvas.Rectangle
	dial                 *dial
	receiver             *receiverPanel // nil until it is first opened
	anywhere             *widget.Button
	monitor, way, record *widget.Button
	beacon               *widget.Label

	display      scope.Display // that the scale was drawn for
	view, limits span
	marked       span
	onAir        bool // whether the frequencies are those on the air
	byEar        bool // whether the way of listening is other than Data
	dialHz       float64
	followed     int // the run whose signal was last brought into view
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
		passband: canvas.NewRectangle(faded(screenText, 0x16)), needle: canvas.NewRectangle(screenWarning),
		dial: newDial(w), background: canvas.NewRectangle(colourScreen),
	}
	v.ExtendBaseWidget(v)
	v.passband.StrokeColor, v.passband.StrokeWidth = faded(screenText, 0x60), 1
	v.beacon.SizeName = theme.SizeNameCaptionText
	v.view = span{0, 4000}
	v.limits = v.view
	v.plot = container.New(byHand{leastPlot, v.layOut},
		v.background, v.waterfall.spectrum.object, v.waterfall.history.object, v.axis.root, v.passband,
		v.needle, v.labels.root)

	v.anywhere = widget.NewButtonWithIcon("", theme.ContentClearIcon(), func() { v.tune("") })
	v.anywhere.Hide()
	zoom := func(icon fyne.Resource, factor float64) *widget.Button {
		return widget.NewButtonWithIcon("", icon, func() { v.zoom(factor, v.focusHz()) })
	}
	v.monitor = widget.NewButtonWithIcon("Listen", theme.VolumeUpIcon(),
		func() { v.desk.Report(v.desk.Devices.ToggleMonitor()) })
	v.way = widget.NewButtonWithIcon("Data", theme.MenuDropDownIcon(), v.showReceiver)
	v.way.IconPlacement = widget.ButtonIconTrailingText
	v.record = widget.NewButtonWithIcon("Record", theme.MediaRecordIcon(), w.toggleRecording)
	v.controls = row([]float32{0, 0, 1, 0, 0, 0, 0, 0, 0},
		atLeast(140, row([]float32{1, 0}, v.dial.root, v.anywhere)), atLeast(66, v.way), v.beacon, v.monitor, v.record,
		zoom(theme.ZoomOutIcon(), zoomStep), zoom(theme.ZoomInIcon(), 1.0/zoomStep),
		widget.NewButtonWithIcon("", theme.ZoomFitIcon(), func() { v.setView(v.usualView(new(v.desk.Snapshot()))) }),
		widget.NewButtonWithIcon("", theme.ColorPaletteIcon(), v.showDisplayControls))
	v.root = column([]float32{1, 0}, v, v.controls)
	return v
}

// fit leaves out a word that a narrow window has no room for.
func (v *signalView) fit(narrow bool) { v.monitor.SetText(report.When(!narrow, "Listen")) }

func (v *signalView) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(v.plot) }

// spectrumHeight gives way to the waterfall in a low plot, but leaves room for two marks of the scale.
func spectrumHeight(plot fyne.Size) float32 {
	const leastHeight, wantedBelow = 30, 110
	return max(min(plot.Height*spectrumShare, plot.Height-wantedBelow), leastHeight)
}

func (v *signalView) layOut(size fyne.Size) {
	top := spectrumHeight(size)
	place(v.waterfall.spectrum.object, 0, 0, size.Width, top)
	place(v.labels.root, 0, top+axisHeight, size.Width, size.Height-top-axisHeight)
	v.labels.setView(v.view)
	v.placeHistory()
	v.axis.root.Resize(size)
	v.axis.draw(v.view, size.Width, top)
	v.display = v.desk.Scope.Display()
	v.axis.drawLevels(v.display, size.Width, top)
	v.placePassband()
}

// makeRoomForLabels keeps their first lane from taking all the waterfall of a small window.
func (v *signalView) makeRoomForLabels() {
	least := leastPlot.AddWidthHeight(0, labels.Strip{Lanes: min(v.labels.strip.Lanes, 1)}.Height())
	if least != v.plot.MinSize() {
		v.plot.Layout = byHand{least, v.layOut}
		v.window.Content().Refresh()
	}
}

// placeHistory gives the waterfall the room that the labels leave. Only they and the scale need a background.
func (v *signalView) placeHistory() {
	size, top := v.plot.Size(), v.labels.root.Position().Y+v.labels.strip.Height()
	place(v.waterfall.history.object, 0, top, size.Width, size.Height-top)
	const overlap = 1 // Each is rounded to pixels in its own way.
	from := spectrumHeight(size) - overlap
	place(v.background, 0, from, size.Width, min(top+overlap, size.Height)-from)
}

func (v *signalView) placePassband() {
	size := v.plot.Size()
	x := func(hz float64) float32 { return size.Width * float32(min(max(v.view.share(hz), 0), 1)) }
	left, width := x(v.marked.lowHz), x(v.marked.highHz)-x(v.marked.lowHz)
	height, needle := spectrumHeight(size), float32(0)
	if v.byEar {
		height, needle = size.Height, 1
	}
	if width == 0 {
		height = 0
	}
	place(v.passband, left, 0, max(width, 2), height)
	place(v.needle, x(v.dialHz), 0, needle, height)
}

func (v *signalView) update(s *desk.Snapshot) {
	rx := s.Station.Receive
	v.showSwitches(s)
	v.labels.update(s)
	v.makeRoomForLabels()
	v.placeHistory()
	if v.display != v.desk.Scope.Display() {
		v.layOut(v.plot.Size())
	}
	if rx.Format.RateHz == 0 {
		setLabel(v.beacon, "") // It was about an input that has gone.
		return
	}
	lowHz, highHz := rx.Format.Band()
	// The lock's own corrections are far smaller than a move of the SDR.
	const leastMoveHz = 20e3
	moved := math.Abs(rx.ZeroHz+lowHz-v.limits.lowHz) > leastMoveHz
	v.limits, v.onAir = span{rx.ZeroHz + lowHz, rx.ZeroHz + highHz}, rx.DialHz != 0
	dialHz := s.CentreHz() + s.DialOffsetHz()
	turned := v.onAir && dialHz != v.dialHz
	v.marked, v.dialHz, v.byEar = passband(s), dialHz, s.Way() != settings.Data
	v.keepInView(s, moved, turned)
	v.placePassband()
	v.waterfall.draw(v.waterfall.Advance(&v.desk.Scope, v.view.lowHz-rx.ZeroHz, v.view.highHz-rx.ZeroHz))
	v.showTuning(s)
}

// keepInView follows a new source, an SDR that has moved, and a dial that has been turned.
func (v *signalView) keepInView(s *desk.Snapshot, moved, turned bool) {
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
	case another || s.Watching && (moved || turned) || v.shown.mode != s.Active.Receive.Receiving() || outOfSight:
		v.shown.mode = s.Active.Receive.Receiving()
		v.setView(v.usualView(s))
	case turned && (v.dialHz < v.view.lowHz || v.dialHz > v.view.highHz):
		v.setView(around(v.dialHz, v.view.width()))
	case moved:
		v.setView(v.view)
	case s.Station.Receive.Locked() && !v.onAir && v.shown.run != v.followed && v.marked.within(v.view) != v.marked:
		// The first signal of a run is brought into view; after that the view is the operator's.
		v.followed = s.Run
		v.setView(around(v.marked.at(0.5), v.view.width()))
	}
}

func bandwidthHz(s *desk.Snapshot) float64 {
	mode := cmp.Or(s.Station.Receive.Signal.Mode, s.Active.ReceiveMode())
	if logbook.IsFT8(mode.Name) {
		return 2 * modem.AudioCentreHz // It takes all the signals above its dial.
	}
	return mode.BandwidthHz
}

// passband returns what the loudspeaker plays. In Data it is where the signal is, or else where it is sought.
func passband(s *desk.Snapshot) span {
	switch rx, centreHz := s.Station.Receive, s.Active.Receive.CentreHz; {
	case s.Way() != settings.Data:
		lowHz, highHz := s.Active.Listen.PassbandHz()
		return span{s.CentreHz() + lowHz, s.CentreHz() + highHz}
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

// usualView shows all of the transponder, a few voice channels, or a few times the signal's width.
func (v *signalView) usualView(s *desk.Snapshot) span {
	const edgeHz, minSatelliteHz, minAudioHz = 15e3, 60e3, 4000
	switch rx := s.Station.Receive; {
	case s.Watching: // Several satellites may be received at once.
	case rx.DialHz != 0 && s.Way() != settings.Data:
		return around(rx.DialHz, minSatelliteHz)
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

// Dragged pans.
func (v *signalView) Dragged(e *fyne.DragEvent) {
	v.setView(around(v.view.at(0.5-float64(e.Dragged.DX/v.plot.Size().Width)), v.view.width()))
}

func (v *signalView) DragEnd() {}

func (v *signalView) tune(text string) { v.desk.Report(v.desk.Tuning.Type(text)) }

func (v *signalView) showTuning(s *desk.Snapshot) {
	text := s.DialText()
	v.dial.show(text, v.window.Canvas().Focused() == v.dial.field)
	setVisible(v.controls, v.anywhere, !v.onAir && text != "")
	v.showBeacon(s)
}

func (v *signalView) showBeacon(s *desk.Snapshot) {
	rx := s.Station.Receive
	text, importance := "Click to tune, scroll to zoom, drag to pan.", widget.LowImportance
	if v.byEar {
		text = "Click or scroll to tune; Ctrl and scroll zooms."
	}
	switch b := rx.Beacon; {
	case b != nil && !b.Locked:
		text, importance = "Searching for the middle beacon…", widget.WarningImportance
	case b != nil:
		text = fmt.Sprintf("Beacon locked: %.1f dB-Hz, LNB %+.2f kHz, %+.1f Hz/s.",
			b.BeaconCN0dB, b.ErrorHz/1e3, b.DriftHzPerS)
		importance = widget.SuccessImportance
	case rx.Look != nil:
		text, importance = s.Following(), widget.SuccessImportance
	case s.Watching:
		text = "The watch tunes. Scroll to zoom, drag to pan."
	case rx.Recording != "":
		text = "Recording to " + filepath.Base(rx.Recording)
	}
	v.beacon.Importance = importance // The text changes whenever this does.
	setLabel(v.beacon, text)
}

func (v *signalView) showSwitches(s *desk.Snapshot) {
	audible := s.Station.Receive.Format.RateHz != 0 && !s.Watching
	setEnabled(v.monitor, audible)
	setImportance(v.monitor, s.Station.Monitoring, widget.MediumImportance)
	setEnabled(v.way, audible)
	setButton(v.way, desk.WayName(s.Way()))
	if v.receiver != nil && v.receiver.Visible() {
		v.receiver.update(s)
	}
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
