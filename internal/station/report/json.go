package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"unicode"
	"unicode/utf8"
)

// WriteJSON writes a record as one line.
func WriteJSON[Record any](w io.Writer, record Record) error {
	line, err := json.Marshal(record)
	if err != nil {
		return err
	}
	// JSON leaves some controls as they are, and a terminal would obey them.
	var safe []byte
	for _, r := range string(line) {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		} else {
			safe = utf8.AppendRune(safe, r)
		}
	}
	_, err = w.Write(append(safe, '\n'))
	return err
}

// Round keeps so many decimals, and never returns -0.
func Round(value float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	value = math.Round(value*scale) / scale
	if value == 0 {
		return 0
	}
	return value
}

// Rounded returns a measurement for JSON: to so many decimals, or nil for null
// if it is not finite.
func Rounded(value float64, decimals int) *float64 {
	value = Round(value, decimals)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
