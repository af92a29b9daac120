package orbit

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A line is read by its fields, not its columns, since text that is pasted from a web page has lost its runs of spaces.
var (
	firstLine = regexp.MustCompile(`^1\s+([A-Z]?\d+)[A-Z]?\s+(?:\S+\s+)?(\d\d)([ \d]{3}\.\d+)\s+\S+\s+\S+\s+` +
		`([+-]?)(\d{5})([+-]\d)\s[\s\d]+$`)
	secondLine = regexp.MustCompile(`^2\s+([A-Z]?\d+)\s+([\d.]+)\s+([\d.]+)\s+(\d{7})\s+([\d.]+)\s+([\d.]+)\s+` +
		`(\d+\.\d{8})[\s\d]+$`)
	// anyLine also matches one that is damaged.
	anyLine = regexp.MustCompile(`^[12]\s+[A-Z]?\d+[A-Z]?\s+\S+\s+\S`)
)

// readTLE passes over other text, such as that of a bulletin.
func (a *Almanac) readTLE(text string) {
	var name, first string
	var firstNumber int
	lacksSecond := func() {
		if first != "" {
			a.add(fmt.Sprintf("line %d", firstNumber), Elements{Name: name}, errors.New("no line 2 follows it"))
			name, first = "", ""
		}
	}
	for i, line := range strings.Split(text, "\n") {
		switch line = strings.Trim(line, " \t\"\x1a"); {
		case line == "" || line[0] == '#':
		case !anyLine.MatchString(line):
			lacksSecond()
			name = strings.TrimPrefix(line, "0 ")
		case line[0] == '1':
			lacksSecond()
			first, firstNumber = line, i+1
		case first == "":
			a.add(fmt.Sprintf("line %d", i+1), Elements{Name: name}, errors.New("no line 1 comes before it"))
			name = ""
		default:
			e, err := parseTLE(first, line)
			e.Name = name
			a.add(fmt.Sprintf("line %d", firstNumber), e, err)
			name, first = "", ""
		}
	}
	lacksSecond()
}

func parseTLE(first, second string) (e Elements, err error) {
	one, two := firstLine.FindStringSubmatch(first), secondLine.FindStringSubmatch(second)
	switch {
	case one == nil || !sumsUp(first):
		return e, errors.New("its line 1 is cut short or changed, and fails its checksum")
	case two == nil || !sumsUp(second):
		return e, errors.New("its line 2 is cut short or changed, and fails its checksum")
	case strings.TrimLeft(one[1], "0") != strings.TrimLeft(two[1], "0"):
		return e, fmt.Errorf("its lines are of two objects, %s and %s", one[1], two[1])
	}
	e.NORAD, err = parseNumber(one[1])
	number := func(text string) float64 {
		value, fault := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if fault != nil {
			err = fmt.Errorf("%.20q is no number", text)
		}
		return value
	}
	const firstYear = 1957
	year := firstYear + (int(number(one[2]))+100-firstYear%100)%100
	e.Epoch = time.Date(year, 1, 0, 0, 0, 0, 0, time.UTC).Add(time.Duration(number(one[3]) * float64(day))).Round(time.Microsecond)
	e.BStar, e.Eccentricity = number(one[4]+"0."+one[5]+"e"+one[6]), number("0."+two[4])
	e.InclinationDeg, e.NodeDeg = number(two[2]), number(two[3])
	e.PerigeeDeg, e.MeanAnomalyDeg, e.RevolutionsPerDay = number(two[5]), number(two[6]), number(two[7])
	return e, err
}

// sumsUp reports whether a line's last digit is the sum of the others, with each minus counting 1.
func sumsUp(line string) bool {
	var sum int
	for _, c := range line[:len(line)-1] {
		if c == '-' {
			sum++
		} else if c >= '0' && c <= '9' {
			sum += int(c - '0')
		}
	}
	return sum%10 == int(line[len(line)-1])-'0'
}
