package web

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	maxRows = 100
	// A frame's details have so many lines at most, and so many of its bytes.
	maxDetails, maxHexBytes = 80, 256
)

// signal is a sender, or a signal that is only named. A voice is at its dial.
type signal struct {
	freqHz, downlinkHz, cn0dB, agoSeconds float64
	on                                    bool
	call, mode, frames                    string
}

// signalsOf returns what the scanner has lately found, in rising order. Of too many, the latest heard are kept.
func signalsOf(status api.Status) (all []signal) {
	for _, s := range status.Activity {
		all = append(all, signal{
			freqHz: s.FreqHz, downlinkHz: s.DownlinkHz, cn0dB: s.CN0dB, agoSeconds: s.AgoSeconds, on: s.On,
			call: s.Call, mode: s.Mode.Name, frames: strconv.Itoa(s.Good),
		})
	}
	if band := status.Receive.Scan; band != nil {
		for _, o := range band.Others {
			s := signal{
				freqHz: o.FreqHz - o.DialBelowHz, cn0dB: o.CN0dB, agoSeconds: o.AgoSeconds, on: o.On,
				mode: string(o.Emission),
			}
			if o.DownlinkHz != 0 {
				s.downlinkHz = o.DownlinkHz - o.DialBelowHz
			}
			all = append(all, s)
		}
	}
	slices.SortStableFunc(all, func(a, b signal) int { return cmp.Compare(a.agoSeconds, b.agoSeconds) })
	all = all[:min(len(all), maxRows)]
	slices.SortStableFunc(all, func(a, b signal) int {
		return cmp.Or(cmp.Compare(a.downlinkHz, b.downlinkHz), cmp.Compare(a.freqHz, b.freqHz))
	})
	return all
}

func bandRows(status api.Status) (rows []row) {
	for _, s := range signalsOf(status) {
		heard := cmp.Or(report.When(s.on, "now"), report.When(s.agoSeconds < 60, "<1 min"),
			fmt.Sprintf("%.0f min", math.Floor(s.agoSeconds/60)))
		rows = append(rows, rowOf(toneIf(!s.on, faded),
			place(s.freqHz, s.downlinkHz), s.call, s.mode, level(s.cn0dB), s.frames, heard))
	}
	return rows
}

// heardRows lists either the callers in FT8 and FT4, or all others.
func heardRows(heard []logbook.Heard, ft8 bool) (rows []row) {
	for _, h := range heard {
		if logbook.IsFT8(h.Mode) == ft8 && len(rows) < maxRows {
			rows = append(rows, rowOf(plain,
				h.Call, h.Details(), h.Mode, h.MHz(), level(h.CN0dB), h.Time.Format("2 Jan 15:04")))
		}
	}
	return rows
}

func chatRows(chat []logbook.Line) (rows []row) {
	for _, line := range slices.Backward(chat) {
		where := report.When(line.DownlinkHz != 0, place(0, line.DownlinkHz))
		rows = append(rows, rowOf(toneIf(line.Delivery != "", good), report.Sender(line.From),
			joined(where, string(line.Delivery)), line.Time.Format(time.TimeOnly), line.Text+report.Signal(line.Report())))
	}
	return rows
}

func frameRows(frames []event.Frame) (rows []row) {
	for _, f := range slices.Backward(frames) {
		when := fmt.Sprintf("%.1f s", f.StartSeconds)
		if !f.Time.IsZero() {
			when = f.Time.UTC().Format(time.TimeOnly)
		}
		who := cmp.Or(f.Satellite, f.From, f.Mode.Name)
		about := joined(report.When(who != f.Mode.Name, f.Mode.Name), place(f.FreqHz, f.DownlinkHz),
			level(f.CN0dB)+" dB-Hz", report.When(f.Echo, "echo"))
		r := rowOf(plain, who, about, when,
			cmp.Or(f.Summary, protocols.Describe(f.Frame).Summary, fmt.Sprintf("%d bytes", len(f.Payload))))
		r.Details = detailsOf(f)
		rows = append(rows, r)
	}
	return rows
}

func detailsOf(f event.Frame) (details []text) {
	for _, field := range f.Fields {
		details = append(details, text(field.Name+": "+field.String()))
	}
	for line := range strings.Lines(f.Text) {
		if line != f.Summary {
			details = append(details, text(strings.TrimRight(line, " \n")))
		}
	}
	if len(details) > maxDetails {
		details = append(details[:maxDetails], "…")
	}
	if n := len(f.Payload); n > 0 {
		shown := hex.EncodeToString(f.Payload[:min(n, maxHexBytes)])
		details = append(details, text(shown+report.When(n > maxHexBytes, "…")))
	}
	return details
}

// place returns a frequency on the air, or if that is unknown, one within the input.
func place(freqHz, downlinkHz float64) string {
	if downlinkHz != 0 {
		return fmt.Sprintf("%.4f MHz", downlinkHz/1e6)
	}
	return fmt.Sprintf("%+.1f kHz", freqHz/1e3)
}

func level(dB float64) string {
	if math.IsNaN(dB) || math.IsInf(dB, 0) {
		return "–"
	}
	return fmt.Sprintf("%.0f", dB)
}

// joined leaves out what is empty.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " · ")
}

// span writes a length of time as a clock does.
func span(d time.Duration) string {
	s := int(max(d, 0).Round(time.Second).Seconds())
	if s < 3600 {
		return fmt.Sprintf("%d:%02d", s/60, s%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
}
