package aprs

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const kmhPerKnot, metresPerFoot = 1.852, 0.3048

var (
	plainForm = regexp.MustCompile(`^(\d\d[\d ]{2}\.[\d ]{2})([NS])([/\\0-9A-Z])` +
		`(\d{3}[\d ]{2}\.[\d ]{2})([EW])([!-~])`)
	compressedForm = regexp.MustCompile(`^([/\\A-Za-j])([!-{]{4})([!-{]{4})([!-~])( [ -~]{2}|[!-{]{2}[!-` + "`])")
	motionForm     = regexp.MustCompile(`^(\d{3}|\.{3}| {3})/(\d{3}|\.{3}| {3})`)
	altitudeForm   = regexp.MustCompile(`/A=(\d{6}|-\d{5})`)
)

// position is where a station is. What it has not sent is NaN.
type position struct {
	latitudeDegrees, longitudeDegrees float64
	// ambiguity is how many digits of the minutes are withheld.
	ambiguity int
	// symbol is a table or an overlay, and then a code.
	symbol                                    string
	courseDegrees, speedKnots, altitudeMetres float64
	comment                                   string
	// encoded is set if people cannot read it as it was sent.
	encoded bool
}

func newPosition() position {
	return position{courseDegrees: math.NaN(), speedKnots: math.NaN(), altitudeMetres: math.NaN()}
}

// position reads one that is plain or compressed.
func (r *Report) position(text string) bool {
	if parts := plainForm.FindStringSubmatch(text); parts != nil {
		return r.add(plainPosition(parts, text[len(parts[0]):]))
	}
	parts := compressedForm.FindStringSubmatch(text)
	return parts != nil && isText(text) && r.add(compressedPosition(parts, text[len(parts[0]):]))
}

func plainPosition(parts []string, comment string) position {
	p := newPosition()
	p.symbol, p.comment = parts[3]+parts[6], comment
	p.setLatitude(strings.Replace(parts[1], ".", "", 1), parts[2] == "S")
	p.setLongitude(strings.Replace(parts[4], ".", "", 1), parts[5] == "W")
	if motion := motionForm.FindStringSubmatch(comment); motion != nil && !p.isWeather() {
		p.comment = comment[len(motion[0]):]
		if motion[0] != "000/000" { // That means unknown.
			p.courseDegrees, p.speedKnots = decimal(motion[1]), decimal(motion[2])
		}
	}
	return p
}

// isWeather reports whether the station sends the wind in place of its own motion.
func (p *position) isWeather() bool { return p.symbol[1] == '_' }

// setLatitude takes degrees, minutes and hundredths of a minute, whose last digits may be spaces.
func (p *position) setLatitude(digits string, south bool) {
	p.ambiguity = len(digits) - len(strings.TrimRight(digits, " "))
	p.latitudeDegrees = angle(digits, p.ambiguity, south)
}

// setLongitude takes the same, and gives it the latitude's ambiguity.
func (p *position) setLongitude(digits string, west bool) {
	p.longitudeDegrees = angle(digits, p.ambiguity, west)
}

// angle returns the middle of the range that some digits leave open, or NaN if they are no angle.
func angle(digits string, ambiguity int, negative bool) float64 {
	const minuteDigits = 4
	if ambiguity > minuteDigits {
		return math.NaN()
	}
	digits = digits[:len(digits)-ambiguity] + [...]string{"", "5", "50", "500", "3000"}[ambiguity]
	split := len(digits) - minuteDigits
	degrees, minutes := decimal(digits[:split]), decimal(digits[split:])/100
	if minutes >= 60 {
		return math.NaN()
	}
	if negative {
		return -degrees - minutes/60
	}
	return degrees + minutes/60
}

// decimal returns NaN for what is no whole number.
func decimal(digits string) float64 {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return math.NaN()
	}
	return float64(n)
}

func base91(digits string) (n float64) {
	for _, c := range []byte(digits) {
		n = 91*n + float64(c-'!')
	}
	return n
}

func compressedPosition(parts []string, comment string) position {
	const latitudeSteps, longitudeSteps = 380926, 190463
	p := newPosition()
	p.latitudeDegrees, p.longitudeDegrees = 90-base91(parts[2])/latitudeSteps, base91(parts[3])/longitudeSteps-180
	table := parts[1][0]
	if table >= 'a' {
		table -= 'a' - '0' // A digit would have begun a plain position.
	}
	p.symbol, p.comment, p.encoded = string(rune(table))+parts[4], comment, true
	const sourceMask, fromGGA = 0x18, 0x10
	switch extra := parts[5]; {
	case extra[0] == ' ':
	case (extra[2]-'!')&sourceMask == fromGGA:
		p.altitudeMetres = math.Pow(1.002, base91(extra[:2])) * metresPerFoot
	case extra[0] != '{' && !p.isWeather(): // The brace stands before a radio's range.
		p.courseDegrees, p.speedKnots = 4*base91(extra[:1]), math.Pow(1.08, base91(extra[1:2]))-1
		if p.courseDegrees == 0 {
			p.courseDegrees = 360
		}
	}
	return p
}

// add adds the fields of a position, if it is on Earth.
func (r *Report) add(p position) bool {
	if !(math.Abs(p.latitudeDegrees) <= 90 && math.Abs(p.longitudeDegrees) <= 180) {
		return false
	}
	if feet := altitudeForm.FindStringSubmatch(p.comment); feet != nil {
		p.altitudeMetres, p.comment = decimal(feet[1])*metresPerFoot, strings.Replace(p.comment, feet[0], "", 1)
	}
	rounded := func(name string, value, steps float64, unit string) {
		if !math.IsNaN(value) {
			r.value(name, math.Round(value*steps)/steps, unit)
		}
	}
	// A station that has no fix sends zeros.
	if p.latitudeDegrees != 0 || p.longitudeDegrees != 0 {
		rounded("latitude", p.latitudeDegrees, 1e6, "deg")
		rounded("longitude", p.longitudeDegrees, 1e6, "deg")
		if p.encoded {
			r.Place = hemisphere(p.latitudeDegrees, "N", "S") + " " + hemisphere(p.longitudeDegrees, "E", "W")
		}
	}
	if p.ambiguity > 0 {
		r.value("ambiguity", [...]float64{1: 0.1, 1, 10, 60}[p.ambiguity], "arcmin")
	}
	r.text("symbol", p.symbol)
	// North is 360, and 0 is unknown.
	if p.courseDegrees > 0 && p.courseDegrees <= 360 {
		r.value("course", p.courseDegrees, "deg")
	}
	rounded("speed", p.speedKnots*kmhPerKnot, 10, "km/h")
	rounded("altitude", p.altitudeMetres, 10, "m")
	r.text("comment", p.comment)
	return true
}

func hemisphere(degrees float64, positive, negative string) string {
	if degrees < 0 {
		return fmt.Sprintf("%.4f%s", -degrees, negative)
	}
	return fmt.Sprintf("%.4f%s", degrees, positive)
}
