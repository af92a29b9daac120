package gui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/cli/version"
)

// sheet is a dialog that takes the page's place. One over the whole window would
// block Stop.
type sheet struct {
	root  *fyne.Container
	close func() // nil unless a sheet is showing
	// question is nil unless the sheet asks whether to transmit.
	question *question
}

// showSheet shows content until closeSheet, Esc or a change of page.
func (w *mainWindow) showSheet(title string, content fyne.CanvasObject) {
	w.openSheet(title, content, nil)
}

func (w *mainWindow) openSheet(title string, content fyne.CanvasObject, asks *question) {
	w.sheet.question = asks
	w.sheet.root.Objects = []fyne.CanvasObject{card(title, content)}
	w.sheet.close = func() { w.showPage(w.page) }
	w.showOnly(w.sheet.root)
	w.window.Canvas().Unfocus()
}

func (w *mainWindow) closeSheet() {
	if w.sheet.close != nil {
		w.sheet.close()
	}
}

// tell shows a text with some buttons, and one that closes it.
func (w *mainWindow) tell(title string, text fyne.CanvasObject, closeLabel string, buttons ...fyne.CanvasObject) {
	bar := container.NewHBox(append(buttons, widget.NewButton(closeLabel, w.closeSheet))...)
	w.showSheet(title, column([]float32{1, 0}, container.NewVScroll(text), bar))
}

func (w *mainWindow) showHelp() {
	keys := container.New(layout.NewFormLayout())
	add := func(key, action string) {
		keys.Objects = append(keys.Objects, widget.NewLabelWithStyle(key, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}), widget.NewLabel(action))
	}
	add("Esc", "Close a list or a dialog; otherwise stop transmitting")
	add("Alt+1 to 6", "Change the page")
	add(string(talkKey), "Talk while it is held, in USB or LSB")
	add("Page Up, Page Down", "Tune by a step")
	add("Up, Down", "Bring back an earlier message")
	for _, c := range w.commands() {
		if c.key != "" {
			add(c.keyName(), c.label)
		}
	}
	w.tell("Help", container.NewVBox(w.openManual(), paragraph(helpText), keys), "Close")
}

const helpText = "Radio listens on the devices under Settings, and Simulator needs none. Click in the waterfall to tune, " +
	"or on a label to answer that station; scroll to zoom and drag to pan. Type a message and press Enter; it is confirmed once you hear it come back. " +
	"Drop a picture or a file on the window to send it, or a recording to play it. " +
	"The button beside the frequency chooses USB, LSB, CW or FM, and has the volume and the memories. " +
	"When nothing decodes, the line above the page says why. Stay weaker than the beacon."

func (w *mainWindow) showAbout() {
	w.tell("About", paragraph(fmt.Sprintf("qomodem %v\n\nA modem for the QO-100 narrowband transponder, under the MIT licence. "+
		"Its 32APSK waveform was designed by Daniel Estévez, EA4GPZ.\n\nSettings: %s\nReceived files: %s",
		version.Current(), w.desk.Settings.Path(), w.desk.Snapshot().Settings.Files.SaveDir)), "Close")
}

// askToQuit quits, unless that would cut off a transmission on the radio.
func (w *mainWindow) askToQuit() {
	s := w.desk.Snapshot()
	w.desk.Sending.EndTalk()
	if !s.ClosingCutsOff() {
		w.quit()
		return
	}
	stop := widget.NewButton("Stop and quit", func() {
		w.desk.Stop()
		w.quit()
	})
	stop.Importance = widget.DangerImportance
	w.tell("Quit", paragraph("The radio is on the air. Quitting ends the transmission, and drops all that is waiting."), "Keep transmitting", stop)
}
