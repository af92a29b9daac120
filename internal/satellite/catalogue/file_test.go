package catalogue_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
)

const ownFile = `# Mine
NewSat-1, Ñ-1: 99001
	437.0875 fsk 4800,9600 ax100-asm sync=1acffc1d  # as FORESAIL
Station: 25544 silent
	437.550 afsk 1200 ax25
eseo:
	437.000 FSK 9600 AX25
`

func load(t *testing.T, text string) (catalogue.Catalogue, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), catalogue.FileName)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return catalogue.Load(path)
}

func TestOwnSatellitesAddToAndReplaceTheBuiltIn(t *testing.T) {
	all, err := load(t, ownFile)
	if err != nil || len(all) != len(catalogue.BuiltIn())+1 {
		t.Fatalf("%d satellites, %v", len(all), err)
	}
	for name, want := range map[string]string{
		"ñ-1": "437.0875 FSK 4800/9600 ax100-asm", "25544": "437.550 AFSK 1200 ax25", "ESEO": "437.000 FSK 9600 ax25",
	} {
		s, err := all.Find(name)
		if err != nil || !s.Own || catalogue.ListMHz(s.Downlinks)+" "+catalogue.Describe(s.Downlinks) != want {
			t.Errorf("%s is %+v, %v", name, s, err)
		}
	}
	if iss, err := catalogue.BuiltIn().Find("25544"); err != nil || iss.Own || iss.Name != "ISS" {
		t.Errorf("the built-in one has become %+v, %v", iss, err)
	}
}

func TestAFileReadsAlikeHoweverAnEditorSavesIt(t *testing.T) {
	want, _ := load(t, ownFile)
	windows := strings.ReplaceAll(ownFile, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(windows)
	for name, text := range map[string]string{
		"UTF-8 with a mark": "\ufeff" + windows, "UTF-16 LE": little, "UTF-16 BE": big,
		"CR": strings.ReplaceAll(ownFile, "\n", "\r"), "pasted": strings.ReplaceAll(ownFile, " ", "\u00a0"),
		"decimal commas": strings.ReplaceAll(ownFile, "437.", "437,"), "ANSI in a comment": "# \xe9\n" + ownFile,
	} {
		if got, err := load(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAFaultIsNamedByItsLineAndLeavesTheBuiltIn(t *testing.T) {
	const good = "A: 1\n 437 fsk 9600 ax25\n"
	for text, want := range map[string]string{
		"437 fsk 9600 ax25":                   "line 1: a satellite must come first",
		good + "\nB: 2\n":                     "line 4: B has no downlink",
		"B: 2\n" + good:                       "line 1: B has no downlink",
		good + "a: 2":                         "line 3: a has the name or the number of A",
		good + "B: 2 dead":                    `line 3: "dead" is not a state`,
		good + "B: x":                         `line 3: "x" is not a NORAD number`,
		good + "B,: 2":                        "line 3: a satellite's name is empty",
		good + "B 2":                          "line 3: a downlink needs MHz",
		good + "437250000 fsk 9600 ax25":      `line 3: "437250000" is not a frequency in MHz`,
		good + "NaN fsk 9600 ax25":            `line 3: "NaN" is not a frequency`,
		good + "437 qam 9600 ax25":            `line 3: the modulation "qam"`,
		good + "437 fsk 9k6 ax25":             `line 3: the baud rate is "9k6"`,
		good + "437 fsk 1200, 9600 ax25":      "line 3: write the baud rates without spaces",
		good + "437 fsk 9600 cc11xx sync=1":   `line 3: sync is "1"`,
		good + "Iraz\xfa: 2":                  "line 3: this is not plain text",
		good + "B\x1b[2J: 2":                  "line 3: this is not plain text",
		good + strings.Repeat(good[5:], 32):   "line 34: A has more than 32 downlinks",
		good + strings.Repeat("#\n", 600_000): "larger than the limit",
	} {
		all, err := load(t, text)
		if err == nil || !strings.Contains(err.Error(), catalogue.FileName) || !strings.Contains(err.Error(), want) ||
			len(all) != len(catalogue.BuiltIn()) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestAMistypedFramingIsLackedWithAHint(t *testing.T) {
	all, err := load(t, "Mine:\n437 fsk 9600 ax.25")
	s, _ := all.Find("mine")
	if err != nil || s.Decodable() ||
		!strings.HasSuffix(s.Lacks(), "FSK 9600 ax.25 on 437.000 MHz (did you mean ax25?)") {
		t.Errorf("%+v, %v", s, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(ownFile)
	f.Add("A: - gone orbit=5\n145.8 fm - sstv\n435.4 bpsk 9600 ccsds size=223 basis=dual depth=1 conv=dsn stream=kiss")
	f.Add("A:\n437 afsk 4800 u482c tone_centre=3600\n437 fsk 4800 mobitex-nx callsign=DP0BEM blocks=32 deviation=900")
	f.Fuzz(func(t *testing.T, text string) {
		all, err := catalogue.Parse("mine", text)
		if err != nil && !strings.HasPrefix(err.Error(), "mine, line ") {
			t.Fatal(err)
		}
		for _, s := range all {
			shown := s.Name + catalogue.Describe(s.Downlinks) + strings.Join(s.Cautions(), "")
			found, err := all.Find(s.Name)
			if found != s || len(s.Downlinks) == 0 || strings.ContainsAny(shown, "\x1b\t\n") {
				t.Fatalf("%+v: %v", s, err)
			}
		}
	})
}
