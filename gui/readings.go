package gui

import (
	"cmp"
	"fmt"
	"image/color"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const (
	// A margin under thinMarginDB is shown as a warning.
	thinMarginDB = 0.5
	meterRangeDB = 60
	noReading    = "–"
)

// readings is the row of figures: the state at a glance.
type readings struct {
	root                                                       *fyne.Container
	state, mode, cn0, margin, mer, offset, frames, rate, input *canvas.Text
	offsetTitle                                                *canvas.Text
	meter                                                      *canvas.Rectangle
	tiles                                                      []readingTile
	meterTrack                                                 *canvas.Rectangle
}

// readingTile is one figure. A narrow window leaves out those that are spare.
type readingTile struct {
	root  *fyne.Container
	space *canvas.Rectangle
	value *canvas.Text
	width float32
	spare bool
}

func (r *readings) fit(narrow bool) {
	scale := float32(1)
	if narrow {
		scale = 0.8
	}
	for _, t := range r.tiles {
		t.value.TextSize = 17 * scale
		t.space.SetMinSize(fyne.NewSize(t.width*scale, 14+23*scale))
		t.root.Hidden = narrow && t.spare
	}
	r.root.Refresh()
}

func newReadings() *readings {
	r := &readings{meter: canvas.NewRectangle(colourGood), meterTrack: canvas.NewRectangle(colourControl)}
	var tiles []fyne.CanvasObject
	var weights []float32
	for _, t := range []struct {
		title string
		value **canvas.Text
		width float32
	}{
		{"RECEIVER", &r.state, 115},
		{"MODE", &r.mode, 140},
		{"C/N0", &r.cn0, 105},
		{"MARGIN", &r.margin, 85},
		{"MER", &r.mer, 80},
		{"OFFSET", &r.offset, 115},
		{"GOOD / LOST", &r.frames, 125},
		{"BIT RATE", &r.rate, 115},
		{"INPUT PEAK", &r.input, 100},
	} {
		value := canvas.NewText(noReading, colourDim)
		value.TextSize, value.TextStyle.Bold = 17, true
		*t.value = value
		// A fixed size keeps the row still while the figures change.
		title := caption(t.title)
		if t.value == &r.offset {
			r.offsetTitle = title
		}
		lines := container.New(layout.NewCustomPaddedVBoxLayout(-1), title, value)
		space := canvas.NewRectangle(color.Transparent)
		tile := container.NewStack(backdrop(colourPanel),
			inset(3, 10, container.NewStack(space, container.New(byHand{place: lines.Resize}, lines))))
		spare := t.value == &r.mer || t.value == &r.offset || t.value == &r.rate
		r.tiles = append(r.tiles, readingTile{tile, space, value, t.width, spare})
		tiles, weights = append(tiles, tile), append(weights, t.width)
	}
	last := len(tiles) - 1
	tiles[last] = container.NewStack(tiles[last], container.New(byHand{place: func(size fyne.Size) {
		place(r.meterTrack, 10, size.Height-4, size.Width-20, 2)
		r.meter.Move(r.meterTrack.Position())
	}}, r.meterTrack, r.meter))
	r.root = row(weights, tiles...)
	return r
}

func (r *readings) update(s *desk.Snapshot) {
	rx := s.Station.Receive
	locked := s.Station.Listening && rx.Locked()
	switch {
	case locked && rx.Signal.State == modem.Decoding:
		setText(r.state, "Locked", colourGood)
	case locked && rx.Signal.State == modem.Carrier:
		setText(r.state, "Carrier", colourWarning)
	case locked:
		setText(r.state, "Locked", colourWarning)
	case s.Station.Listening:
		setText(r.state, "Searching", colourAccent)
	default:
		setText(r.state, "Idle", colourDim)
	}
	signal, belongs := rx.Signal, false
	signal.OffsetHz, belongs = s.TuningErrorHz()
	setText(r.offsetTitle, cmp.Or(report.When(belongs, "OFFSET"), "SIGNAL AT"), colourDim)
	r.showSignal(signal, locked)
	if rx.Signal.Mode == nil {
		setText(r.mode, cmp.Or(s.Active.Receive.Receiving(), noReading), colourDim)
	}
	setText(r.frames, fmt.Sprintf("%d / %d", rx.Frames.Good(), rx.Frames.Lost()), colourText)
	r.showLevel(rx, s.Station.Listening)
}

// showSignal leaves the figures of a signal that has gone, dimmed.
func (r *readings) showSignal(signal modem.Signal, locked bool) {
	var ink, marginInk color.Color = colourDim, colourDim
	if locked {
		ink, marginInk = colourText, colourGood
		if signal.MarginDB() < 0 {
			marginInk = colourDanger
		} else if signal.MarginDB() < thinMarginDB {
			marginInk = colourWarning
		}
	}
	show := func(t *canvas.Text, known bool, ink color.Color, format string, value float64) {
		if known && !math.IsNaN(value) {
			setText(t, fmt.Sprintf(format, report.Round(value, 1)), ink)
		} else {
			setText(t, noReading, colourDim)
		}
	}
	heard := signal.Mode != nil
	if heard {
		setText(r.mode, signal.Mode.Name, ink)
	}
	show(r.cn0, heard, ink, "%.1f dB-Hz", signal.CN0dB)
	show(r.margin, heard, marginInk, "%+.1f dB", signal.MarginDB())
	show(r.mer, heard, ink, "%.1f dB", signal.MERdB)
	show(r.offset, heard, ink, "%+.1f Hz", signal.OffsetHz)
	if mode := cmp.Or(signal.Mode, &modem.Mode{}); mode.BitRate == 0 {
		show(r.rate, heard, ink, "%.0f baud", mode.SymbolRateHz)
	} else {
		show(r.rate, heard, ink, "%.0f bit/s", mode.BitRate)
	}
}

func (r *readings) showLevel(rx receive.Status, listening bool) {
	share, ink := min(max(1+rx.Level.PeakDB/meterRangeDB, 0), 1), colourGood
	switch {
	case !listening:
		share = 0
		setText(r.input, noReading, colourDim)
	case rx.Level.Clipped > 0:
		ink = colourDanger
		setText(r.input, "CLIPPING", colourDanger)
	case rx.Level.PeakDB <= receive.SilenceDB:
		setText(r.input, "Silent", colourDim)
	default:
		setText(r.input, fmt.Sprintf("%.0f dBFS", report.Round(rx.Level.PeakDB, 0)), colourText)
	}
	setFill(r.meter, ink)
	r.meter.Resize(fyne.NewSize(float32(share)*r.meterTrack.Size().Width, r.meterTrack.Size().Height))
}
