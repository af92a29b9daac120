package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/event"
	"github.com/qomodem/qomodem/internal/report"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
)

const (
	promptInterval = 250 * time.Millisecond
	// eventBacklog is how far a stalled terminal may fall behind before lines are
	// dropped; the modem never waits for it.
	eventBacklog = 4096
)

type stationFlags struct {
	overrides
	source, sink, record string
	asJSON               bool
}

func (a *app) stationCommand() *cobra.Command {
	var flags stationFlags
	cmd := &cobra.Command{
		Use:   "station [flags]",
		Short: "Run a full-duplex station: chat, files and KISS",
		Long: "Listen and transmit at once. Each line of standard input is a chat message, or a\ncommand:\n\n" + commandHelp() +
			"\nAt the end of standard input the station runs on, until it is interrupted.\n" + sourceHelp + "\n" + sinkHelp,
		Example: "  qomodem station --call N0CALL --source audio:USB --sink audio:USB --ptt rigctld://localhost\n" +
			"  qomodem station --source rtltcp://localhost:1234 --frequency 10489.62M --lnb-offset 9750M --json </dev/null",
		Args: cobra.NoArgs,
		RunE: job(func(cmd *cobra.Command, _ []string) error { return a.station(cmd.Context(), &flags) }),
	}
	flags.registerDuplex(cmd, savingFlags, sendingFlags, flagNames{"rx-mode": "receive.mode", "margin": "auto_margin_db"})
	cmd.Flags().StringVar(&flags.source, "source", "", "the `SOURCE` to listen to")
	cmd.Flags().StringVar(&flags.sink, "sink", "", "the `SINK` to transmit into")
	registerRecord(cmd, &flags.record)
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (f *stationFlags) settings() (settings.Settings, error) {
	s, err := f.load(func(s *settings.Settings) {
		if f.source != "" {
			s.UseSource(f.source)
		}
		if f.sink != "" {
			s.UseSink(f.sink)
		}
	})
	switch {
	case err != nil:
	case s.Receive.Name == "" && s.Transmit.Name == "":
		err = usagef("the station needs --source, --sink or both, or those in its settings; see 'qomodem devices'")
	case s.Receive.Name == stdio || s.Transmit.Name == stdio:
		err = usagef("the station needs standard input and output for itself")
	}
	return s, err
}

// session is a station in a terminal, or on pipes.
type session struct {
	app     *app // whose output goes round the line being typed
	station *station.Station
	console console
	asJSON  bool
	events  chan event.Event
	// The session ends once the station is idle, if quitting is set, or if both
	// the input and a recording have ended.
	quitting, inputEnded, sourceEnded bool
}

func (a *app) station(ctx context.Context, flags *stationFlags) (err error) {
	config, err := flags.settings()
	if err != nil {
		return err
	}
	s := &session{asJSON: flags.asJSON, events: make(chan event.Event, eventBacklog), sourceEnded: config.Receive.Name == "" && config.KISS == ""}
	var lost atomic.Int64
	s.station, err = station.Start(station.Config{Settings: config, Record: flags.record, OnEvent: func(e event.Event) {
		select {
		case s.events <- e:
		default:
			lost.Add(1)
		}
	}})
	if err != nil {
		return explain(err)
	}
	// Stopping must not wait for a terminal that is stalled.
	defer context.AfterFunc(ctx, s.station.Stop)()
	s.console, s.app = a.openConsole()
	defer s.console.close()
	defer func() {
		err = cmp.Or(err, s.station.Close())
		for len(s.events) > 0 {
			err = cmp.Or(err, s.print(<-s.events))
		}
		if lost.Load() > 0 {
			s.app.logf("Output was too slow: %d events were not shown.", lost.Load())
		}
	}()
	s.app.logf("Station is up. /help lists the commands.")
	return s.run(ctx)
}

func (s *session) run(ctx context.Context) error {
	lines := s.console.lines()
	ticker := time.NewTicker(promptInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case e := <-s.events:
			if err := s.print(e); err != nil {
				return err
			}
		case line := <-lines:
			switch {
			case line.err == nil:
				if err := s.execute(line.text); err != nil {
					s.app.logNotice(event.Problemf("%v", err))
				}
			case errors.Is(line.err, io.EOF):
				s.inputEnded = true
			case errors.Is(line.err, errInterrupted):
				return nil
			default:
				return line.err
			}
		case <-ticker.C:
			status := s.station.Status()
			if !status.Busy && (s.quitting || s.inputEnded && s.sourceEnded) {
				return nil
			}
			s.console.setPrompt(prompt(status))
		}
	}
}

func prompt(status station.Status) string {
	state := "not listening"
	if status.Listening {
		state = describeReception(status.Receive)
	}
	for _, t := range status.Receive.Transfers[:min(len(status.Receive.Transfers), 1)] {
		state += report.When(status.Receive.Locked(), fmt.Sprintf(", file %.0f %%", 100*t.Done))
	}
	if status.OnAir && len(status.Sending) > 0 {
		return fmt.Sprintf("[ON AIR %s %.0f %%, %s] ", status.Mode, 100*status.Sending[0].Done, state)
	}
	return fmt.Sprintf("[%s%s] ", report.When(status.OnAir, "ON AIR, "), state)
}

func (s *session) print(e event.Event) error {
	switch e := e.(type) {
	case event.Notice:
		s.app.logNotice(e)
	case event.End:
		s.sourceEnded = true
		s.app.logf("The recording has ended.")
	case event.Frame:
		if !s.asJSON {
			return nil // The prompt counts them.
		}
	}
	if s.asJSON {
		return report.WriteEvent(s.app.stdout, e)
	}
	if line := report.Describe(e); line != "" {
		_, err := fmt.Fprintln(s.app.stdout, time.Now().UTC().Format("15:04:05Z"), line)
		return err
	}
	return nil
}
