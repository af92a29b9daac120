package logbook

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/qo100"
)

const (
	adifVersion = "3.1.6"
	qo100Name   = "QO-100"
)

// gridSquare is a Maidenhead locator. ADIF's field takes its first eight characters.
var gridSquare = regexp.MustCompile(`^[A-Ra-r]{2}(\d\d([A-Xa-x]{2}(\d\d([A-Xa-x]{2})?)?)?)?$`)

// adifModes gives ADIF's mode and submode for those that the operator can type, beside the ones that qomodem sends.
var adifModes = map[string][2]string{
	"SSB": {"SSB"}, "USB": {"SSB", "USB"}, "LSB": {"SSB", "LSB"}, "CW": {"CW"}, "FM": {"FM"}, "AM": {"AM"},
	"DIGITALVOICE": {"DIGITALVOICE"}, "SSTV": {"SSTV"}, "RTTY": {"RTTY"}, "FT8": {"FT8"}, "FT4": {"MFSK", "FT4"},
}

// adifField is a field of a record. Its value may be empty, and beyond ASCII.
type adifField struct{ name, value string }

// WriteADIF writes contacts as an ADIF 3 file (.adi), which holds only ASCII.
func WriteADIF(w io.Writer, contacts []Contact) error {
	out := bufio.NewWriter(w)
	write := func(fields []adifField, end string) {
		for _, f := range fields {
			if value := adifString(f.value); value != "" {
				fmt.Fprintf(out, "<%s:%d>%s ", f.name, len(value), value)
			}
		}
		fmt.Fprintf(out, "<%s>\r\n", end)
	}
	// A file that starts with "<" has no header.
	fmt.Fprint(out, "Contacts made with qomodem\r\n")
	write(adifHeader, "EOH")
	for _, c := range contacts {
		write(c.adifFields(), "EOR")
	}
	return out.Flush()
}

// WriteADX writes contacts in ADIF's XML form (.adx), which also has a name or a comment in its own letters.
func WriteADX(w io.Writer, contacts []Contact) error {
	out := bufio.NewWriter(w)
	element := func(name, value string) {
		if value != "" {
			fmt.Fprintf(out, "<%s>", name)
			_ = xml.EscapeText(out, []byte(value)) // Flush has any error.
			fmt.Fprintf(out, "</%s>", name)
		}
	}
	write := func(parent string, fields []adifField) {
		fmt.Fprintf(out, "<%s>", parent)
		for _, f := range fields {
			element(f.name, adifString(f.value))
			if (f.name == "NAME" || f.name == "COMMENT") && f.value != adifString(f.value) {
				element(f.name+"_INTL", f.value)
			}
		}
		fmt.Fprintf(out, "</%s>\n", parent)
	}
	fmt.Fprint(out, xml.Header, "<ADX>\n")
	write("HEADER", adifHeader)
	fmt.Fprint(out, "<RECORDS>\n")
	for _, c := range contacts {
		write("RECORD", c.adifFields())
	}
	fmt.Fprint(out, "</RECORDS>\n</ADX>\n")
	return out.Flush()
}

var adifHeader = []adifField{{"ADIF_VER", adifVersion}, {"PROGRAMID", "qomodem"}}

