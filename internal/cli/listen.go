package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

const sourceHelp = "SOURCE is a recording, - for standard input, audio:, audio:NAME, pluto://HOST,\n" +
	"soapy:ARGS, rtltcp://HOST:PORT or udp://HOST:PORT."

var errUnsaved = errors.New("some of what was received could not be saved")

// listenFlags are the flags of every command that only receives.
type listenFlags struct {
	overrides
	record  string
	seconds float64
	// Not every command has flags for these.
	startTime       time.Time
	wait, noDoppler bool
}

func (f *listenFlags) register(cmd *cobra.Command, more settings.Use) {
	f.registerUses(cmd, listening|more)
}

func (f *listenFlags) registerUses(cmd *cobra.Command, uses settings.Use) {
	f.overrides.register(cmd, uses)
	registerRecord(cmd, &f.record)
	cmd.Flags().Float64Var(&f.seconds, "seconds", 0, "stop after `N` seconds of input")
}

func (f *listenFlags) registerStartTime(cmd *cobra.Command) {
	const help = "the `TIME` at which the input begins, as in 2026-01-31T12:00:00Z (default: its own, or now if live)"
	cmd.Flags().Func("start-time", help, func(text string) (err error) {
		f.startTime, err = time.Parse(time.RFC3339, text)
		if err != nil && text != "" {
			return fmt.Errorf("%q is not a time like 2026-01-31T12:00:00Z", text)
		}
		return nil
	})
}

func registerRecord(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "record", "", "copy the input to the new file `F`: .wav or .sigmf-data")
}

func (f *listenFlags) settings(source string) (settings.Settings, error) {
	if !(f.seconds >= 0) {
		return settings.Settings{}, usagef("--seconds cannot be %g", f.seconds)
	}
	s, err := f.load(func(s *settings.Settings) {
		s.UseSource(source)
		s.Receive.Mode, s.Receive.Satellite, s.KISS = "", "", "" // Those in the file are for the station.
		if radio.KindOf(source) == radio.File && f.given("receive.centre") {
			s.FrequencyHz = 0 // The station's would turn that place into an offset from it.
		}
	})
	needsPort := s.KISSWait && f.given("kiss_wait") || s.KISSTimestamps && f.given("kiss_timestamps")
	if err == nil && s.KISS == "" && needsPort {
		err = usagef("--kiss-wait and --kiss-timestamps need a port: add --kiss PORT")
	}
	return s, err
}

// engine is a running station whose events the command takes on its own goroutine.
type engine struct {
	*station.Station
	events chan event.Event
}

// startEngine starts a station. The caller must finish it.
func startEngine(config station.Config) (_ *engine, err error) {
	e := &engine{events: make(chan event.Event)}
	config.OnEvent = func(next event.Event) { e.events <- next }
	e.Station, err = station.Start(config)
	if errors.Is(err, context.Canceled) {
		return nil, fmt.Errorf("%w before any samples came", errInterrupted)
	}
	return e, explain(err)
}

// do is Do for a command whose reply says nothing.
func (e *engine) do(command api.Command) error {
	_, err := e.Do(command)
	return err
}

// finish closes the station, and hands over the events that it still holds.
func (e *engine) finish(handle func(event.Event) error) (err error) {
	closed := make(chan error)
	go func() { closed <- e.Close() }()
	for {
		select {
		case next := <-e.events:
			if err == nil {
				err = handle(next)
			}
		case closeErr := <-closed:
			return cmp.Or(err, closeErr)
		}
	}
}

// listen starts a station that only receives. It reads nothing before receiveAll, so
// that a command which fails to start leaves no recording.
func (a *app) listen(ctx context.Context, s settings.Settings, flags *listenFlags, saveNothing bool) (*engine, error) {
	config := a.listenConfig(ctx, s, flags)
	config.SaveNothing = saveNothing
	return startEngine(config)
}

func (a *app) listenConfig(ctx context.Context, s settings.Settings, flags *listenFlags) station.Config {
	return station.Config{
		Settings: s, Stdin: a.stdinFor(ctx, s.Receive.Name), Record: flags.record, Seconds: flags.seconds,
		Pace: api.Paused, ListenOnly: true, EndIfLost: !flags.wait, StartTime: flags.startTime,
		NoDoppler: flags.noDoppler,
	}
}

// stdinFor returns standard input if a source needs it, and so may wait on it.
func (a *app) stdinFor(ctx context.Context, source string) io.Reader {
	if source != stdio {
		return nil
	}
	return interruptible(ctx, a.stdin)
}

func ignore(event.Event) error { return nil }

// receiveAll passes each event to handle until the input or ctx ends, and finishes the
// engine. Even after a failed read, what the receiver still holds is delivered.
func (a *app) receiveAll(ctx context.Context, e *engine, handle func(event.Event) error) error {
	bar := newInputProgress(a, e)
	return a.receiveShowing(ctx, e, bar, func(next event.Event) error {
		bar.clear()
		return handle(next)
	})
}

// display is drawn below a command's output.
type display interface {
	show(api.Status)
	// clear makes way for a line of output, until the next show.
	clear()
}

// inputProgress shows how much of a recording has been read, or the state of a live receiver.
type inputProgress struct{ *progress }

func newInputProgress(a *app, e *engine) inputProgress {
	return inputProgress{a.newProgress(e.Status().Receive.TotalSeconds > 0)}
}

func (p inputProgress) show(status api.Status) {
	if rx := status.Receive; rx.TotalSeconds > 0 {
		p.progress.show(rx.Seconds/rx.TotalSeconds, fmt.Sprintf("%.0f s read", rx.Seconds))
	} else if awaitsInput(status) {
		p.progress.show(0, noInput)
	} else {
		p.progress.show(0, describeReception(status))
	}
}

// receiveShowing is receiveAll with another display, which handle must clear before it prints.
func (a *app) receiveShowing(ctx context.Context, e *engine, shown display, handle func(event.Event) error) error {
	defer shown.clear()
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	_ = e.do(api.SetPace{Pace: api.FlatOut}) // It fails only once the station is closed.
	var ended bool
	var readErr, lost error
	take := func(next event.Event) error {
		switch next := next.(type) {
		case event.Notice:
			shown.clear()
			a.logNotice(next)
			if next.Failure {
				lost = errUnsaved
			}
		case event.End:
			ended = true
			if ctx.Err() == nil {
				readErr = next.Err
			}
		default:
			if !report.Quiet(next) {
				return handle(next)
			}
		}
		return nil
	}
	for !ended && ctx.Err() == nil {
		select {
		case next := <-e.events:
			if err := take(next); err != nil {
				return cmp.Or(err, e.finish(ignore))
			}
		case <-ticker.C:
			shown.show(e.Status())
		case <-ctx.Done():
		}
	}
	err := e.finish(take)
	return cmp.Or(readErr, err, lost)
}
