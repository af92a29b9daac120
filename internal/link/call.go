package link

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	// callShape tells a call sign from a name or a number beside it.
	callShape = regexp.MustCompile(`[A-Z][0-9]+[A-Z]`)
	// slashedZeros are how operators tell the digit from the letter, but for those in a capitalised name such as Søren.
	slashedZeros = strings.NewReplacer("Ø", "0", "ø", "0", "∅", "0")
	capitalised  = regexp.MustCompile(`^\p{Lu}\p{Ll}+$`)
)

// FindCall returns the call sign in a field where a program lets its operator type anything, and the other words.
func FindCall(field string) (call, rest string) {
	words := strings.FieldsFunc(field, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(",;:()", r)
	})
	for i, word := range words {
		if !capitalised.MatchString(word) {
			word = slashedZeros.Replace(word)
		}
		for len(word) > MaxCallBytes && strings.Contains(word, "/") {
			word = word[:strings.LastIndex(word, "/")] // EA8/DL1ABC/QRP/P is the same station without its last part.
		}
		call, err := ParseCall(word)
		if err == nil && (len(words) == 1 || callShape.MatchString(call)) {
			return call, strings.Join(slices.Delete(words, i, i+1), " ")
		}
	}
	return "", field
}
