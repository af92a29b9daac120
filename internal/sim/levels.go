package sim

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	maxLevels = 1000
	// maxLevelDB keeps noise powers well inside the range of float32.
	maxLevelDB = 200
)

// ParseLevels reads a list of levels in dB, separated by commas. Each item is
// a number, or a range "from:to:step" that includes both its ends.
func ParseLevels(text string) ([]float64, error) {
	var levels []float64
	for item := range strings.SplitSeq(text, ",") {
		more, err := parseItem(item)
		if err != nil {
			return nil, err
		}
		levels = append(levels, more...)
	}
	return levels, nil
}

func parseItem(item string) ([]float64, error) {
	var numbers []float64
	for field := range strings.SplitSeq(item, ":") {
		number, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(math.Abs(number) <= maxLevelDB) {
			return nil, fmt.Errorf("%q is not a number within ±%d dB", field, maxLevelDB)
		}
		numbers = append(numbers, number)
	}
	if len(numbers) == 1 {
		return numbers, nil
	}
	if len(numbers) != 3 {
		return nil, fmt.Errorf("%q is neither a level nor from:to:step", item)
	}
	from, to, step := numbers[0], numbers[1], numbers[2]
	if step <= 0 || to < from {
		return nil, fmt.Errorf("the range %q must rise, with a positive step", item)
	}
	if (to-from)/step >= maxLevels {
		return nil, fmt.Errorf("the range %q has more than %d levels", item, maxLevels)
	}
	return levelRange(from, to, step), nil
}

func levelRange(from, to, step float64) []float64 {
	levels := make([]float64, int((to-from)/step+1e-6)+1)
	for i := range levels {
		// Rounded, so that 0.1 + 0.2 prints as 0.3.
		levels[i] = math.Round((from+float64(i)*step)*1e6) / 1e6
	}
	return levels
}
