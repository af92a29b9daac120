package gui

import (
	"fyne.io/fyne/v2"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// heard lists the stations that have been heard.
type heard struct{ root *fyne.Container }

func (w *mainWindow) newHeard() *heard { return &heard{root: card("Heard", note(""))} }

func (*heard) update(*desk.Snapshot) {}
