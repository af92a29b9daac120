package logbook

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

const maxNoteBytes = 256

// Field is a part of a contact that the operator can type, in a form or as a flag.
type Field struct {
	// Key names it in commands, Label in a form, and Hint shows what it takes.
	Key, Label, Hint string
	// Text returns it as it would be typed.
	Text func(Contact) string
	set  func(*Contact, string) error
}

// Typed has the texts of some fields, by key. An empty text clears its field.
type Typed map[string]string

// Fields returns them in the order of the form, which is also the order in which they are set.
func Fields() []Field {
	return []Field{
		textField("call", "Call sign", "such as N1CALL", link.ParseCall, func(c *Contact) *string { return &c.Call }),
		textField("sent", "Report sent", "such as 59", parseReport, func(c *Contact) *string { return &c.Sent }),
		textField("received", "Report received", "such as 57", parseReport,
			func(c *Contact) *string { return &c.Received }),
		textField("name", "Name", "such as Sam", link.ParseName, func(c *Contact) *string { return &c.Name }),
		textField("locator", "Locator", "such as JO00AA", link.ParseLocator,
			func(c *Contact) *string { return &c.Locator }),
		textField("note", "Note", "any text", plain(maxNoteBytes), func(c *Contact) *string { return &c.Note }),
		textField("mode", "Mode", "such as SSB, CW or FM", parseMode, func(c *Contact) *string { return &c.Mode }),
		{"start", "Start, UTC", "such as 2026-12-20 19:05", startText, setStart},
		{"end", "End, UTC", "such as 19:10", endText, setEnd},
		{
			"frequency", "Downlink", "such as 10489.75 MHz",
			func(c Contact) string { return hzText(c.DownlinkHz) }, setDownlink,
		},
		{"uplink", "Uplink", "not needed on QO-100", func(c Contact) string { return hzText(c.UplinkHz) }, setUplink},
		textField("satellite", "Satellite", "not needed on QO-100", plain(maxWordBytes),
			func(c *Contact) *string { return &c.Satellite }),
		textField("own-call", "Your call sign", "such as N0CALL", link.ParseCall,
			func(c *Contact) *string { return &c.OwnCall }),
		textField("own-locator", "Your locator", "such as JO00AA", link.ParseLocator,
			func(c *Contact) *string { return &c.OwnLocator }),
	}
}

func (t Typed) applyTo(c *Contact) error {
	unknown, keys := maps.Clone(t), []string(nil)
	for _, f := range Fields() {
		keys = append(keys, f.Key)
		delete(unknown, f.Key)
		if text, given := t[f.Key]; given {
			if err := f.set(c, strings.TrimSpace(text)); err != nil {
				return fmt.Errorf("%s: %w", strings.ToLower(strings.TrimSuffix(f.Label, ", UTC")), err)
			}
		}
	}
	switch {
	case len(unknown) > 0:
		return fmt.Errorf("a contact has no %q, but has %s", slices.Sorted(maps.Keys(unknown))[0],
			strings.Join(keys, ", "))
	case c.Call == "":
		return errors.New("a contact needs the other station's call sign")
	}
	return nil
}

func textField(key, label, hint string, parse func(string) (string, error), in func(*Contact) *string) Field {
	return Field{key, label, hint, func(c Contact) string { return *in(&c) }, func(c *Contact, text string) (err error) {
		*in(c), err = parse(text)
		return err
	}}
}

func plain(maxBytes int) func(string) (string, error) {
	return func(text string) (string, error) {
		if len(text) > maxBytes || text != safetext.Line(text) {
			return "", fmt.Errorf("want plain text of at most %d bytes", maxBytes)
		}
		return text, nil
	}
}

// signalReport is RS or RST, as in 59+20 and 5NN, or decibels with their sign.
var signalReport = regexp.MustCompile(`^([+-]\d{1,2}|\d[\dA-Z+]{0,7})?$`)

func parseReport(text string) (string, error) {
	if report := strings.ToUpper(text); signalReport.MatchString(report) {
		return report, nil
	}
	return "", fmt.Errorf("%q is no report, such as 59, 599 or -12", text)
}

func parseMode(text string) (string, error) {
	if _, known := adifModes[strings.ToUpper(text)]; known {
		return strings.ToUpper(text), nil
	}
	if mode, err := modem.ByName(strings.ToLower(text)); err == nil && mode.CanSend() {
		return mode.Name, nil
	}
	return "", fmt.Errorf("%q is none of %s, nor a mode that qomodem sends", text,
		strings.Join(slices.Sorted(maps.Keys(adifModes)), ", "))
}

func startText(c Contact) string { return c.Start.Format(time.DateTime) }

func endText(c Contact) string {
	if c.End.Equal(c.Start) {
		return ""
	}
	return c.End.Format(time.DateTime)
}

// setStart moves the end along.
func setStart(c *Contact, text string) error {
	start, err := parseTime(text, c.Start)
	c.Start, c.End = start, start.Add(c.End.Sub(c.Start))
	return err
}

func setEnd(c *Contact, text string) (err error) {
	if text == "" {
		c.End = c.Start
	} else if c.End, err = parseTime(text, c.Start); err == nil && c.End.Before(c.Start.Truncate(time.Second)) {
		return fmt.Errorf("%s is before the start, %s", c.End.Format(time.DateTime), startText(*c))
	}
	return err
}

// parseTime takes a time without a date to be on a given day.
func parseTime(text string, day time.Time) (time.Time, error) {
	for _, whole := range []string{text, day.Format(time.DateOnly) + " " + text} {
		for _, layout := range []string{time.DateTime, "2006-01-02 15:04", time.RFC3339} {
			if t, err := time.Parse(layout, whole); err == nil && isTime(t) {
				return t.UTC(), nil
			}
		}
	}
	return time.Time{}, fmt.Errorf("%q is no time, such as 19:05 or 2026-12-20 19:05", text)
}

func hzText(hz float64) string {
	if hz == 0 {
		return ""
	}
	return fmt.Sprintf("%.6f MHz", hz/1e6)
}

// parseHz reads a frequency as the dial does.
func parseHz(text string) (float64, error) {
	dial := settings.Default()
	if dial.Set("frequency", text) != nil {
		return 0, fmt.Errorf("%q is no frequency, such as 10489.75 MHz", text)
	}
	return dial.FrequencyHz, nil
}

// setDownlink forgets an uplink to QO-100, which follows from the downlink.
func setDownlink(c *Contact, text string) (err error) {
	if c.onQO100() {
		c.UplinkHz = 0
	}
	c.DownlinkHz, err = parseHz(text)
	return err
}

func setUplink(c *Contact, text string) (err error) {
	c.UplinkHz, err = parseHz(text)
	return err
}

// Reports returns the report that was sent and the one that was received. Where none was typed, it is the C/N0 that
// was measured, as the SNR in 2500 Hz that logs have for other digital modes.
func (c Contact) Reports() (sent, received string) {
	snr := func(cn0dB float64) string {
		const bandwidthDB = 34
		if cn0dB == 0 {
			return ""
		}
		return fmt.Sprintf("%+03d", int(math.Round(min(max(cn0dB-bandwidthDB, -99), 99))))
	}
	return cmp.Or(c.Sent, snr(c.CN0dB)), cmp.Or(c.Received, snr(c.ReportedCN0dB))
}
