package settings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// value converts one setting to and from text.
type value struct {
	get func() string
	set func(string) error
	// bare values stand in the file without quotes.
	bare, isBool bool
	// number is zero unless the value is one.
	number quantity
}

// text is a string, which clean, unless nil, checks and puts in its usual form.
func text(p *string, clean func(string) (string, error)) value {
	return value{get: func() string { return *p }, set: func(s string) (err error) {
		if clean != nil {
			if s, err = clean(s); err != nil {
				return err
			}
		}
		*p = s
		return nil
	}}
}

// oneOf accepts the empty string or one of the choices, in any case.
func oneOf(choices ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if lower := strings.ToLower(s); s == "" || slices.Contains(choices, lower) {
			return lower, nil
		}
		return "", fmt.Errorf("%q is none of %s", s, strings.Join(choices, ", "))
	}
}

func boolean(p *bool) value {
	get := func() string { return strconv.FormatBool(*p) }
	return value{bare: true, isBool: true, get: get, set: func(s string) error {
		parsed, err := strconv.ParseBool(s)
		if err != nil {
			return fmt.Errorf("%q is neither true nor false", s)
		}
		*p = parsed
		return nil
	}}
}

// quantity is a kind of number with a range.
type quantity struct {
	parse       func(string) (float64, error)
	format      func(float64) string
	least, most float64
	bare        bool
	// unit and guesses are a frequency's.
	unit    string
	guesses []guess
}

func number(least, most float64) quantity {
	return quantity{parse: parseNumber, format: formatNumber, least: least, most: most, bare: true}
}

func hertz(least, most float64) quantity {
	return quantity{parse: ParseHz, format: FormatHz, least: least, most: most, unit: "Hz"}
}

// port leaves room for one more above it.
var port = quantity{least: 1, most: 65534, bare: true, format: formatNumber, parse: func(text string) (float64, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a port number", text)
	}
	return float64(n), nil
}}

// downlink reads a bare number that is too low for hertz as megahertz, as a dial shows it.
var downlink = quantity{
	least: lowestDownlinkHz, most: maxFrequencyHz, format: FormatHz,
	unit: "MHz", guesses: []guess{{lowestDownlinkHz, mega}},
	parse: func(text string) (float64, error) {
		if mhz, err := parseNumber(text); err == nil && mhz > 0 && mhz < lowestDownlinkHz {
			return math.Round(mhz * 1e6), nil
		}
		return ParseHz(text)
	},
}

const lowestDownlinkHz = 100e3

func (q quantity) value(get func() float64, set func(float64)) value {
	return value{bare: q.bare, number: q, get: func() string { return q.format(get()) }, set: func(s string) error {
		v, err := q.parse(s)
		if err != nil {
			return err
		}
		if v < q.least || v > q.most {
			hint := q.meant(v)
			if hint != "" {
				hint = "; did you mean " + hint + "?"
			}
			return fmt.Errorf("%s is outside %s to %s%s", q.format(v), q.format(q.least), q.format(q.most), hint)
		}
		set(v)
		return nil
	}}
}

func (q quantity) at(p *float64) value {
	return q.value(func() float64 { return *p }, func(v float64) { *p = v })
}

func (q quantity) duration(p *time.Duration, unit time.Duration) value {
	get := func() float64 { return float64(*p) / float64(unit) }
	return q.value(get, func(v float64) { *p = time.Duration(v * float64(unit)) })
}

// unsetAtZero lets a number be empty, which is stored as 0.
func (q quantity) unsetAtZero(p *float64) value {
	inner := q.at(p)
	v := orEmpty(inner, func() bool { return *p == 0 }, func() { *p = 0 })
	set := v.set
	v.set = func(s string) error {
		if parsed, err := q.parse(s); err == nil && parsed == 0 {
			s = ""
		}
		return set(s)
	}
	return v
}

// optional lets a number be empty, which is stored as nil.
func (q quantity) optional(p **float64) value {
	inner := q.value(func() float64 { return **p }, func(v float64) { *p = &v })
	return orEmpty(inner, func() bool { return *p == nil }, func() { *p = nil })
}

func orEmpty(inner value, isEmpty func() bool, empty func()) value {
	return value{bare: inner.bare, number: inner.number, get: func() string {
		if isEmpty() {
			return ""
		}
		return inner.get()
	}, set: func(s string) error {
		if s == "" {
			empty()
			return nil
		}
		return inner.set(s)
	}}
}
