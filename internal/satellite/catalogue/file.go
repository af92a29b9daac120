package catalogue

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/qomodem/qomodem/internal/satellite/downlink"
)

// FileName is that of the user's own satellites, which lie beside the settings.
const FileName = "satellites.txt"

const (
	maxFileBytes = 1 << 20
	// maxDownlinks bounds the receivers that one name can start.
	maxDownlinks = 32
	maxNORAD     = 999_999_999
	minMHz       = 1
	maxMHz       = 300_000
)

// Load returns the built-in catalogue with the satellites of a user's file, or nil if there is no such file.
// One of those replaces any that has its name or its number. On an error the built-in catalogue is returned too.
func Load(path string) (Catalogue, error) {
	file, err := os.Open(path) //nolint:gosec // The user's own file.
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return BuiltIn(), err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	text, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return BuiltIn(), err
	}
	if len(text) > maxFileBytes {
		return BuiltIn(), fmt.Errorf("%s is larger than the limit of 1 MiB", path)
	}
	// Notepad may write a byte-order mark, or UTF-16.
	if text, _, err = transform.Bytes(encoding.BOMOverride(transform.Nop), text); err != nil {
		return BuiltIn(), fmt.Errorf("%s: %w", path, err)
	}
	own, err := Parse(path, string(text))
	if err != nil {
		return BuiltIn(), err
	}
	for _, s := range own {
		s.Own = true
	}
	kept := slices.DeleteFunc(slices.Clone(BuiltIn()), func(s *Satellite) bool { return slices.ContainsFunc(own, s.is) })
	return append(own, kept...).sorted(), nil
}

func (s *Satellite) is(other *Satellite) bool {
	return s.NORAD != 0 && s.NORAD == other.NORAD || strings.EqualFold(s.Name, other.Name)
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Parse reads a list of satellites. Each has a line such as "AO-73, FUNcube-1: 39444 active", and under that one
// for each downlink, such as "145.935 dbpsk 1200 ao40-fec". An error names the file and the line.
func Parse(fileName, text string) (c Catalogue, err error) {
	var number, headNumber int
	bare := func() error {
		if n := len(c); n > 0 && len(c[n-1].Downlinks) == 0 {
			return fmt.Errorf("%s, line %d: %s has no downlink under it", fileName, headNumber, c[n-1].Name)
		}
		return nil
	}
	for line := range strings.Lines(lineEnds.Replace(text)) {
		number++
		line, _, _ = strings.Cut(line, "#")
		line = strings.Join(strings.Fields(line), " ")
		switch {
		case line == "":
		case !utf8.ValidString(line) || strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) }):
			err = errors.New("this is not plain text: save the file as UTF-8")
		case strings.Contains(line, ":"):
			if err := bare(); err != nil {
				return nil, err
			}
			c, err = c.withSatellite(line)
			headNumber = number
		case len(c) == 0:
			err = errors.New(`a satellite must come first, as in "AO-73, FUNcube-1: 39444 active"`)
		default:
			err = c[len(c)-1].addDownlinks(strings.Fields(line))
		}
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", fileName, number, err)
		}
	}
	if err := bare(); err != nil {
		return nil, err
	}
	return c.sorted(), nil
}

func (c Catalogue) withSatellite(line string) (_ Catalogue, err error) {
	list, facts, _ := strings.Cut(line, ":")
	names := strings.Split(list, ",")
	for i := range names {
		if names[i] = strings.TrimSpace(names[i]); names[i] == "" {
			return nil, errors.New("a satellite's name is empty")
		}
	}
	s := &Satellite{Name: names[0], OtherNames: names[1:], State: Active}
	for i, word := range strings.Fields(facts) {
		orbit, isOrbit := strings.CutPrefix(word, "orbit=")
		switch state := State(strings.ToLower(word)); {
		case slices.Contains(states, state):
			s.State = state
		case isOrbit:
			s.OrbitNORAD, err = parseNORAD(orbit)
		case i > 0:
			err = fmt.Errorf("%q is not a state: write active, silent, gone or unknown", word)
		case word != "-":
			s.NORAD, err = parseNORAD(word)
		}
		if err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(c, s.is); i >= 0 {
		return nil, fmt.Errorf("%s has the name or the number of %s, above", s.Name, c[i].Name)
	}
	return append(c, s), nil
}

func parseNORAD(word string) (int, error) {
	number, err := strconv.Atoi(word)
	if err != nil || number < 1 || number > maxNORAD {
		return 0, fmt.Errorf("%q is not a NORAD number", word)
	}
	return number, nil
}

func (s *Satellite) addDownlinks(words []string) error {
	if len(words) < 4 {
		return errors.New(`a downlink needs MHz, modulation, baud and framing, as in "437.250 fsk 9600 ax25", ` +
			"and a satellite needs a colon after its name")
	}
	mhz, err := strconv.ParseFloat(strings.Replace(words[0], ",", ".", 1), 64)
	if err != nil || !(mhz >= minMHz && mhz <= maxMHz) {
		return fmt.Errorf("%q is not a frequency in MHz, such as 437.250", words[0])
	}
	if strings.HasSuffix(words[2], ",") {
		return errors.New("write the baud rates without spaces, as in 1200,9600")
	}
	for baud := range strings.SplitSeq(words[2], ",") {
		d, err := downlink.Parse(strings.ToLower(words[1]), baud, strings.ToLower(words[3]), words[4:]...)
		if err != nil {
			return err
		}
		s.Downlinks = append(s.Downlinks, Downlink{d, float64(int64(mhz*1e6 + 0.5))})
		if len(s.Downlinks) > maxDownlinks {
			return fmt.Errorf("%s has more than %d downlinks", s.Name, maxDownlinks)
		}
	}
	return nil
}
