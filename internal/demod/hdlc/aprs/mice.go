package aprs

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	micEAddressForm = regexp.MustCompile(`^([0-9A-LP-Z]{3}[0-9LP-Z]{3})(?:-\d+)?$`)
	// These are the longitude, the speed and course, and the symbol's code and table.
	micEForm         = regexp.MustCompile(`^[&-\x7f][&-a][\x1c-\x7f]{4}[!-~][/\\0-9A-Z]`)
	micEAltitudeForm = regexp.MustCompile(`^[!-{]{3}\}`)
	// Radios name their make before the comment, and their model after it.
	micERadioForm = regexp.MustCompile("^(?:[>\\]](.*?)[=^&]?|[`'](.*?)(?:_.)?)$")
)

var micEStatuses = [...]string{
	"emergency", "priority", "special", "committed", "returning", "in service", "en route", "off duty",
}

// micE reads a position whose latitude is in the destination address.
func (r *Report) micE(destination, text string) bool {
	const offset, headBytes, seaLevelMetres = 28, 8, 10_000
	parts := micEAddressForm.FindStringSubmatch(destination)
	if parts == nil || !micEForm.MatchString(text) || !isText(text[headBytes:]) {
		return false
	}
	address := parts[1]
	flag := func(i int) bool { return address[i] >= 'P' }
	number := func(i int) int { return int(text[i]) - offset }
	p := newPosition()
	p.symbol, p.comment, p.encoded = text[7:8]+text[6:7], text[headBytes:], true
	p.setLatitude(strings.Map(micEDigit, address), !flag(3))
	degrees := micEDegrees(number(0), flag(4))
	p.setLongitude(fmt.Sprintf("%03d%02d%02d", degrees, number(1)%60, number(2)), flag(5))
	p.speedKnots = float64((10*number(3) + number(4)/10) % 800)
	p.courseDegrees = float64(100*(number(4)%10) + number(5))
	if p.courseDegrees >= 400 {
		p.courseDegrees -= 400
	}
	if !micEAltitudeForm.MatchString(p.comment) {
		p.comment = micERadioForm.ReplaceAllString(p.comment, "$1$2")
	}
	if altitude := micEAltitudeForm.FindString(p.comment); altitude != "" {
		p.altitudeMetres, p.comment = base91(altitude[:3])-seaLevelMetres, p.comment[len(altitude):]
	}
	r.text("status", micEStatus(address[:3]))
	return r.add(p)
}

func micEDigit(c rune) rune {
	switch {
	case c == 'K' || c == 'L' || c == 'Z':
		return ' '
	case c >= 'P':
		return c - 'P' + '0'
	case c >= 'A':
		return c - 'A' + '0'
	}
	return c
}

// micEDegrees undoes the shifts that keep a longitude's degrees printable.
func micEDegrees(degrees int, far bool) int {
	switch {
	case !far:
		return degrees
	case degrees >= 90:
		return degrees - 90
	case degrees >= 80:
		return degrees + 20
	}
	return degrees + 100
}

// micEStatus returns the message that three characters of the address hold, or "" if they mix its two sets.
func micEStatus(characters string) string {
	var standard, custom int
	for i, c := range []byte(characters) {
		if c >= 'P' {
			standard |= 4 >> i
		} else if c >= 'A' && c <= 'K' {
			custom |= 4 >> i
		}
	}
	switch {
	case custom == 0:
		return micEStatuses[standard]
	case standard == 0:
		return fmt.Sprintf("custom %d", 7-custom)
	}
	return ""
}
