package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const (
	promptInterval = 250 * time.Millisecond
	// maxHeldLines is how far the input is read ahead while a file loads.
	maxHeldLines = 256
)

// session is a station in a terminal, or on pipes.
type session struct {
	app     *app // whose output goes round the line being typed
	station *engine
	console console
	asJSON  bool
	// logFolder is empty if there is no home folder.
	logFolder string
	// The session ends once the station is idle, if quitting is set, or if both
	// the input and a recording have ended.
	quitting, inputEnded, sourceEnded bool
	// loading is nil unless a file or the log is being read, and then brings the rest of that
	// command. Later lines are held until then, but /stop and Ctrl-C are not.
	loading <-chan func() error
	held    []string
	// elsewhere is the frequency of the latest frame, unless that came on the tuned channel.
	elsewhere string
	failed    bool
}

func (s *session) run(ctx context.Context) error {
	lines := s.console.lines()
	ticker := time.NewTicker(promptInterval)
	defer ticker.Stop()
	for {
		input := lines
		if len(s.held) == maxHeldLines {
			input = nil
		}
		select {
		case <-ctx.Done():
			return errInterrupted
		case e := <-s.station.events:
			if err := s.print(e); err != nil {
				return err
			}
		case finish := <-s.loading:
			s.loading = nil
			s.complain(finish())
			s.executeHeld()
		case line := <-input:
			if err := s.take(line); err != nil {
				return err
			}
		case <-ticker.C:
			status := s.station.Status()
			if !status.Busy && s.loading == nil && (s.quitting || s.inputEnded && s.sourceEnded) {
				return nil
			}
			s.console.setPrompt(prompt(status))
		}
	}
}

// take deals with a line of input, and returns an error that ends the session.
func (s *session) take(line inputLine) error {
	switch {
	case errors.Is(line.err, io.EOF):
		s.inputEnded = true
		s.complain(s.endTalk())
	case errors.Is(line.err, errLongLine):
		s.complain(line.err)
	case line.err != nil:
		return line.err
	case strings.EqualFold(strings.TrimSpace(line.text), "/stop"):
		s.complain(s.stop(""))
	case s.endsTalk(line.text):
		s.complain(s.endTalk())
	default:
		s.held = append(s.held, line.text)
		s.executeHeld()
	}
	return nil
}

func (s *session) executeHeld() {
	for len(s.held) > 0 && s.loading == nil {
		line := s.held[0]
		s.held = s.held[1:]
		if !s.quitting {
			s.complain(s.execute(line))
		}
	}
}

func (s *session) complain(err error) {
	if err != nil {
		s.failed = true
		s.app.logLines(err.Error()) // It is not kept, since it may quote what was typed.
	}
}

// outcome tells a script of failures that an operator at a terminal has seen.
func (s *session) outcome() error {
	if s.failed && s.console.editor == nil {
		return errors.New("not everything was carried out; the reasons are above")
	}
	return nil
}

func prompt(status api.Status) string {
	state := "not listening"
	if status.Listening {
		state = describeReception(status)
	}
	if incoming := status.Incoming(time.Now()); len(incoming) > 0 && !incoming[0].Stalled {
		state += report.When(status.Receive.Locked(), fmt.Sprintf(", file %.0f %%", 100*incoming[0].Done))
	}
	if c := status.Connection; c != nil {
		state = strings.TrimSuffix(c.String(), ".")
	}
	if status.Settings.Listen.Listening() != settings.Data {
		state = describeDial(status.Settings) + ", " + state
	}
	if status.Stuck {
		return fmt.Sprintf("[STILL KEYED, %s] ", state)
	}
	if status.OnAir && len(status.Sending) > 0 {
		return fmt.Sprintf("[ON AIR %s %.0f %%, %s] ", status.Mode, 100*status.Sending[0].Done, state)
	}
	if status.Keyed != "" {
		return fmt.Sprintf("[ON AIR %s, %s] ", safetext.Line(status.Keyed), state)
	}
	return fmt.Sprintf("[%s%s] ", report.When(status.OnAir, "ON AIR, "), state)
}

func (s *session) print(e event.Event) error {
	switch e := e.(type) {
	case event.Notice:
		s.failed = s.failed || e.Failure
		s.app.logNotice(e)
	case event.Keyed:
		if !s.noteKeyed(e) {
			return nil
		}
	case event.Delivery:
		s.failed = s.failed || e.Err != nil
	case event.Spectrum, event.Spot, event.Bulletin, event.Operator:
		if !s.asJSON && s.elsewhere != "" {
			return nil // They would bury the chat.
		}
	case event.End:
		s.sourceEnded = true
		s.app.journal.Take(e)
		s.complain(e.Err)
		s.app.logf("The recording has ended.")
	case event.Frame:
		s.elsewhere = ""
		if e.Channel >= scan.FirstChannel {
			s.elsewhere = strings.TrimSpace(place(e.FreqHz, e.DownlinkHz)) + " "
		}
		if !s.asJSON && (e.Kind != modem.KindTelemetry || s.elsewhere != "") {
			return nil // The prompt counts them.
		}
	}
	if report.Quiet(e) {
		return nil
	}
	if s.asJSON {
		return report.WriteEvent(s.app.stdout, e)
	}
	if line := report.Describe(e); line != "" {
		_, err := fmt.Fprintln(s.app.stdout, time.Now().UTC().Format("15:04:05Z"), s.placeOf(e)+line)
		return err
	}
	return nil
}
