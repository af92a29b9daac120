package logbook

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// gridSquare is a Maidenhead locator of up to eight characters, as ADIF takes it.
var gridSquare = regexp.MustCompile(`^[A-Ra-r]{2}(\d\d([A-Xa-x]{2}(\d\d)?)?)?$`)

// WriteADIF writes contacts as an ADIF 3 file (.adi).
func WriteADIF(w io.Writer, contacts []Contact) error {
	out := bufio.NewWriter(w)
	field := func(name, value string) {
		value = adifString(value)
		if value != "" {
			fmt.Fprintf(out, "<%s:%d>%s ", name, len(value), value)
		}
	}
	number := func(name, format string, value float64) {
		if value != 0 {
			field(name, fmt.Sprintf(format, value))
		}
	}
	// A file that starts with "<" has no header.
	fmt.Fprint(out, "Contacts made with qomodem\r\n")
	field("ADIF_VER", "3.1.6")
	field("PROGRAMID", "qomodem")
	fmt.Fprint(out, "<EOH>\r\n")
	for _, c := range contacts {
		field("CALL", licensedCall(c.Call))
		field("STATION_CALLSIGN", licensedCall(c.OwnCall))
		field("NAME", c.Name)
		if gridSquare.MatchString(c.Locator) {
			field("GRIDSQUARE", c.Locator)
		}
		field("QSO_DATE", c.Start.UTC().Format("20060102"))
		field("TIME_ON", c.Start.UTC().Format("150405"))
		field("QSO_DATE_OFF", c.End.UTC().Format("20060102"))
		field("TIME_OFF", c.End.UTC().Format("150405"))
		// ADIF lists none of our modes, so this is their family, and the comment has the name.
		field("MODE", "PSK")
		// A contact that is known to have been elsewhere must not claim the satellite.
		if c.DownlinkHz == 0 || c.UplinkHz != 0 || onTransponder(c.DownlinkHz) {
			field("PROP_MODE", "SAT")
			field("SAT_NAME", "QO-100")
			field("SAT_MODE", "SX")
			field("BAND", "13cm")
			field("BAND_RX", "3cm")
			number("FREQ", "%.6f", c.UplinkHz/1e6)
		} else { // TQSL needs a band, and all that is known is where the other station sent.
			field("BAND", bandOf(c.DownlinkHz))
			number("FREQ", "%.6f", c.DownlinkHz/1e6)
		}
		number("FREQ_RX", "%.6f", c.DownlinkHz/1e6)
		comment := strings.TrimSpace("qomodem " + c.Mode)
		if licensedCall(c.Call) != c.Call {
			comment += ", as " + c.Call
		}
		if c.CN0dB != 0 {
			comment += fmt.Sprintf(", heard at %.1f dB-Hz", c.CN0dB)
		}
		if c.ReportedCN0dB != 0 {
			comment += fmt.Sprintf(", hears us at %.1f dB-Hz", c.ReportedCN0dB)
		}
		field("COMMENT", comment)
		fmt.Fprint(out, "<EOR>\r\n")
	}
	return out.Flush()
}

// ssid is AX.25's number after a call sign, or the letter that VARA allows there.
var ssid = regexp.MustCompile(`-(\d{0,2}|[A-Z])(/|$)`)

// licensedCall leaves only the letters, digits and strokes that TQSL takes.
func licensedCall(call string) string {
	return strings.ReplaceAll(ssid.ReplaceAllString(call, "$2"), "-", "/")
}

// adifString keeps to printable ASCII, as ADIF's String does. It also takes out the
// angle brackets, since some readers look for tags instead of counting characters.
func adifString(s string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || r == '<' || r == '>' {
			return '?'
		}
		return r
	}, s)
}
