package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const tableInterval = 500 * time.Millisecond

// bandTable keeps a table of who is on at the foot of a terminal. Errors in drawing it are dropped.
type bandTable struct {
	out   io.Writer
	lines int // on the screen
	drawn time.Time
}

func (t *bandTable) show(status api.Status) {
	if t.out == io.Discard || t.lines > 0 && time.Since(t.drawn) < tableInterval {
		return
	}
	columns, rows := 80, 24
	if f, ok := t.out.(*os.File); ok {
		if width, height, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			columns, rows = width, height
		}
	}
	// A third of the screen stays for the chat. A line that wrapped could not be erased.
	lines := append(activityLines(status.Activity, max(2*rows/3-1, 3)), scanState(status))
	for i, line := range lines {
		lines[i] = fmt.Sprintf("%.*s", columns-1, line)
	}
	_, _ = io.WriteString(t.out, t.erasure()+strings.Join(lines, "\n")+"\n")
	t.lines, t.drawn = len(lines), time.Now()
}

func (t *bandTable) clear() {
	_, _ = io.WriteString(t.out, t.erasure())
	t.lines = 0
}

// erasure moves to the table's first line, and erases from there (ECMA-48's CPL and ED).
func (t *bandTable) erasure() string {
	return report.When(t.lines > 0, fmt.Sprintf("\x1b[%dF\x1b[J", t.lines))
}

// logActivity prints the whole table once.
func (a *app) logActivity(senders []scan.Sender) {
	for _, line := range activityLines(senders, len(senders)+1) {
		a.logf("%s", line)
	}
}

// activityLines returns a table of at most so many lines. If not all fit, it has those that are on, the
// strongest first, and then those heard latest.
func activityLines(senders []scan.Sender, most int) []string {
	shown := slices.Clone(senders)
	if len(shown) >= most {
		rank := func(s scan.Sender) float64 {
			if s.On {
				return -s.CN0dB
			}
			return s.AgoSeconds
		}
		slices.SortStableFunc(shown, func(a, b scan.Sender) int { return cmp.Compare(rank(a), rank(b)) })
		kept := shown[:most-2]
		shown = slices.DeleteFunc(slices.Clone(senders), func(s scan.Sender) bool { return !slices.Contains(kept, s) })
	}
	lines := []string{fmt.Sprintf("%14s  %-12s %-13s %5s %6s %6s  %s", "Frequency", "Call", "Mode", "dB-Hz", "Good",
		"Failed", "Heard")}
	for _, s := range shown {
		heard := cmp.Or(report.When(s.On, "now"), (time.Duration(s.AgoSeconds)*time.Second).String()+" ago")
		lines = append(lines, safetext.Line(fmt.Sprintf("%s  %-12s %-13s %5.1f %6d %6d  %s",
			place(s.FreqHz, s.DownlinkHz), cmp.Or(s.Call, "-"), s.Mode.Name, s.CN0dB, s.Good, s.Failed, heard)))
	}
	if more := len(senders) - len(shown); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return lines
}

// place returns a frequency on the air, or if that is unknown, one within the input.
func place(freqHz, downlinkHz float64) string {
	if downlinkHz != 0 {
		return fmt.Sprintf("%10.4f MHz", downlinkHz/1e6)
	}
	return fmt.Sprintf("%+10.1f kHz", freqHz/1e3)
}
