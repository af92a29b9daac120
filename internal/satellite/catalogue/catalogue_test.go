package catalogue_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy"
)

// sheet returns the rows of the list that the catalogue was made from, by satellite and then by column.
func sheet(t *testing.T) map[string][]map[string]string {
	t.Helper()
	text, err := os.ReadFile(testkit.Recording(t, "../formats/satellites.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var header []string
	rows := map[string][]map[string]string{}
	for line := range strings.Lines(string(text)) {
		cells := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if header == nil {
			header = cells
			continue
		}
		row := map[string]string{}
		for i, cell := range cells {
			row[header[i]] = cell
		}
		rows[row["name"]] = append(rows[row["name"]], row)
	}
	return rows
}

func number(text string) float64 {
	value, _ := strconv.ParseFloat(text, 64) // An empty cell is 0.
	return value
}

func words(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// downlinkIn returns a row's downlink. The catalogue leaves out the deviations, which a receiver finds by itself.
func downlinkIn(t *testing.T, row map[string]string) catalogue.Downlink {
	t.Helper()
	options := slices.DeleteFunc(words(row["options"]), func(option string) bool {
		return strings.HasPrefix(option, "fm_deviation=")
	})
	d, err := downlink.Parse(row["modulation"], row["baud"], row["framing"], options...)
	if err != nil {
		t.Errorf("%v: %v", row, err)
	}
	return catalogue.Downlink{Downlink: d, FrequencyHz: number(row["frequency_hz"])}
}

// plain leaves out what makes no difference to the frames that come.
func plain(d catalogue.Downlink) catalogue.Downlink {
	d.DeviationHz = 0
	if d.Framing.Name == "ax25" {
		d.Framing.Scrambler = "" // Both forms are always tried.
	}
	return d
}

func TestTheCatalogueHasEveryRowOfTheSheetAndLittleElse(t *testing.T) {
	rows := sheet(t)
	var added, extended []string
	for _, s := range catalogue.BuiltIn() {
		if rows[s.Name] == nil {
			added = append(added, s.Name)
			continue
		}
		var want []catalogue.Downlink
		for _, row := range rows[s.Name] {
			state := catalogue.State(row["state"])
			if s.Name == "QO-100" {
				state = catalogue.Active
			}
			if s.NORAD != int(number(row["norad"])) || s.OrbitNORAD != int(number(row["orbit_norad"])) ||
				s.State != state {
				t.Errorf("%+v is not %v", s, row)
			}
			for _, name := range words(row["other_names"]) {
				name = strings.TrimSpace(name)
				if !slices.Contains(s.OtherNames, name) && !strings.EqualFold(s.Name, name) {
					t.Errorf("%s lacks the name %q", s.Name, name)
				}
			}
			d := plain(downlinkIn(t, row))
			i := slices.IndexFunc(s.Downlinks, func(have catalogue.Downlink) bool { return plain(have) == d })
			if i < 0 {
				t.Errorf("%s lacks %+v", s.Name, d)
			} else if hz := s.Downlinks[i].DeviationHz; hz != 0 && hz != math.Abs(number(row["deviation_hz"])) {
				t.Errorf("%s has a deviation of %g Hz", s.Name, hz)
			}
			want = append(want, d)
		}
		unlisted := func(d catalogue.Downlink) bool { return !slices.Contains(want, plain(d)) }
		if slices.ContainsFunc(s.Downlinks, unlisted) {
			extended = append(extended, s.Name)
		}
		delete(rows, s.Name)
	}
	slices.Sort(added)
	if len(rows) > 0 || !slices.Equal(extended, []string{"ISS", "NEXUS"}) || !slices.Equal(added, []string{
		"AO-109", "AO-85", "AO-91", "AO-92", "AO-95", "CubeSatSim", "DSLWP-B", "HuskySat-1",
	}) {
		t.Errorf("missing %v, added %q, and extended %q", rows, added, extended)
	}
}

func TestHowManyOfTheSheetCanBeDecoded(t *testing.T) {
	var all, decodable, active, activeDecodable int
	for name, rows := range sheet(t) {
		s, err := catalogue.BuiltIn().Find(name)
		if err != nil {
			t.Fatal(err)
		}
		all++
		isActive := rows[0]["state"] == "active"
		if isActive {
			active++
		}
		if s.Decodable() {
			decodable++
		}
		if s.Decodable() && isActive {
			activeDecodable++
		}
	}
	if all != 417 || decodable != 386 || active != 77 || activeDecodable != 76 {
		t.Errorf("%d of %d, and %d of %d active", decodable, all, activeDecodable, active)
	}
}

func TestEverySatelliteOfAModeIsListedWithItOnItsFrequency(t *testing.T) {
	for _, mode := range legacy.Modes() {
		for _, want := range mode.Satellites {
			name, _, _ := strings.Cut(want.Name, " (")
			name, _, _ = strings.Cut(name, " radio ")
			s, err := catalogue.BuiltIn().Find(name)
			if err != nil || !slices.Contains(catalogue.Frequencies(s.Receivable(mode.Name)), want.DownlinkHz) {
				t.Errorf("%s in %s: got %+v, %v", want.Name, mode.Name, s, err)
			}
		}
	}
}

func TestEveryNameFindsItsSatelliteOrSaysWhichItMayBe(t *testing.T) {
	all := catalogue.BuiltIn()
	for _, s := range all {
		sure := []string{s.Name, strings.ToLower(s.Name)}
		if s.NORAD != 0 {
			sure = append(sure, strconv.Itoa(s.NORAD))
		}
		for _, name := range sure {
			if got, err := all.Find(name); got != s {
				t.Errorf("%s gives %+v, %v", name, got, err)
			}
		}
		for _, name := range s.OtherNames {
			got, err := all.Find(strings.ToUpper(name))
			if got != s && (err == nil || !strings.Contains(err.Error(), s.Name)) {
				t.Errorf("%s of %s gives %+v, %v", name, s.Name, got, err)
			}
		}
	}
}

func TestFindTakesNamesAsPeopleTypeThem(t *testing.T) {
	for typed, want := range map[string]string{
		"ao73": "AO-73", "funcube 1": "AO-73", "Eshail-2": "QO-100", "чолбон": "SAKHACUBE-CHOLBON",
		"66671":    "HCT-SAT2",
		"RS8S":     `"RS8S" may be RESHUCUBE or Tanusha-3`,
		"lilacsat": `no satellite is named "lilacsat" (did you mean LilacSat-2 or LilacSat-1?)`,
		"Tigersat": `no satellite is named "Tigersat" (did you mean TIGRISAT?)`,
		"0":        `no satellite is named "0";`,
		"-":        `no satellite is named "-";`,
	} {
		s, err := catalogue.BuiltIn().Find(typed)
		if err == nil && s.Name != want || err != nil && !strings.HasPrefix(err.Error(), want) ||
			errors.Is(err, catalogue.ErrNotListed) != strings.HasPrefix(want, "no sat") {
			t.Errorf("%q gives %+v, %v", typed, s, err)
		}
	}
}

func TestSearchNeedsEveryWordAndPutsTheActiveFirst(t *testing.T) {
	for typed, want := range map[string][]string{
		"lilac": {"LilacSat-2", "Taurus-1", "BY02", "LilacSat-1"}, "ACTIVE 145.825": {"ISS", "LAPAN-A2"},
		"25544":        {"ISS"},
		"38400 active": {"CATSAT"}, "fsk4800-lucky7": {"Lucky-7"}, "eseo 4800": {"ESEO"}, "no-such-thing": nil,
	} {
		if got := catalogue.BuiltIn().Search(typed).Names(); !slices.Equal(got, want) {
			t.Errorf("%q finds %q", typed, got)
		}
	}
}
