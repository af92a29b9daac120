package desk

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// CanRecord reports whether there is a live input. A copy of a recording would be named for the wrong date.
func (s *Snapshot) CanRecord() bool {
	keepsPasses := s.Watching && s.Active.Watch.SaveIQ // The watch has the recorder then.
	return s.Station.Listening && !keepsPasses && !receive.Config{Settings: s.Active}.IsRecording()
}

// ToggleRecording starts to copy the input to a new, dated file in the save folder, or stops that.
func (d *Devices) ToggleRecording() error { return d.runner.alone(d.toggleRecording) }

func (d *Devices) toggleRecording() error {
	running, _ := d.store.current()
	view := d.store.snapshot()
	if !view.CanRecord() {
		return errors.New("there is no live input to record")
	}
	if view.Station.Receive.Recording != "" {
		return do(running, api.Record{})
	}
	folder, extension := view.Active.Files.LinkConfig().SaveDir, ".sigmf-data"
	if view.Station.Receive.Format.Real {
		extension = ".wav"
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot record into the save folder: %w", err)
	}
	stem := filepath.Join(folder, time.Now().UTC().Format("qomodem_20060102_150405Z"))
	for n := 1; ; n++ {
		err := do(running, api.Record{Path: stem + report.When(n > 1, fmt.Sprintf("_%d", n)) + extension})
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
}
