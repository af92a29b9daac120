// Package suggest guesses what a mistyped name was meant to be.
package suggest

import (
	"fmt"
	"strings"
)

// Hint returns a question that offers the closest of the names, with a space before
// it, or "" if none is close. One that begins with what was typed counts as close.
func Hint(typed string, names []string) string {
	if best := Closest(typed, names); best != "" {
		return fmt.Sprintf(" (did you mean %s?)", best)
	}
	return ""
}

// Closest returns the name that Hint would offer, or "". The names must be in lower case.
func Closest(typed string, names []string) string {
	typed = strings.ToLower(typed)
	best, least := "", 1+min(len(typed)/3, 2)+1
	for _, name := range names {
		edits := distance(typed, name)
		if len(typed) > 2 && strings.HasPrefix(name, typed) {
			edits = 1
		}
		if edits < least {
			best, least = name, edits
		}
	}
	return best
}

// distance is Levenshtein's, by the Wagner-Fischer algorithm in one row.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
