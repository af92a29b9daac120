package report

import (
	"encoding/csv"
	"encoding/hex"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
)

// WriteCSV writes a row for each frame, and a column for each field that any has. The
// last two columns are the recording and the time of day, where they are known. Before those come the satellite and
// its number, if one was named for any frame.
func WriteCSV(w io.Writer, frames []DatedFrame) error {
	header := []string{"mode", "time", "freq_hz", "cn0_db", "repaired", "summary", "text", "hex"}
	fixed := len(header)
	heading := func(f modem.Field) string { return f.Name + When(f.Unit != "", " ("+f.Unit+")") }
	for _, frame := range frames {
		for _, field := range frame.Fields {
			if !slices.Contains(header[fixed:], heading(field)) {
				header = append(header, heading(field))
			}
		}
	}
	number := func(value float64, decimals int) string {
		return strconv.FormatFloat(Round(value, decimals), 'f', -1, 64)
	}
	named := slices.ContainsFunc(frames, func(f DatedFrame) bool { return f.Satellite != "" })
	if named {
		header = append(header, "satellite", "norad")
	}
	rows := [][]string{append(slices.Clip(header), "recording", "utc")}
	for _, f := range frames {
		row := make([]string, len(header))
		// The prefix keeps a spreadsheet from reading hex digits as a number.
		copy(row, []string{
			f.Mode.Name, number(f.StartSeconds, 3), number(f.FreqHz, 1), number(f.CN0dB, 1),
			strconv.FormatBool(f.Repaired),
			cell(f.Summary), cell(f.Text), "0x" + hex.EncodeToString(f.Payload),
		})
		for _, field := range f.Fields {
			column := &row[fixed+slices.Index(header[fixed:], heading(field))]
			*column = cell(field.Text)
			if field.Text == "" {
				*column = number(field.Value, 6)
			}
		}
		if named {
			copy(row[len(row)-2:], []string{cell(f.Satellite), When(f.NORAD != 0, strconv.Itoa(f.NORAD))})
		}
		rows = append(rows, append(row, cell(f.Recording), f.utc()))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// cell keeps text from being taken for a formula.
func cell(text string) string {
	text = strings.TrimSpace(safetext.Line(strings.ReplaceAll(text, "\n", " ")))
	// A spreadsheet that splits at semicolons would start a new cell after one.
	for _, sign := range "=+-@" {
		text = strings.ReplaceAll(text, ";"+string(sign), ";'"+string(sign))
	}
	return When(strings.IndexAny(text, "=+-@") == 0, "'") + text
}
