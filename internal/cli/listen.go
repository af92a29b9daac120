package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const sourceHelp = "SOURCE is a recording, - for standard input, audio:, audio:NAME, pluto://HOST,\nsoapy:ARGS, rtltcp://HOST:PORT or udp://HOST:PORT."

var errUnsaved = errors.New("some of what was received could not be saved")

// listenFlags are the flags of every command that only receives.
type listenFlags struct {
	overrides
	record  string
	seconds float64
}

func (f *listenFlags) register(cmd *cobra.Command, more ...flagNames) {
	f.overrides.register(cmd, append(more, streamFlags("", "receive"), receiveFlags, flagNames{"mode": "receive.mode"})...)
	registerRecord(cmd, &f.record)
	cmd.Flags().Float64Var(&f.seconds, "seconds", 0, "stop after `N` seconds of input")
}

func registerRecord(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "record", "", "copy the input to the new file `F`: .wav or .sigmf-data")
}

func (f *listenFlags) settings(source string) (settings.Settings, error) {
	if !(f.seconds >= 0) {
		return settings.Settings{}, usagef("--seconds cannot be %g", f.seconds)
	}
	return f.load(func(s *settings.Settings) {
		s.UseSource(source)
		s.Receive.Mode, s.KISS = "", "" // Those in the file are for the station.
	})
}

// listener is an open source that is read to its end.
type listener struct {
	*receive.Session
	app     *app
	seconds float64
}

// listen opens a source. The caller closes the listener.
func (a *app) listen(ctx context.Context, s settings.Settings, flags *listenFlags, inbox *link.Receiver) (*listener, error) {
	session, err := receive.Open(receive.Config{Settings: s, Stdin: a.stdinFor(ctx, s.Receive.Name), Link: inbox})
	if errors.Is(err, context.Canceled) {
		return nil, fmt.Errorf("%w before any samples came", errInterrupted)
	} else if err != nil {
		return nil, explain(err)
	}
	if err := session.Record(flags.record); err != nil {
		return nil, cmp.Or(explain(err), session.Close())
	}
	return &listener{Session: session, app: a, seconds: flags.seconds}, nil
}

// stdinFor returns standard input if a source needs it, and so may wait on it.
func (a *app) stdinFor(ctx context.Context, source string) io.Reader {
	if source != stdio {
		return nil
	}
	return interruptible(ctx, a.stdin)
}

// run passes each event to handle, until the source or ctx ends. Even after a
// failed read, what the receiver still holds is delivered.
func (l *listener) run(ctx context.Context, handle func(event.Event) error) error {
	defer context.AfterFunc(ctx, l.Interrupt)()
	bar := l.app.newProgress(l.Status().TotalSeconds > 0)
	defer bar.clear()
	var timeIsUp bool
	var failure error
	for {
		events, readErr := l.Step()
		for _, e := range events {
			bar.clear()
			if notice, ok := e.(event.Notice); ok {
				if l.app.logNotice(notice); notice.Failure {
					failure = errUnsaved
				}
			} else if err := handle(e); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) || readErr != nil && (timeIsUp || ctx.Err() != nil) {
			return failure
		} else if readErr != nil {
			return readErr
		}
		status := l.Status()
		if timeIsUp = l.seconds > 0 && status.Seconds >= l.seconds; timeIsUp {
			l.Interrupt()
		}
		if status.TotalSeconds > 0 {
			bar.show(status.Seconds/status.TotalSeconds, fmt.Sprintf("%.0f s read", status.Seconds))
		} else {
			bar.show(0, describeReception(status))
		}
	}
}
