package gui

import (
	"fmt"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// tests is the page with the cable test, the bit error test and the simulator.
type tests struct {
	desk              *desk.Desk
	root, cableBox    *fyne.Container
	cable, send       *widget.Button
	progress          *progressBar
	verdict, findings *widget.Label
	ber, cn0Text      *canvas.Text
	counts, pattern   *widget.Label
	cn0               *widget.Slider
	dish, partner     *widget.Check
}

const (
	cableHelp = "Join the output to the input with a cable, real or virtual. The test sends for six seconds on the devices under Settings."
	onAirHelp = "The output under Settings is a radio. The test keys it, transmits for six seconds, and listens for the echo."
)

func bigFigure() *canvas.Text {
	t := canvas.NewText("", colourText)
	t.TextSize, t.TextStyle.Bold = 26, true
	return t
}

func newTests(w *mainWindow) *tests {
	t := &tests{
		desk:     w.desk,
		progress: newProgressBar(), verdict: oneLine(), findings: paragraph(cableHelp),
		ber: bigFigure(), cn0Text: bigFigure(),
		counts: paragraph(""), pattern: note("Counts the errors in the built-in pattern, whoever sends it."), cn0: widget.NewSlider(30, 60),
	}
	t.verdict.TextStyle.Bold = true
	t.cable = widget.NewButton("Test the cable", func() { w.background(w.desk.Devices.TestCable) })
	t.cableBox = container.NewVBox(t.verdict, t.progress.root, t.findings)

	t.send = widget.NewButton("Send", func() { w.sent(w.desk.Sending.Pattern(), nil) })
	patternButtons := container.NewHBox(t.send,
		widget.NewButton("Reset", w.desk.Sending.ResetPattern),
		widget.NewButton("Pattern…", func() { w.chooseFile("Choose a test pattern", t.usePattern) }))

	t.cn0.Step, t.cn0.Value, t.cn0.OnChanged = 0.1, w.desk.Snapshot().SimulatedCN0dB, w.desk.Simulation.SetCN0
	t.dish = widget.NewCheck("An SDR at a dish, drifting", func(on bool) {
		w.background(func() error { return w.desk.Simulation.SetDish(on) })
	})
	t.partner = widget.NewCheck("A station that takes files", func(on bool) {
		w.background(func() error { return w.desk.Simulation.SetPartner(on) })
	})
	simulatorButtons := container.NewHBox(
		widget.NewButton("Send a picture", func() { w.background(w.desk.Simulation.SendDemo) }),
		widget.NewButton("Try voice", w.tryVoice), widget.NewButton("Try a pass", w.tryPass))

	panel := func(title string, content, buttons fyne.CanvasObject) fyne.CanvasObject {
		return card(title, column([]float32{1, 0}, container.NewVScroll(content), buttons))
	}
	t.root = row([]float32{1, 1, 1},
		panel("Audio cable", t.cableBox, container.NewHBox(t.cable)),
		panel("Bit error rate", container.NewVBox(inset(2, 6, t.ber), t.counts, t.pattern), patternButtons),
		panel("Simulated QO-100", container.NewVBox(inset(2, 6, t.cn0Text), t.cn0,
			note("The middle beacon is at about 50 dB-Hz. With Simulator as the source, all that you send comes back through this channel."),
			t.dish, t.partner), simulatorButtons))
	return t
}

func (t *tests) usePattern(path string) {
	labels, err := transmit.LoadPattern(path)
	if err == nil {
		err = t.desk.Sending.UsePattern(labels)
	}
	t.desk.Report(err)
	if err == nil {
		t.pattern.SetText("Counts the errors in " + safetext.Line(filepath.Base(path)) + ".")
	}
}

func (t *tests) update(s *desk.Snapshot) {
	testing := s.Source == desk.CableTest
	action, help := "Test the cable", cableHelp
	if s.TestGoesOnAir() {
		action, help = "Test on the air", onAirHelp
	}
	setButton(t.cable, action)
	setEnabled(t.cable, !testing && !s.Watching)
	setEnabled(t.send, !s.Watching)
	setVisible(t.cableBox, t.cableBox.Objects[1], testing)
	t.progress.set(fmt.Sprintf("%d%%", int(100*s.TestDone)), s.TestDone)
	setVisible(t.cableBox, t.verdict, len(s.Verdict) > 0)
	if len(s.Verdict) == 0 {
		setLabel(t.findings, help)
	} else {
		t.verdict.Importance = widget.WarningImportance
		if strings.HasPrefix(s.Verdict[0], "Passed") {
			t.verdict.Importance = widget.SuccessImportance
		}
		setLabel(t.verdict, s.Verdict[0])
		setLabel(t.findings, strings.Join(s.Verdict[1:], "\n"))
	}

	switch p := s.Pattern; {
	case p.Frames == 0:
		setText(t.ber, noReading, colourDim)
		setLabel(t.counts, "No pattern has been heard.")
	case p.BER > report.UnrelatedBER:
		setText(t.ber, noReading, colourDim)
		setLabel(t.counts, fmt.Sprintf("%d frames did not decode, but they are not this pattern.", p.Frames))
	default:
		setText(t.ber, fmt.Sprintf("%.3f %%", 100*p.BER), colourText)
		setLabel(t.counts, fmt.Sprintf("%d of %d bits in %d frames, MER %.1f dB.", p.BitErrors, p.Bits, p.Frames, p.MERdB))
	}
	setText(t.cn0Text, fmt.Sprintf("%.1f dB-Hz", s.SimulatedCN0dB), colourText)
	setChecked(t.dish, s.SimulatedDish)
	setChecked(t.partner, s.SimulatedPartner)
}

// setChecked does not call OnChanged.
func setChecked(check *widget.Check, on bool) {
	if check.Checked != on {
		check.Checked = on
		check.Refresh()
	}
}
