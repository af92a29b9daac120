package gui

import (
	"fmt"
	"io"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/trend"
)

// satellites chooses another satellite, and lists its frames.
type satellites struct {
	root       *fyne.Container
	window     *mainWindow
	chooser    *chooser
	framesPane *container.Split
	// tabs is nil unless the window is too narrow for both the chooser and the frames.
	tabs    *container.AppTabs
	list    *widget.List
	detail  *frameDetail
	buttons []*widget.Button

	frames   []desk.Frame
	selected int // the serial number of the frame that is shown
	revision int
	picture  desk.Picture
	// The plot is of this field, from the sender of this frame.
	plottedField modem.Field
	plottedFrame desk.Frame
}

func newSatellites(w *mainWindow) *satellites {
	s := &satellites{root: container.NewStack(), window: w, chooser: newChooser(w), detail: newFrameDetail()}
	s.list = widget.NewList(func() int { return len(s.frames) }, func() fyne.CanvasObject { return oneLine() }, func(i int, o fyne.CanvasObject) {
		if label, ok := o.(*widget.Label); ok {
			label.SetText(frameLine(s.frames[i]))
		}
	})
	s.list.OnSelected = func(i int) {
		if s.frames[i].Serial != s.selected {
			s.selected = s.frames[i].Serial
			s.detail.show(s.frames[i].Reception)
		}
	}
	s.detail.onField = func(field modem.Field) {
		w.window.Canvas().Unfocus() // A table that kept the keyboard would swallow Esc.
		if i := s.selectedAt(); i >= 0 && trend.Plottable(field) {
			s.plottedField, s.plottedFrame = field, s.frames[i]
			s.plot()
			s.detail.tabs.SelectIndex(tabPlot)
		}
	}
	s.detail.picture.root.tapped = func() {
		state := w.desk.Snapshot()
		for _, item := range state.Gallery {
			if item.Path == state.SatellitePicture.Path {
				w.gallery.open(item)
			}
		}
	}
	export := func(format, extension string, write func(io.Writer, []report.DatedFrame) error) *widget.Button {
		return widget.NewButtonWithIcon(format, theme.DocumentSaveIcon(), func() {
			frames, name := desk.ForExport(s.frames)
			w.saveFile("Export "+format, name+extension, func(out io.Writer) error { return write(out, frames) })
		})
	}
	s.buttons = []*widget.Button{
		export("CSV", ".csv", report.WriteCSV), export("JSON", ".jsonl", report.WriteJSONLines),
		export("KISS", ".kss", report.WriteKISS), widget.NewButton("Clear", w.desk.Player.ClearFrames),
	}
	bar := container.NewHBox(s.buttons[0], s.buttons[1], s.buttons[2], s.buttons[3])
	s.framesPane = container.NewHSplit(card("Frames", column([]float32{1, 0}, s.list, bar)), s.detail.root)
	return s
}

// arrange puts the chooser beside the frames, or in a narrow window behind tabs. Those stand at the side, since such
// a window has no height to spare.
func (s *satellites) arrange(narrow bool) fyne.CanvasObject {
	chooser := s.chooser.arrange(narrow)
	s.framesPane.Show() // Tabs hide what is not in front.
	if narrow {
		s.tabs = container.NewAppTabs(
			container.NewTabItem("Choose", chooser), container.NewTabItem("Frames", s.framesPane))
		s.tabs.SetTabLocation(container.TabLocationLeading)
		s.tabs.SelectIndex(min(len(s.frames), 1))
		s.root.Objects = []fyne.CanvasObject{s.tabs}
	} else {
		s.tabs = nil
		panes := s.window.pane("satellites", 0.36, container.NewHSplit(chooser, s.framesPane))
		s.root.Objects = []fyne.CanvasObject{panes}
	}
	return s.root
}

// frameLine starts with the frame's time, or else its place in the recording.
func frameLine(f desk.Frame) string {
	when := f.Time.Format("15:04:05Z")
	if f.Time.IsZero() {
		when = "+" + clock(f.StartSeconds)
	} else if f.Recording != "" {
		when = f.Time.Format("2006-01-02 ") + when
	}
	return safetext.Line(fmt.Sprintf("%s   %s   %.1f dB-Hz   %s%s%s", when, f.Mode.Name, f.CN0dB,
		report.When(f.Repaired, "(repaired) "), f.Summary, report.When(f.Recording != "", "   in "+f.Recording)))
}

func (s *satellites) update(state *desk.Snapshot) {
	s.chooser.update(state)
	for _, button := range s.buttons {
		setEnabled(button, len(state.Frames) > 0)
	}
	// A busy band changes the revision at every refresh.
	unchanged := sameFrames(state.Frames, s.frames) && state.SatellitePicture.Drawn == s.picture
	if state.Revision == s.revision || unchanged {
		return
	}
	s.picture = state.SatellitePicture.Drawn
	// The newest frame is shown, unless the operator has picked an earlier one.
	following := len(s.frames) == 0 || s.frames[len(s.frames)-1].Serial == s.selected
	if s.tabs != nil && len(state.Frames) > 0 && (len(s.frames) == 0 || s.chooser.awaitsFrames) {
		s.tabs.SelectIndex(1)
	}
	s.chooser.awaitsFrames = false
	s.revision, s.frames = state.Revision, state.Frames
	s.list.Refresh()
	s.plot()
	s.detail.showPicture(state.SatellitePicture)
	i := s.selectedAt()
	switch {
	case len(s.frames) == 0:
		s.list.UnselectAll()
		s.detail.show(modem.Reception{})
	case following || i < 0:
		s.list.UnselectAll() // In a full list, the last place holds a new frame.
		s.list.Select(len(s.frames) - 1)
	default:
		s.list.Select(i)
	}
}

func sameFrames(a, b []desk.Frame) bool {
	return len(a) == len(b) && (len(a) == 0 || a[len(a)-1].Serial == b[len(b)-1].Serial)
}

func (s *satellites) selectedAt() int {
	return slices.IndexFunc(s.frames, func(f desk.Frame) bool { return f.Serial == s.selected })
}

func (s *satellites) plot() {
	if s.plottedField.Name != "" {
		s.detail.plot.show(trend.Of(s.frames, s.plottedFrame, s.plottedField))
	}
}
