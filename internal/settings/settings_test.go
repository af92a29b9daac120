package settings

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

func TestFrequenciesAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]float64{
		"10489.62M": 10489.62e6, "10489,62 MHz": 10489.62e6, "10489,620 mhz": 10489.62e6, "10 489 620 000": 10489.62e6,
		"10.48962G": 10489.62e6, "1500": 1500, "-126.5Hz": -126.5, "48k": 48000, "2.4e6": 2.4e6, "2.4 MS/s": 2.4e6,
	} {
		got, err := ParseHz(text)
		if again, _ := ParseHz(FormatHz(got)); err != nil || got != want || again != want {
			t.Errorf("%q: got %v (%s), %v", text, got, FormatHz(got), err)
		}
	}
	for _, text := range []string{"", "M", "1,500", "10.489.620", "10,489.62M", "NaN", "1e999", "12 metres"} {
		if got, err := ParseHz(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

// testdata/version-1.toml is what users have: every later release must read it.
func TestReadsVersion1InEveryEncoding(t *testing.T) {
	want := Default()
	want.Call, want.FrequencyHz, want.KISS = "N0CALL", 10489.62e6, "8001"
	want.AutoMarginDB = 2
	want.Files = Files{SaveDir: "~/Téléchargements/QO-100", DiskCapMB: 500, RedundancyPercent: 15}
	want.Receive = Receive{Mode: "32apsk", Scan: true, Stream: Stream{
		Name: "soapy:driver=plutosdr", RateHz: 600000, Format: "cs16", Channels: "iq", CentreHz: new(-250.0),
		GainDB:  new(40.0),
		Antenna: "A_BALANCED", ConverterHz: 9750e6,
	}}
	want.Transmit = Transmit{
		Stream: Stream{
			Name: "audio:USB", RateHz: 44100, Format: "wav", Channels: "left", CentreHz: new(1450.0), GainDB: new(0.0),
			Antenna: "A", ConverterHz: 1968e6,
		},
		LevelDB: -6.5, PTT: "rigctld://127.0.0.1:4532", Lead: 200 * time.Millisecond, Tail: 80 * time.Millisecond,
		Limit:      5 * time.Minute,
		HoldUplink: true, HoldLevel: true,
	}
	text, err := os.ReadFile("testdata/version-1.toml")
	if err != nil {
		t.Fatal(err)
	}
	crlf := []byte(strings.ReplaceAll(string(text), "\n", "\r\n"))
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, lines := range [][]byte{text, crlf} {
			encoded, _ := e.NewEncoder().Bytes(lines)
			if got, err := parse(encoded); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%v: got %+v, %v", e, got, err)
			}
		}
	}
	for _, saved := range []Settings{want, Default()} {
		path := filepath.Join(t.TempDir(), "new", "settings.toml")
		if err := saved.Save(path); err != nil {
			t.Fatal(err)
		}
		if got, err := Load(path); err != nil || !reflect.DeepEqual(got, saved) {
			t.Errorf("after saving: got %+v, %v", got, err)
		}
	}
}

func TestReadsPastedText(t *testing.T) {
	for text, wantDir := range map[string]string{
		"version = '1'\ncall = 'n0call'\nfiles.save_dir = 'a\u00a0b'": "a\u00a0b",
		"# old Mac\rcall = 'n0call'\rfiles.save_dir = 'a'\r":          "a",
		"call\u00a0=\u00a0'n0call'\r\nfiles.save_dir = 'a'":           "a",
	} {
		if s, err := parse([]byte(text)); err != nil || s.Call != "N0CALL" || s.Files.SaveDir != wantDir {
			t.Errorf("%q: got %q and %q, %v", text, s.Call, s.Files.SaveDir, err)
		}
	}
}

func TestABadValueNamesItsKey(t *testing.T) {
	for text, want := range map[string]string{
		`call = "no call!"`:               "call:",
		`frequency = "10489.62 Hz"`:       "frequency: 10489.62 Hz is outside",
		`frequency = 10489.62M`:           `line 1, "frequency = 10489.62M"`,
		`mode = "fm"`:                     "mode:",
		"[transmit]\nlevel_db = 3":        "transmit.level_db: 3 is outside -60 to 0",
		"[transmit]\nptt = 'vox'":         "transmit.ptt:",
		"[receive]\nbeacon_lock = 'soon'": "receive.beacon_lock:",
		"[receive]\nsorce = 'audio:'":     `"receive.sorce" is not a setting`,
		"call = ['A']":                    `"call" must be`,
		"version = 2":                     "version:",
		"\n# caf\xe9":                     "line 2 is not Unicode",
	} {
		if _, err := parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got error %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	defaults := Default()
	f.Add(defaults.Marshal())
	f.Add([]byte("\xff\xfec\x00a\x00l\x00l\x00=\x00'\x00a\x001\x00a\x00'\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := parse(data)
		if err != nil {
			return
		}
		if _, err := parse(s.Marshal()); err != nil {
			t.Fatalf("what was accepted does not read back: %v", err)
		}
	})
}

func TestABareDownlinkIsInMegahertz(t *testing.T) {
	for text, want := range map[string]float64{
		"10489.620": 10489.62e6, "10489,62": 10489.62e6, "145.935": 145.935e6,
		"435000000": 435e6,
	} {
		var s Settings
		if err := s.Set("frequency", text); err != nil || s.FrequencyHz != want {
			t.Errorf("%q: %v, %v", text, s.FrequencyHz, err)
		}
	}
}
