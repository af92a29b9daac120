package hslink

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

var maidenhead = regexp.MustCompile(`^([A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?)?$`)

// spelledOut has the Latin letters that are not a plain one with an accent.
var spelledOut = strings.NewReplacer("ß", "ss", "æ", "ae", "Æ", "AE", "ø", "o", "Ø", "O", "ł", "l", "Ł", "L")

// ParseLocator checks a Maidenhead locator and returns it in upper case. It may be empty.
func ParseLocator(text string) (string, error) {
	locator := strings.ToUpper(strings.TrimSpace(text))
	if !maidenhead.MatchString(locator) {
		return "", fmt.Errorf("%q is no Maidenhead locator, such as JO00 or JO00AA", text)
	}
	return locator, nil
}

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
