package settings

import (
	"fmt"
	"math"
	"strings"

	"github.com/qomodem/qomodem/internal/radio"
)

// multiple is a prefix of the hertz.
type multiple struct {
	letter string
	hz     float64
}

var kilo, mega, giga = multiple{"k", 1e3}, multiple{"M", 1e6}, multiple{"G", 1e9}

// guess is what an operator means by a bare number that is below some size, and so makes no sense in hertz.
type guess struct {
	below float64
	multiple
}

var (
	// An LNB is labelled 9.75 GHz as often as 9750 MHz.
	lnbHz       = hertz(-maxFrequencyHz, maxFrequencyHz).reading("MHz", guess{20, giga}, guess{lowestDownlinkHz, mega})
	converterHz = hertz(-maxFrequencyHz, maxFrequencyHz).reading("MHz", guess{lowestDownlinkHz, mega})
	// No sound card runs below 8 kS/s.
	sampleRateHz = hertz(100, 100e6).reading("Hz", guess{8, mega}, guess{4000, kilo})
)

// reading gives a frequency the unit that a form shows, and guesses in rising order.
func (q quantity) reading(unit string, guesses ...guess) quantity {
	q.unit, q.guesses = unit, guesses
	return q
}

// meant returns a number with the multiple that was probably left out, such as 9750M, or else nothing.
func (q quantity) meant(number float64) string {
	for _, g := range q.guesses {
		if hz := number * g.hz; number != 0 && math.Abs(number) < g.below && hz >= q.least && hz <= q.most {
			return formatNumber(number) + g.letter
		}
	}
	return ""
}

// Unit returns the unit that a form shows for a frequency, or nothing for any other field.
func (f Field) Unit() string { return f.number.unit }

// Typed returns what was typed into a form, as Set must be given it. A file and a flag count a bare number in hertz,
// but at a form an operator leaves the multiple out, as on a dial.
func (f Field) Typed(text string) string {
	number, err := parseNumber(strings.TrimSpace(text))
	// With a comma for thousands, ParseHz has a question to ask.
	if meant := f.number.meant(number); err == nil && meant != "" && !groupedPattern.MatchString(strings.TrimSpace(text)) {
		return meant
	}
	return text
}

// Doubts has a sentence for each frequency that is allowed, but so low that its multiple must have been left out.
func (s *Settings) Doubts() (doubts []string) {
	// A recording may have any rate.
	spared := map[string]bool{
		"receive.rate": !radio.KindOf(s.Receive.Name).IsSDR(), "transmit.rate": !radio.KindOf(s.Transmit.Name).IsSDR(),
	}
	for _, field := range s.Fields() {
		hz, err := ParseHz(field.String())
		if meant := field.number.meant(hz); err == nil && meant != "" && !spared[field.Key] {
			doubts = append(doubts, fmt.Sprintf("A setting (%s) is only %s: did you mean %s?", field.Key, field, meant))
		}
	}
	return doubts
}
