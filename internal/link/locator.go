package link

import (
	"fmt"
	"regexp"
	"strings"
)

var maidenhead = regexp.MustCompile(`^([A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?)?$`)

// ParseLocator checks a Maidenhead locator and returns it in upper case. It may be empty.
func ParseLocator(text string) (string, error) {
	locator := strings.ToUpper(strings.TrimSpace(text))
	if !maidenhead.MatchString(locator) {
		return "", fmt.Errorf("%q is no Maidenhead locator, such as JO00 or JO00AA", text)
	}
	return locator, nil
}
