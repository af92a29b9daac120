package hslink

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// ParseName returns an operator's name as a station frame carries it, in ASCII. It may be empty.
func ParseName(text string) (string, error) {
	name := safetext.Latin(strings.TrimSpace(text))
	if len(name) > nameEnd-locatorEnd || strings.ContainsFunc(name, beyondASCII) {
		return "", fmt.Errorf("%q does not fit HSModem's %d ASCII characters", text, nameEnd-locatorEnd)
	}
	return name, nil
}

func beyondASCII(r rune) bool { return r < ' ' || r > '~' }

// asciiFileName makes a name fit a file's header, and keeps its extension.
func asciiFileName(name string) string {
	name = strings.Map(func(r rune) rune {
		if beyondASCII(r) {
			return '_'
		}
		return r
	}, safetext.FileName(safetext.Latin(name)))
	stem, extension := safetext.SplitExtension(name)
	return safetext.FileName(stem[:min(len(stem), NameBytes-len(extension))] + extension)
}
