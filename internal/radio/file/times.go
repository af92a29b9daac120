package file

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// earliestYear rules out a clock that was never set, which starts at 1970 or 1980.
const earliestYear = 1990

var (
	// Only names that are known to be in UTC count: SDR++ and SDR Console write local time.
	utcNames = []*regexp.Regexp{
		regexp.MustCompile(`([0-9]{8})[_t-]([0-9]{6})z`),
		regexp.MustCompile(`gqrx_([0-9]{8})_([0-9]{6})_`),
		regexp.MustCompile(`satnogs_[0-9]+_([0-9-]{10})t([0-9-]{8})`),
		regexp.MustCompile(`([0-9-]{10})_([0-9-]{8})[0-9-]*_[0-9]+sps_[0-9]+hz`), // SatDump
	}
	auxiSeconds = regexp.MustCompile(`\bUTCSeconds\s*=\s*["']([0-9]{1,11})["']`)
)

// Timeline returns what the recording says of when it was made.
func (s *Source) Timeline() radio.Timeline { return s.timeline }

// stamp notes the time of a sample, if that could be true and follows those noted before.
func (s *Source) stamp(sample int64, at time.Time) {
	seconds, last := float64(sample)/s.layout.rateHz, len(s.timeline)-1
	if at.Year() >= earliestYear && !at.After(time.Now()) && (last < 0 || seconds > s.timeline[last].Seconds) {
		s.timeline = append(s.timeline, radio.Stamp{Seconds: seconds, Time: at})
	}
}

func (s *Source) stampCaptures(captures []sigmfCapture) {
	for _, c := range captures {
		if at, err := time.Parse(time.RFC3339, string(c.Time)); err == nil {
			s.stamp(c.Start, at)
		}
	}
}

// timeInName returns zero if the name has none.
func timeInName(path string) time.Time {
	name := strings.ToLower(filepath.Base(path))
	for _, pattern := range utcNames {
		if m := pattern.FindStringSubmatch(name); m != nil {
			return timeOfDigits(strings.ReplaceAll(m[1]+m[2], "-", ""))
		}
	}
	return time.Time{}
}

func timeOfDigits(digits string) time.Time {
	at, _ := time.Parse("20060102150405", digits) // zero if malformed
	return at
}

// auxiStart returns the start time in an auxi chunk, or zero.
func auxiStart(body []byte) time.Time {
	if m := auxiSeconds.FindSubmatch(bytes.ReplaceAll(body, []byte{0}, nil)); m != nil {
		seconds, _ := strconv.ParseInt(string(m[1]), 10, 64) // It is all digits.
		return time.Unix(seconds, 0)
	}
	if len(body) < auxiFrequencyOffset {
		return time.Time{}
	}
	// This is Windows' SYSTEMTIME, whose third word is the day of the week.
	word := func(i int) int { return int(le.Uint16(body[2*i:])) }
	at := time.Date(word(0), time.Month(word(1)), word(3), word(4), word(5), word(6), word(7)*1e6, time.UTC)
	if int(at.Month()) != word(1) || at.Day() != word(3) || at.Minute() != word(5) || at.Second() != word(6) {
		return time.Time{} // Date has carried a field that was out of range.
	}
	return at
}
