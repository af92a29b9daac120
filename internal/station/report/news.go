package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
)

// levelsPerBar fits a spectrum in one line.
const levelsPerBar = 5

var bars = []rune("▁▂▃▄▅▆▇█")

type operatorRecord struct {
	Event   string   `json:"event"`
	Call    string   `json:"call"`
	Locator string   `json:"locator"`
	Name    string   `json:"name"`
	Mode    string   `json:"mode"`
	FreqHz  *float64 `json:"freq_hz"`
	Echo    bool     `json:"echo"`
	Channel int      `json:"channel"`
}

type spotRecord struct {
	Event   string  `json:"event"`
	Kind    string  `json:"kind"`
	Spotter string  `json:"spotter"`
	Call    string  `json:"call"`
	FreqHz  float64 `json:"freq_hz"`
	Comment string  `json:"comment"`
	UTC     string  `json:"utc"`
	Locator *string `json:"locator,omitempty"`
	SNRdB   *int    `json:"snr_db,omitempty"`
	WPM     *int    `json:"wpm,omitempty"`
	Channel int     `json:"channel"`
}

type spectrumRecord struct {
	Event   string  `json:"event"`
	Band    string  `json:"band"`
	FirstHz float64 `json:"first_hz"`
	StepHz  float64 `json:"step_hz"`
	Levels  []int   `json:"levels"`
	Channel int     `json:"channel"`
}

type bulletinRecord struct {
	Event    string `json:"event"`
	Category string `json:"category"`
	Page     string `json:"page"`
	Title    string `json:"title"`
	Text     string `json:"text"`
	Path     string `json:"path"`
	Channel  int    `json:"channel"`
}

// writeNews writes the record of a station's details, or of what the multimedia beacon sends.
func writeNews(w io.Writer, e event.Event) error {
	switch e := e.(type) {
	case event.Operator:
		return WriteJSON(w, operatorRecord{
			Event: "operator", Channel: e.Channel, Call: e.Call, Locator: e.Locator, Name: e.Name,
			Mode: e.Mode.Name, FreqHz: Rounded(e.FreqHz, 2), Echo: e.Echo,
		})
	case event.Spot:
		r := spotRecord{
			Event: "spot", Channel: e.Channel, Spotter: e.Spotter, Call: e.Call, FreqHz: e.FreqHz,
			Comment: e.Comment, UTC: e.Time,
		}
		if e.CW {
			r.Kind, r.SNRdB, r.WPM = "cw", &e.SNRdB, &e.WPM
		} else {
			r.Kind, r.Locator = "dx", &e.Locator
		}
		return WriteJSON(w, r)
	case event.Spectrum:
		r := spectrumRecord{
			Event: "spectrum", Channel: e.Channel, Band: bandOf(e.Spectrum), FirstHz: e.FirstHz, StepHz: e.StepHz,
		}
		for _, level := range e.Levels { // Bytes would be written in base 64.
			r.Levels = append(r.Levels, int(level))
		}
		return WriteJSON(w, r)
	case event.Bulletin:
		return WriteJSON(w, bulletinRecord{
			Event: "bulletin", Channel: e.Channel, Category: e.Category, Page: e.Page, Title: e.Title,
			Text: e.Text, Path: e.Path,
		})
	}
	return nil
}

// describeNews is Describe for the same events.
func describeNews(e event.Event) string {
	var lines []string
	switch e := e.(type) {
	case event.Operator:
		lines = append(lines, joinFilled(", ", "Station "+Sender(e.Call)+When(e.Echo, " (echo)"), e.Name, e.Locator,
			fmt.Sprintf("in %s at %.0f Hz", e.Mode.Name, Round(e.FreqHz, 0))))
	case event.Spot:
		lines = append(lines, joinFilled("  ", cmp.Or(When(e.CW, "CW"), "DX")+" de "+Sender(e.Spotter)+":",
			When(e.FreqHz != 0, fmt.Sprintf("%.1f kHz", e.FreqHz/1e3)), e.Call,
			When(e.CW, fmt.Sprintf("%d dB  %d wpm", e.SNRdB, e.WPM)), e.Comment, e.Time, e.Locator))
	case event.Spectrum:
		var graph []rune
		for levels := range slices.Chunk(e.Levels, levelsPerBar) {
			graph = append(graph, bars[int(min(slices.Max(levels), link.MaxLevel))*len(bars)/(link.MaxLevel+1)])
		}
		endHz := e.FirstHz + e.StepHz*float64(len(e.Levels))
		lines = append(lines, fmt.Sprintf("%-10s %.3f %s %.3f MHz",
			bandOf(e.Spectrum), e.FirstHz/1e6, string(graph), endHz/1e6))
	case event.Bulletin:
		lines = append(lines, joinFilled(", ", "Bulletin "+e.Title,
			When(e.Category != "", "category "+e.Category), When(e.Page != "", "page "+e.Page),
			When(e.Path == "", "not saved")))
		// The indent keeps a line of a bulletin from passing for an event.
		for line := range strings.Lines(e.Text) {
			lines = append(lines, strings.TrimRight(detailsLead+line, " \n"))
		}
	}
	for i, line := range lines {
		lines[i] = safetext.Line(line)
	}
	return strings.Join(lines, "\n")
}

func joinFilled(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func bandOf(s link.Spectrum) string { return cmp.Or(When(s.Wideband, "wideband"), "narrowband") }
