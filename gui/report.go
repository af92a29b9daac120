package gui

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/support"
)

// reportSheet asks what may go into a report of a fault, and says where that was saved.
type reportSheet struct {
	input, sdrs  *widget.Check
	save, folder *widget.Button
	result       *widget.Label
}

func (w *mainWindow) showReport() *reportSheet {
	r := &reportSheet{
		input:  widget.NewCheck("Add a recording of up to 5 seconds of the input", nil),
		sdrs:   widget.NewCheck("List SoapySDR's devices too, which may search the network", nil),
		result: paragraph(""), folder: widget.NewButton("Show the folder", nil),
	}
	r.result.Selectable = true
	r.folder.Disable()
	r.save = widget.NewButton("Save the report", func() { r.start(w) })
	r.save.Importance = widget.HighImportance
	w.tell("Report a fault", container.NewVBox(paragraph(support.Contents+" "+support.Privacy),
		r.input, note(support.InputWarning), r.sdrs, r.result), "Close", r.save, r.folder)
	return r
}

func (r *reportSheet) start(w *mainWindow) {
	withInput, withSDRs := r.input.Checked, r.sdrs.Checked
	r.save.Disable()
	r.result.SetText("Making the report…")
	w.background(func() error {
		path, names, err := w.desk.SaveReport(context.Background(), withInput, withSDRs)
		if whole, err := filepath.Abs(path); err == nil {
			path = whole
		}
		w.later(func() {
			r.save.Enable()
			if err != nil {
				r.result.SetText("The report was not saved.")
				return
			}
			r.result.SetText(fmt.Sprintf("Saved %s, with %s.", path, strings.Join(names, ", ")))
			r.folder.OnTapped = func() { w.openFolder(filepath.Dir(path)) }
			r.folder.Enable()
		})
		return err
	})
}
