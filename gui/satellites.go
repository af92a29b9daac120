package gui

import (
	"fmt"
	"io"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const ownModes = "qomodem's own modes"

// satellites chooses another satellite's mode, and lists its frames.
type satellites struct {
	root, choices   *fyne.Container
	window          *mainWindow
	mode, satellite *widget.Select
	about           *widget.Label
	list            *widget.List
	detail          *frameDetail
	buttons         []*widget.Button

	frames   []desk.Frame
	selected int // the serial number of the frame that is shown
	revision int
}

func (w *mainWindow) newSatellites() *satellites {
	s := &satellites{window: w, about: note(""), detail: newFrameDetail()}
	names := []string{ownModes}
	for _, mode := range modem.All() {
		if !mode.CanSend() {
			names = append(names, mode.Name)
		}
	}
	s.mode = widget.NewSelect(names, s.chooseMode)
	s.satellite = widget.NewSelect(nil, func(string) {
		if mode, err := modem.ByName(s.mode.Selected); err == nil {
			w.desk.Report(w.desk.Adjust("frequency", settings.FormatHz(mode.Satellites[s.satellite.SelectedIndex()].DownlinkHz)))
		}
	})
	s.satellite.PlaceHolder = "Tune the SDR to…"
	s.choices = column([]float32{0, 0, 1}, s.mode, s.satellite, container.NewVScroll(s.about))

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
	export := func(name, file string, write func(io.Writer, []desk.Frame) error) *widget.Button {
		return widget.NewButton(name, func() {
			frames := s.frames
			w.saveFile(name, file, func(out io.Writer) error { return write(out, frames) })
		})
	}
	s.buttons = []*widget.Button{
		export("Export CSV", "frames.csv", writeCSV), export("Export JSON", "frames.jsonl", writeJSON),
		export("Export KISS", "frames.kss", writeKISS), widget.NewButton("Clear", w.desk.ClearFrames),
	}
	bar := container.NewHBox(s.buttons[0], s.buttons[1], s.buttons[2], s.buttons[3])
	s.root = row([]float32{0, 3, 1}, card("Satellite", atLeast(250, 0, s.choices)), card("Frames", column([]float32{1, 0}, s.list, bar)), s.detail.root)
	return s
}

// chooseMode plays a recording again from its start, to decode all of it.
func (s *satellites) chooseMode(name string) {
	w := s.window
	name = report.When(name != ownModes, name)
	if state := w.desk.Snapshot(); state.Source == desk.Recording {
		state.Recording.Receive.Mode = name
		w.play(state.Recording)
		return
	}
	w.desk.Report(w.desk.Adjust("receive.mode", name))
}

func frameLine(f desk.Frame) string {
	return safetext.Line(fmt.Sprintf("%s   %.1f dB-Hz   %s%s", f.Time.Format("15:04:05Z"), f.CN0dB, report.When(f.Repaired, "(repaired) "), f.Summary))
}

func (s *satellites) update(state *desk.Snapshot) {
	mode := state.Active.ReceiveMode()
	s.showMode(mode)
	setVisible(s.choices, s.satellite, len(mode.Satellites) > 0 && state.Station.Receive.DialHz != 0)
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
	name, about := ownModes, "Choose a mode to receive another satellite, live or from a recording."
	if mode.Name != "" && !mode.CanSend() {
		name, about = mode.Name, mode.Description+"."+report.When(mode.Unverified != "", "\n\n"+mode.Unverified)
	}
	setChoice(s.mode, name)
	if about == s.about.Text {
		return
	}
	s.about.SetText(about)
	s.satellite.Options, s.satellite.Selected = nil, ""
	for _, satellite := range mode.Satellites {
		s.satellite.Options = append(s.satellite.Options, satellite.Name)
	}
	s.satellite.Refresh()
}

func writeCSV(out io.Writer, frames []desk.Frame) error {
	var events []event.Frame
	for _, f := range frames {
		events = append(events, f.Frame)
	}
	return report.WriteCSV(out, events)
}

func writeJSON(out io.Writer, frames []desk.Frame) error {
	for _, f := range frames {
		if err := report.WriteEvent(out, f.Frame); err != nil {
			return err
		}
	}
	return nil
}

func writeKISS(out io.Writer, frames []desk.Frame) error {
	var file []byte
	for _, f := range frames {
		file = kiss.AppendTimestamped(file, f.Time, f.Payload)
	}
	_, err := out.Write(file)
	return err
}
