package orbit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// MaxFileBytes hold every object in orbit, as JSON.
const MaxFileBytes = 64 << 20

// Almanac is the elements of a file, the latest of each object. It never changes.
type Almanac struct {
	List []Elements
	// Faults name the entries that were left out.
	Faults []error

	index map[int]int // in List, by number
}

// Load reads a file that Parse takes.
func Load(path string) (*Almanac, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It was only read.
	a, err := Parse(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

// Parse reads OMM as CSV or JSON, or TLE. It fails if no entry is whole.
func Parse(r io.Reader) (*Almanac, error) {
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(r, MaxFileBytes+1),
		unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	if err != nil {
		return nil, err
	}
	if len(text) > MaxFileBytes {
		return nil, fmt.Errorf("it has over %d MB, which no file of elements has", MaxFileBytes>>20)
	}
	text = []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "−", "-", "\ufeff", "").Replace(string(text)))
	a, start := &Almanac{index: map[int]int{}}, bytes.TrimSpace(text)
	switch header := csvHeader.FindIndex(text); {
	case jsonStart.Match(start):
		err = a.readJSON(start)
	case header != nil:
		err = a.readCSV(text, header[0])
	case bytes.Contains(text, []byte("MEAN_MOTION")):
		err = errors.New("it is OMM as XML or KVN; save it as CSV or JSON instead")
	default:
		a.readTLE(string(text))
	}
	switch {
	case err != nil:
		return nil, err
	case len(a.List) > 0:
		return a, nil
	case len(a.Faults) > 0:
		return nil, a.Faults[0]
	}
	line, _, _ := bytes.Cut(start, []byte("\n"))
	return nil, fmt.Errorf("it holds no orbits as OMM (CSV or JSON) or TLE, and begins %.40q", line)
}

var (
	jsonStart = regexp.MustCompile(`^(\[\s*[]{]|\{\s*["}])`)
	csvHeader = regexp.MustCompile(`(?im)^.*(?:[,;\t|][ "']*mean[ _-]motion|mean[ _-]motion[ "']*[,;\t|])`)
)

// add takes an entry, or its fault. Where says which it is.
func (a *Almanac) add(where string, e Elements, err error) {
	within := func(name string, value, least, most float64) {
		if err == nil && !(value >= least && value <= most) {
			err = fmt.Errorf("its %s of %g is not from %g to %g", name, value, least, most)
		}
	}
	within("number", float64(e.NORAD), 1, 999999999)
	within("year", float64(e.Epoch.Year()), 1957, 2100)
	within("mean motion", e.RevolutionsPerDay, 0.01, 18)
	within("eccentricity", e.Eccentricity, 0, 0.999)
	within("inclination", e.InclinationDeg, 0, 180)
	within("BSTAR", e.BStar, -10, 10)
	for _, deg := range []float64{e.NodeDeg, e.PerigeeDeg, e.MeanAnomalyDeg} {
		within("angle", deg, 0, 360)
	}
	e.Name = safetext.Line(strings.Join(strings.Fields(fmt.Sprintf("%.60s", e.Name)), " "))
	switch i, known := a.index[e.NORAD]; {
	case err != nil && e.Name != "":
		a.Faults = append(a.Faults, fmt.Errorf("%s, %s: %w", where, e.Name, err))
	case err != nil:
		a.Faults = append(a.Faults, fmt.Errorf("%s: %w", where, err))
	case !known:
		a.index[e.NORAD], a.List = len(a.List), append(a.List, e)
	case e.Epoch.After(a.List[i].Epoch):
		a.List[i] = e
	}
}

// ByNumber reports false unless the almanac has an object.
func (a *Almanac) ByNumber(norad int) (Elements, bool) {
	if i, ok := a.index[norad]; ok {
		return a.List[i], true
	}
	return Elements{}, false
}

// ByName finds an object by its number, or by its name in any case. Of a name such as "ISS (ZARYA)", either part
// will do, unless another object has that too.
func (a *Almanac) ByName(name string) (Elements, bool) {
	if norad, err := parseNumber(name); err == nil {
		return a.ByNumber(norad)
	}
	name = strings.TrimSpace(name)
	var partly []Elements
	for _, e := range a.List {
		if strings.EqualFold(e.Name, name) {
			return e, true
		}
		parts := strings.FieldsFunc(e.Name, func(r rune) bool { return r == '(' || r == ')' })
		if slices.ContainsFunc(parts, func(part string) bool { return strings.EqualFold(strings.TrimSpace(part), name) }) {
			partly = append(partly, e)
		}
	}
	if len(partly) != 1 {
		return Elements{}, false
	}
	return partly[0], true
}

// parseNumber reads a catalogue number. In Alpha-5 a letter stands for the first two of six digits.
func parseNumber(text string) (int, error) {
	const letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
	digits := strings.TrimSpace(text)
	if len(digits) == 5 {
		if i := strings.IndexByte(letters, digits[0]); i >= 0 {
			digits = strconv.Itoa(10+i) + digits[1:]
		}
	}
	n, err := strconv.Atoi(strings.TrimSuffix(digits, ".0"))
	if err != nil {
		return 0, fmt.Errorf("%.20q is no catalogue number", text)
	}
	return n, nil
}
