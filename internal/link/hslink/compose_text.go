package hslink

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// spelledOut has the Latin letters that are not a plain one with an accent.
var spelledOut = strings.NewReplacer("ß", "ss", "æ", "ae", "Æ", "AE", "ø", "o", "Ø", "O", "ł", "l", "Ł", "L")

// ParseName returns an operator's name as a station frame carries it, without accents. It may be empty.
func ParseName(text string) (string, error) {
	name := unaccented(strings.TrimSpace(text))
	if len(name) > nameEnd-locatorEnd || strings.ContainsFunc(name, beyondASCII) {
		return "", fmt.Errorf("%q does not fit HSModem's %d ASCII characters", text, nameEnd-locatorEnd)
	}
	return name, nil
}

func beyondASCII(r rune) bool { return r < ' ' || r > '~' }

func unaccented(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, spelledOut.Replace(norm.NFD.String(text)))
}

// asciiFileName makes a name fit a file's header, and keeps its extension.
func asciiFileName(name string) string {
	name = strings.Map(func(r rune) rune {
		if beyondASCII(r) {
			return '_'
		}
		return r
	}, safetext.FileName(unaccented(name)))
	stem, extension := safetext.SplitExtension(name)
	return safetext.FileName(stem[:min(len(stem), NameBytes-len(extension))] + extension)
}
