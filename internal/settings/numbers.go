package settings

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	hertzPattern = regexp.MustCompile(`^([-+]?[0-9.,]+(?:e[-+]?[0-9]+)?)([kmg]?)(?:hz|s/s|sps)?$`)
	// groupedPattern could be a number of thousands as well as a decimal.
	groupedPattern = regexp.MustCompile(`^[-+]?[1-9][0-9]{0,2},[0-9]{3}$`)
)

// ParseHz reads a frequency or sample rate as people type it: 1500, 48k, 2.4e6,
// 10489.62M or "10489,62 MHz".
func ParseHz(text string) (float64, error) {
	parts := hertzPattern.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(text), "")))
	if parts == nil {
		return 0, fmt.Errorf("%q is no frequency; write one like 1500, 48k or 10489.62M", text)
	}
	if parts[2] == "" && groupedPattern.MatchString(parts[1]) {
		return 0, fmt.Errorf("%q is ambiguous; write it with a point, or with no comma", text)
	}
	value, err := parseNumber(parts[1])
	if err != nil {
		return 0, fmt.Errorf("%q is no frequency; write it without separators for thousands", text)
	}
	// Rounding to a millihertz takes out the error of the multiplication.
	return math.Round(value*map[string]float64{"": 1e3, "k": 1e6, "m": 1e9, "g": 1e12}[parts[2]]) / 1e3, nil
}

// FormatHz writes a frequency in a form that ParseHz reads back.
func FormatHz(hz float64) string {
	if math.Abs(hz) < 1e6 {
		return formatNumber(hz) + " Hz"
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(hz/1e6, 'f', 9, 64), "0"), ".") + " MHz"
}

// parseNumber takes a decimal point or comma.
func parseNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return value, nil
}

func formatNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
