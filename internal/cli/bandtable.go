package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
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
	lines := append(activityLines(bandRows(status), max(2*rows/3-1, 3)), scanState(status))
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
func (a *app) logActivity(rows []bandRow) {
	for _, line := range activityLines(rows, len(rows)+1) {
		a.logf("%s", line)
	}
}

// bandRow is a sender, or a signal that is only named.
type bandRow struct {
	freqHz, downlinkHz, cn0dB, agoSeconds float64
	on, named                             bool
	call, mode, good, failed              string
}

// bandRows returns all that has been on the band lately, in rising order. A voice is at its dial.
func bandRows(status api.Status) (rows []bandRow) {
	for _, s := range status.Activity {
		rows = append(rows, bandRow{
			freqHz: s.FreqHz, downlinkHz: s.DownlinkHz, cn0dB: s.CN0dB, agoSeconds: s.AgoSeconds, on: s.On,
			call: cmp.Or(s.Call, "-"), mode: s.Mode.Name, good: strconv.Itoa(s.Good), failed: strconv.Itoa(s.Failed),
		})
	}
	if status.Receive.Scan == nil {
		return rows
	}
	for _, o := range status.Receive.Scan.Others {
		row := bandRow{
			freqHz: o.FreqHz - o.DialBelowHz, cn0dB: o.CN0dB, agoSeconds: o.AgoSeconds, on: o.On, named: true,
			call: "-", mode: string(o.Emission), good: "-", failed: "-",
		}
		if o.DownlinkHz != 0 {
			row.downlinkHz = o.DownlinkHz - o.DialBelowHz
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b bandRow) int {
		return cmp.Or(cmp.Compare(a.downlinkHz, b.downlinkHz), cmp.Compare(a.freqHz, b.freqHz))
	})
	return rows
}

// activityLines returns a table of at most so many lines. If not all fit, it has those that are on, the decoded and
// then the strongest first, and then those heard latest.
func activityLines(rows []bandRow, most int) []string {
	shown := slices.Clone(rows)
	if len(shown) >= most {
		rank := func(r bandRow) float64 {
			const decodedBonusDB = 1000
			switch {
			case !r.on:
				return r.agoSeconds
			case r.named:
				return -r.cn0dB
			}
			return -r.cn0dB - decodedBonusDB
		}
		slices.SortStableFunc(shown, func(a, b bandRow) int { return cmp.Compare(rank(a), rank(b)) })
		kept := shown[:most-2]
		shown = slices.DeleteFunc(slices.Clone(rows), func(r bandRow) bool { return !slices.Contains(kept, r) })
	}
	lines := []string{fmt.Sprintf("%14s  %-12s %-13s %5s %6s %6s  %s", "Frequency", "Call", "Mode", "dB-Hz", "Good",
		"Failed", "Heard")}
	for _, r := range shown {
		heard := cmp.Or(report.When(r.on, "now"), (time.Duration(r.agoSeconds)*time.Second).String()+" ago")
		lines = append(lines, safetext.Line(fmt.Sprintf("%s  %-12s %-13s %5.1f %6s %6s  %s",
			place(r.freqHz, r.downlinkHz), r.call, r.mode, r.cn0dB, r.good, r.failed, heard)))
	}
	if more := len(rows) - len(shown); more > 0 {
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