func (c Contact) adifFields() []adifField {
	mode, listed := adifModes[c.Mode]
	comment := []string{c.Note}
	if !listed { // ADIF lists none of our modes, so this is their family, and the comment has the name.
		mode[0], comment = "PSK", append(comment, strings.TrimSpace("qomodem "+c.Mode))
		if strings.HasPrefix(c.Mode, "kg-stv") {
			mode[0] = "SSTV"
		}
	}
	if licensedCall(c.Call) != c.Call {
		comment = append(comment, "as "+c.Call)
	}
	if c.CN0dB != 0 {
		comment = append(comment, fmt.Sprintf("heard at %.1f dB-Hz", c.CN0dB))
	}
	if c.ReportedCN0dB != 0 {
		comment = append(comment, fmt.Sprintf("hears us at %.1f dB-Hz", c.ReportedCN0dB))
	}
	sent, received := c.Reports()
	return slices.Concat([]adifField{
		{"CALL", licensedCall(c.Call)},
		{"STATION_CALLSIGN", licensedCall(c.OwnCall)},
		{"NAME", noFormula(c.Name)},
		{"GRIDSQUARE", adifGrid(c.Locator)},
		{"MY_GRIDSQUARE", adifGrid(c.OwnLocator)},
		{"QSO_DATE", c.Start.UTC().Format("20060102")},
		{"TIME_ON", c.Start.UTC().Format("150405")},
		{"QSO_DATE_OFF", c.End.UTC().Format("20060102")},
		{"TIME_OFF", c.End.UTC().Format("150405")},
		{"RST_SENT", sent},
		{"RST_RCVD", received},
		{"MODE", mode[0]},
		{"SUBMODE", mode[1]},
	}, c.adifPath(), []adifField{
		{"FREQ_RX", adifMHz(c.DownlinkHz)},
		{"COMMENT", noFormula(strings.Join(slices.DeleteFunc(comment, func(s string) bool { return s == "" }), ", "))},
	})
}

// adifPath returns the satellite's fields, the bands and our own frequency.
func (c Contact) adifPath() []adifField {
	upHz := c.UplinkHz
	switch {
	case c.onQO100():
		if upHz == 0 && onTransponder(c.DownlinkHz) {
			upHz = c.DownlinkHz - qo100.TranslationHz
		}
		return []adifField{
			{"PROP_MODE", "SAT"},
			{"SAT_NAME", qo100Name},
			{"SAT_MODE", "SX"},
			{"BAND", "13cm"},
			{"BAND_RX", "3cm"},
			{"FREQ", adifMHz(upHz)},
		}
	case c.Satellite != "":
		return []adifField{
			{"PROP_MODE", "SAT"},
			{"SAT_NAME", noFormula(strings.ToUpper(c.Satellite))},
			{"BAND", bandOf(upHz)},
			{"BAND_RX", bandOf(c.DownlinkHz)},
			{"FREQ", adifMHz(upHz)},
		}
	}
	// TQSL needs a band, and all that may be known is where the other station sent.
	upHz = cmp.Or(upHz, c.DownlinkHz)
	return []adifField{{"BAND", bandOf(upHz)}, {"FREQ", adifMHz(upHz)}}
}

// onQO100 holds unless a contact is known to have been elsewhere.
func (c Contact) onQO100() bool {
	if c.Satellite != "" {
		return strings.EqualFold(c.Satellite, qo100Name)
	}
	return c.DownlinkHz+c.UplinkHz == 0 || onTransponder(c.DownlinkHz) || onTransponder(c.UplinkHz+qo100.TranslationHz)
}

func adifMHz(hz float64) string { return strings.TrimSuffix(hzText(hz), " MHz") }

func adifGrid(locator string) string {
	if !gridSquare.MatchString(locator) {
		return ""
	}
	return locator[:min(len(locator), 8)]
}

// noFormula cuts from the start of a text all that is no letter or digit, since a spreadsheet would run one that
// starts with any of = + - @, and a logging program may pass the text on to one.
func noFormula(text string) string {
	return strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// ssid is AX.25's number after a call sign, or the letter that VARA allows there.
var ssid = regexp.MustCompile(`-(\d{0,2}|[A-Z])(/|$)`)

// licensedCall leaves only the letters, digits and strokes that TQSL takes.
func licensedCall(call string) string {
	return strings.ReplaceAll(ssid.ReplaceAllString(call, "$2"), "-", "/")
}

// adifString keeps to printable ASCII, as ADIF's String does, and leaves out what cannot be spelled in it. It also
// takes out the angle brackets, since some readers look for tags instead of counting characters.
func adifString(s string) string {
	spelled := strings.TrimSpace(strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || r == '<' || r == '>' {
			return -1
		}
		return r
	}, safetext.Latin(s)))
	if spelled != s { // What was left out may have stood before a formula.
		return noFormula(spelled)
	}
	return s
}
