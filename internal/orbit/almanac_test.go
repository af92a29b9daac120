package orbit

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const (
	issHeader = "OBJECT_NAME,OBJECT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER," +
		"MEAN_ANOMALY,NORAD_CAT_ID,BSTAR\n"
	issRow = "ISS (ZARYA),,2025-05-18T08:53:29.535936,15.49587957,.0002558,51.6369,94.7823,120.7586,15.784,25544," +
		".14567E-3\n"
	issJSON = `{"OBJECT_NAME":"ISS (ZARYA)","OBJECT_ID":null,"EPOCH":"2025-05-18T08:53:29.535936","MEAN_MOTION":15.49587957,
		"ECCENTRICITY":"0.0002558","INCLINATION":51.6369,"RA_OF_ASC_NODE":94.7823,"ARG_OF_PERICENTER":120.7586,
		"MEAN_ANOMALY":15.784,"NORAD_CAT_ID":"25544","BSTAR":0.00014567}`
)

func savedForms() map[string]string {
	csv := issHeader + issRow
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(csv, ",", "\t"))
	return map[string]string{
		"CSV": csv, "JSON": "[" + issJSON + "]", "one object": issJSON, "UTF-16 with tabs": wide,
		"with decimal commas": "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(csv) + ";;;\n",
		"from Windows":        "\ufeff" + strings.ReplaceAll("My satellites\n\n"+csv, "\n", "\r\n"),
		"joined, with older":  issHeader + strings.Replace(issRow, "05-18", "05-11", 1) + csv,
		"from a web page":     strings.ReplaceAll(strings.ReplaceAll(issTLE, "   ", "\u00a0"), "  ", " "),
		"in a bulletin":       "SB KEPS @ AMSAT\n1 AAAAAU 00  0  0 BBBBB.BBBBBBBB\n\n0 " + issTLE + "\n/EX",
		"with CR alone":       strings.ReplaceAll(issTLE, "\n", "  \r"),
	}
}

func TestEveryFormGivesTheSameElements(t *testing.T) {
	want := issElements(t)
	for form, text := range savedForms() {
		if a, err := Parse(strings.NewReader(text)); err != nil || len(a.List) != 1 || a.List[0] != want || a.Faults != nil {
			t.Errorf("%s: %+v, %v", form, a, err)
		}
	}
}

func TestNumbersPast99999(t *testing.T) {
	// A letter counts nothing in the checksum, and these digits add up to 20 or 30, as 25544 does to 20.
	for text, want := range map[string]int{"A5555": 105555, "J5555": 185555, "Z9993": 339993} {
		a, err := Parse(strings.NewReader(strings.ReplaceAll(issTLE, "25544", text)))
		if err != nil || a.List[0].NORAD != want {
			t.Fatalf("%s: %+v, %v", text, a, err)
		}
		for _, name := range []string{text, "zarya", "ISS", "iss (zarya)"} {
			if _, ok := a.ByName(name); !ok {
				t.Errorf("%s is not found as %s", text, name)
			}
		}
	}
	a, err := Parse(strings.NewReader(issHeader + strings.Replace(issRow, "25544", "799500001", 1)))
	if err != nil || a.List[0].NORAD != 799500001 {
		t.Errorf("%+v, %v", a, err)
	}
}

func TestAFaultNamesItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"No GP data found": `begins "No GP data found"`,
		"[]":               "no orbits",
		"[" + issJSON:      "no whole list",
		"<ndm><MEAN_MOTION>15</MEAN_MOTION></ndm>":                                          "XML",
		strings.Replace(issTLE, "51.6369", "51.6368", 1):                                    "line 2, ISS (ZARYA): its line 2",
		issTLE[:len(issTLE)-71]:                                                             "no line 2",
		issHeader + strings.Replace(issRow, "2025-05-18T08:53:29.535936", "5/6/25 8:53", 1): "spreadsheet",
		issHeader + strings.Replace(issRow, "15.49587957", "1549587957", 1):                 "mean motion of 1.5",
		issHeader + strings.Replace(issRow, "51.6369", "51,6369", 1):                        "12 columns",
		strings.Replace(issHeader, "BSTAR", "DRAG", 1) + issRow:                             "no BSTAR",
	} {
		if _, err := Parse(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
	a, err := Parse(strings.NewReader(issHeader + "\x1b[2Jjunk,1\n" + issRow))
	if err != nil || len(a.List) != 1 || len(a.Faults) != 1 || strings.Contains(a.Faults[0].Error(), "\x1b") {
		t.Errorf("one bad row gives %+v, %v", a, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range savedForms() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := Parse(strings.NewReader(text))
		if err != nil {
			return
		}
		if o, err := New(a.List[0]); err == nil {
			passes, _ := o.Passes(station, o.Epoch, o.Epoch.Add(day/8), 0)
			for _, p := range passes {
				if !p.Set.After(p.Rise) || !(p.MaxElevationDeg <= 90) {
					t.Errorf("%+v is no pass", p)
				}
			}
		}
	})
}
