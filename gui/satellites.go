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
)

// satellites chooses another satellite, and lists its frames.
type satellites struct {
	root    *fyne.Container
	choice  *widget.Select
	about   *widget.Label
	list    *widget.List
	detail  *frameDetail
	buttons []*widget.Button

	chosen   desk.Satellite // the operator's latest choice
	mode     *modem.Mode    // that is shown
	frames   []desk.Frame
	selected int // the serial number of the frame that is shown
	revision int
}

func (w *mainWindow) newSatellites() *satellites {
	s := &satellites{about: note(""), detail: newFrameDetail()}
	all := desk.Satellites()
	var labels []string
	for _, satellite := range all {
		labels = append(labels, satellite.Label)
	}
	s.choice = widget.NewSelect(labels, func(label string) {
		chosen := all[slices.Index(labels, label)]
		s.chosen = chosen
		w.open(func() error {
			defer w.later(func() { s.mode = nil }) // A choice that was refused must not stay on show.
			return w.desk.ChooseSatellite(chosen)
		})
	})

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
	export := func(format, extension string, write func(io.Writer, []report.DatedFrame) error) *widget.Button {
		return widget.NewButtonWithIcon(format, theme.DocumentSaveIcon(), func() {
			frames, name := desk.ForExport(s.frames)
			w.saveFile("Export "+format, name+extension, func(out io.Writer) error { return write(out, frames) })
		})
	}
	s.buttons = []*widget.Button{
		export("CSV", ".csv", report.WriteCSV), export("JSON", ".jsonl", report.WriteJSONLines),
		export("KISS", ".kss", report.WriteKISS), widget.NewButton("Clear", w.desk.ClearFrames),
	}
	bar := container.NewHBox(s.buttons[0], s.buttons[1], s.buttons[2], s.buttons[3])
	frames := container.NewHSplit(card("Frames", column([]float32{1, 0}, s.list, bar)), s.detail.root)
	choices := card("Satellite", column([]float32{0, 1}, s.choice, container.NewVScroll(s.about)))
	panes := container.NewHSplit(choices, frames)
	panes.Offset = 0.22
	s.root = container.NewStack(panes)
	return s
}

// frameLine starts with the frame's time, or else its place in the recording.
func frameLine(f desk.Frame) string {
	when := f.Time.Format("15:04:05Z")
	if f.Time.IsZero() {
		when = "+" + clock(f.StartSeconds)
	} else if f.Recording != "" {
		when = f.Time.Format("2006-01-02 ") + when
	}
	return safetext.Line(fmt.Sprintf("%s   %.1f dB-Hz   %s%s%s", when, f.CN0dB, report.When(f.Repaired, "(repaired) "),
		f.Summary, report.When(f.Recording != "", "   in "+f.Recording)))
}

func (s *satellites) update(state *desk.Snapshot) {
	s.showMode(state.ModeToReceive())
	for _, button := range s.buttons {
		setEnabled(button, len(state.Frames) > 0)
	}
	if state.Revision == s.revision {
		return
	}
	// The newest frame is shown, unless the operator has picked an earlier one.
	following := len(s.frames) == 0 || s.frames[len(s.frames)-1].Serial == s.selected
	s.revision, s.frames = state.Revision, state.Frames
	s.list.Refresh()
	i := slices.IndexFunc(s.frames, func(f desk.Frame) bool { return f.Serial == s.selected })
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

func (s *satellites) showMode(mode *modem.Mode) {
	if mode == s.mode {
		return
	}
	shown, about := s.chosen, "Choose another satellite to receive it, live or from a recording."
	if s.mode = mode; shown.Label == "" || shown.Mode != mode.Name {
		shown = desk.SatelliteFor(mode)
	}
	if shown.Mode != "" {
		about = mode.Description + "." + report.When(mode.Unverified != "", "\n\n"+mode.Unverified)
	}
	setChoice(s.choice, shown.Label)
	setLabel(s.about, about)
}
