package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// logNotice shows a notice, and keeps it for a report.
func (a *app) logNotice(n event.Notice) {
	a.journal.Take(n)
	a.logLines(n.Text)
}

// logLines may be given names that came off the air.
func (a *app) logLines(text string) {
	for line := range strings.Lines(nameFlags(a.cmd, text)) {
		a.logf("%s", safetext.Line(strings.TrimSuffix(line, "\n")))
	}
}

const noInput = "waiting for the input"

// awaitsInput reports whether what the status says of the signal is stale.
func awaitsInput(s api.Status) bool {
	return s.Stalled || !s.Listening && s.Receive.TotalSeconds == 0
}

// describeReception returns the state of the receiver in one short line.
func describeReception(status api.Status) string {
	s := status.Receive
	parts := []string{"searching"}
	if s.Signal.State == modem.Carrier {
		parts[0] = "something heard"
	} else if s.Locked() {
		parts[0] = fmt.Sprintf("%s %.1f dB-Hz", s.Signal.Mode.Name, s.Signal.CN0dB)
	}
	parts = append(parts, fmt.Sprintf("%d good %d lost", s.Frames.Good(), s.Frames.Lost()))
	parts = append(parts, cmp.Or(report.When(s.Level.Clipped > 0, "CLIPPING"),
		report.When(s.Level.PeakDB <= receive.SilenceDB, "silent"),
		fmt.Sprintf("in %.0f dB", s.Level.PeakDB)))
	if s.Overruns > 0 {
		parts = append(parts, fmt.Sprintf("%d overruns", s.Overruns))
	}
	if b := s.Beacon; b != nil && !b.Locked {
		parts = append(parts, "no beacon")
	} else if status.Level.Measured {
		parts = append(parts, fmt.Sprintf("echo %+.1f dB to beacon", report.Round(status.Level.OverBeaconDB, 1)))
	}
	return strings.Join(parts, ", ")
}
