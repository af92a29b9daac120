package support

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"sync"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// Recording returns where in a folder to record an input, and for how long. An SDR's is cut short, at 32 MB.
func Recording(folder string, format radio.Format) (path string, seconds float64) {
	const mostSeconds, mostSamples = 5, 4e6
	name := "input.sigmf-data"
	if format.Real {
		name = "input.wav"
	}
	return filepath.Join(folder, name), min(mostSeconds, mostSamples/format.RateHz)
}

// Listen reads the source until enough says so, or it or ctx ends, and records its start into folder unless that is
// empty. It runs a bare input and no station, so there is nothing that could transmit, or play into a rig's VOX.
// The status is zero if the source did not open.
func Listen(
	ctx context.Context, s settings.Settings, folder string, journal Journal, enough func(receive.Status) bool,
) (receive.Status, error) {
	if s.Receive.Name == radio.Stdio {
		return receive.Status{}, errors.New("a report cannot listen to standard input")
	}
	s.Receive.Doppler = "" // It would open a port.
	input, err := receive.Open(receive.Config{Settings: s, AllStations: true})
	if err != nil {
		return receive.Status{}, err
	}
	closeInput := sync.OnceValue(input.Close)
	defer context.AfterFunc(ctx, func() { _ = closeInput() })() // That ends a read that waits.
	var recordErr error
	path, seconds := Recording(folder, input.Status().Format)
	if folder != "" {
		recordErr = input.Record(path)
	}
	for err == nil && ctx.Err() == nil {
		if status := input.Status(); status.Recording == "" && enough(status) {
			break
		} else if status.Recording != "" && status.Seconds >= seconds {
			recordErr = input.Record("")
		}
		events, stepErr := input.Step()
		for _, e := range events {
			journal.Take(e)
		}
		err = stepErr
	}
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		err = errors.New("too few samples came in time")
	case ctx.Err() != nil:
		err = errors.New("the report was interrupted")
	case errors.Is(err, io.EOF):
		err = nil
	}
	return input.Status(), cmp.Or(err, recordErr, closeInput())
}
