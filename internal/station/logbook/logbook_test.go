package logbook

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"
)

var evening = time.Date(2026, 12, 20, 19, 0, 0, 0, time.UTC)

// released is what testdata/v1 holds. Never change either.
var released = Log{
	Messages: []Message{
		{ID: "A", Time: evening, From: "N0CALL", Text: "CQ CQ de N0CALL", Delivery: Confirmed},
		{
			ID: "B", Time: evening.Add(2 * time.Minute), From: "N1CALL", Text: "Grüße <EOR> 73",
			Hears: "N0CALL", HearsCN0dB: 50.2,
		},
	},
	Stations: []Station{{
		Call: "N1CALL", Time: evening.Add(2 * time.Minute), DownlinkHz: 10489620040, Mode: "32apsk", CN0dB: 51.5,
	}},
	Contacts: []Contact{{
		Call: "N1CALL", OwnCall: "N0CALL", Start: evening, End: evening.Add(2 * time.Minute),
		UplinkHz: 2400120000, DownlinkHz: 10489620040, Mode: "32apsk", CN0dB: 51.5, ReportedCN0dB: 50.2,
	}},
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, folder string) Log {
	t.Helper()
	log, _, err := Load(folder)
	must(t, err)
	return log
}

func message(n int) Log {
	at := evening.Add(time.Duration(n) * time.Second)
	return Log{Messages: []Message{{ID: fmt.Sprint(n), Time: at, Text: "hello"}}}
}

// fullFolder has a message in each part, and is due for compacting.
func fullFolder(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	for i := range maxParts {
		line := fmt.Appendf(nil, `{"message":{"id":"old%d","time":"2026-12-20T18:00:00Z","text":"hello"}}`, i)
		must(t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("v1-%d.jsonl", i)), line, 0o666))
	}
	return folder
}

func TestAReleasedLogIsStillRead(t *testing.T) {
	if log, damaged, err := Load("testdata/v1"); err != nil || damaged != 0 || !reflect.DeepEqual(log, released) {
		t.Errorf("got %+v, %d damaged, %v", log, damaged, err)
	}
}

// testdata/v2 adds what an HSModem station says of itself. Never change it either.
func TestNamesAndLocatorsAreReadStoredAndExported(t *testing.T) {
	want := Operator{Locator: "JO31nk", Name: "Jörg"}
	folder := t.TempDir()
	must(t, Store(folder, load(t, "testdata/v2")))
	log := load(t, folder)
	if len(log.Records()) != 2 || log.Stations[0].Operator != want || log.Contacts[0].Operator != want {
		t.Fatalf("got %+v", log)
	}
	// An earlier release would drop the new fields from a part that it took for its own.
	if old, _ := filepath.Glob(filepath.Join(folder, "v[12]-*")); len(old) > 0 {
		t.Errorf("stored as %v", old)
	}
	var adif strings.Builder
	must(t, WriteADIF(&adif, append(log.Contacts, Contact{Call: "N2CALL", Operator: Operator{Locator: "at home"}})))
	got := adif.String()
	if !strings.Contains(got, "<NAME:4>Jorg <GRIDSQUARE:6>JO31nk ") || strings.Contains(got, "at home") {
		t.Errorf("exported %s", got)
	}
}

func TestATornPartCostsOnlyItsLastLine(t *testing.T) {
	folder := t.TempDir()
	must(t, Store(folder, released))
	paths, _ := listParts(folder)
	whole, err := os.ReadFile(paths[0])
	must(t, err)
	for size := range len(whole) {
		log, damaged := parse(whole[:size])
		if got, want := len(log.Records()), bytes.Count(whole[:size+1], []byte("\n")); got != want || damaged > 1 {
			t.Fatalf("cut at %d: %d records of %d, %d damaged", size, got, want, damaged)
		}
	}
	must(t, os.WriteFile(paths[0], whole[:len(whole)-9], 0o666))
	must(t, Store(folder, message(1)))
	if log, damaged, err := Load(folder); len(log.Records()) != 4 || damaged != 1 || err != nil {
		t.Errorf("got %+v, %d damaged, %v", log, damaged, err)
	}
}

func TestCompactingLosesNothingWhereverItStops(t *testing.T) {
	folder, crash := fullFolder(t), errors.New("crash")
	if err := store(folder, message(1), func(string, Log) error { return crash }); !errors.Is(err, crash) {
		t.Fatal(err)
	}
	if got := len(load(t, folder).Messages); got != maxParts {
		t.Fatalf("%d messages after a failed write", got)
	}
	_ = store(folder, message(1), func(folder string, log Log) error {
		return errors.Join(writePart(folder, log), crash)
	})
	if got := len(load(t, folder).Messages); got != maxParts+1 {
		t.Fatalf("%d messages with both the old parts and the new", got)
	}
	// Another window stores a part while this one compacts.
	must(t, store(folder, message(2), func(folder string, log Log) error {
		return errors.Join(writePart(folder, message(3)), writePart(folder, log))
	}))
	if paths, _ := listParts(folder); len(paths) != 2 || len(load(t, folder).Messages) != maxParts+3 {
		t.Errorf("%d messages in %d parts", len(load(t, folder).Messages), len(paths))
	}
}

func TestCompactingSparesWhatItDoesNotUnderstand(t *testing.T) {
	folder := fullFolder(t)
	for _, name := range []string{"v4-later.jsonl", "v1-torn.jsonl", ".draft-new", ".draft-old"} {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(`{"contact":{"ca`), 0o666))
	}
	must(t, os.Chtimes(filepath.Join(folder, ".draft-old"), time.Time{}, time.Now().Add(-2*draftLife)))
	must(t, Store(folder, message(1)))
	kept := map[string]bool{"v4-later.jsonl": true, damagedName: true, ".draft-new": true, ".draft-old": false}
	for name, want := range kept {
		if _, err := os.Stat(filepath.Join(folder, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTwoWindowsShareALog(t *testing.T) {
	const each = maxParts
	folder := fullFolder(t)
	var windows sync.WaitGroup
	for window := range 2 {
		windows.Go(func() {
			for i := range each {
				if err := Store(folder, message(window*each+i)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	windows.Wait()
	if got := len(load(t, folder).Messages); got != maxParts+2*each {
		t.Errorf("%d messages", got)
	}
}

func TestAFloodIsBoundedAndPushesOutNoContact(t *testing.T) {
	folder, flood := fullFolder(t), released
	flood.Messages, flood.Stations = nil, nil
	for i := range MaxMessages + 5 {
		m := message(i).Messages[0]
		flood.Messages = append(flood.Messages, m)
		flood.Stations = append(flood.Stations, Station{Call: fmt.Sprint("N0CALL-", i), Time: m.Time})
	}
	must(t, Store(folder, flood))
	parts, err := readParts(folder)
	must(t, err)
	if log := parts[0].log; len(parts) != 1 || len(log.Messages) != MaxMessages || log.Messages[0].ID != "5" ||
		len(log.Stations) != MaxStations || len(log.Contacts) != 1 {
		t.Errorf("%d parts, %d messages, %d stations, %d contacts",
			len(parts), len(log.Messages), len(log.Stations), len(log.Contacts))
	}
}

func TestAContactNeedsMessagesBothWays(t *testing.T) {
	const hz = 10489.62e6
	type step struct {
		minute            int
		from, text, hears string
		offsetHz          float64
	}
	us := func(minute int) step { return step{minute: minute, from: "N0CALL"} }
	them := func(minute int) step { return step{minute: minute, from: "N1CALL", text: "n0call, hello"} }
	for name, c := range map[string]struct {
		steps []step
		want  string
	}{
		"answered":        {[]step{us(0), them(1), us(2)}, "0-2"},
		"we answer":       {[]step{them(0), us(3)}, "0-3"},
		"by its report":   {[]step{us(0), {minute: 1, from: "N1CALL", hears: "N0CALL"}}, "0-1"},
		"twice":           {[]step{us(0), them(1), us(50), them(51)}, "0-1 50-51"},
		"unanswered":      {[]step{them(0), them(1)}, ""},
		"too late":        {[]step{us(0), them(11)}, ""},
		"to someone else": {[]step{us(0), {minute: 1, from: "N1CALL", text: "N0CALL/P hello", hears: "N2CALL"}}, ""},
		"tuned away":      {[]step{them(0), {minute: 1, from: "N0CALL", offsetHz: 20e3}}, ""},
	} {
		var x Exchanges
		var log Log
		for _, s := range c.steps {
			at := evening.Add(time.Duration(s.minute) * time.Minute)
			m := Message{Time: at, From: s.from, Text: s.text, Hears: s.hears}
			if s.from == "N0CALL" {
				log.Contacts = append(log.Contacts, x.Sent(m, hz+s.offsetHz)...)
			} else {
				log.Contacts = append(log.Contacts, x.Received(m, Station{}, "N0CALL", hz)...)
			}
		}
		var spans []string
		for _, contact := range Merge(log).Contacts {
			spans = append(spans, fmt.Sprint(contact.Start.Minute(), "-", contact.End.Minute()))
		}
		if got := strings.Join(spans, " "); got != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func adif(t testing.TB, contacts ...Contact) string {
	t.Helper()
	var text strings.Builder
	must(t, WriteADIF(&text, contacts))
	return text.String()
}

func TestADIF(t *testing.T) {
	const want = "Contacts made with qomodem\r\n<ADIF_VER:5>3.1.6 <PROGRAMID:7>qomodem <EOH>\r\n" +
		"<CALL:6>N1CALL <STATION_CALLSIGN:6>N0CALL <QSO_DATE:8>20261220 <TIME_ON:6>190000 <QSO_DATE_OFF:8>20261220 " +
		"<TIME_OFF:6>190200 <RST_SENT:3>+18 <RST_RCVD:3>+16 " +
		"<MODE:3>PSK <PROP_MODE:3>SAT <SAT_NAME:6>QO-100 <SAT_MODE:2>SX " +
		"<BAND:4>13cm <BAND_RX:3>3cm <FREQ:11>2400.120000 <FREQ_RX:12>10489.620040 " +
		"<COMMENT:59>qomodem 32apsk, heard at 51.5 dB-Hz, hears us at 50.2 dB-Hz <EOR>\r\n"
	if got := adif(t, released.Contacts...); got != want {
		t.Errorf("got %q", got)
	}
	got := adif(t, Contact{Call: "N1<EOR>\r\né"})
	if !strings.Contains(got, "<CALL:6>N1EORe ") || !strings.Contains(got, "QO-100") ||
		strings.Contains(got, "FREQ") {
		t.Errorf("with a hostile call and no frequency: %q", got)
	}
	if got := adif(t, Contact{Call: "N1CALL", DownlinkHz: 144.6e6}); strings.Contains(got, "SAT") {
		t.Errorf("off the transponder: %q", got)
	}
}

func TestTQSLGetsPlainCallSignsAndABand(t *testing.T) {
	for heard, want := range map[string]string{
		"N1CALL-7": "N1CALL", "N1CALL-15/P": "N1CALL/P", "N1CALL-T": "N1CALL", "EA8-N1CALL": "EA8/N1CALL",
	} {
		got := adif(t, Contact{Call: heard, OwnCall: "N0CALL-1"})
		if !strings.Contains(got, ">"+want+" <STATION_CALLSIGN:6>N0CALL ") || !strings.Contains(got, ", as "+heard) {
			t.Errorf("%s: %q", heard, got)
		}
	}
	for hz, want := range map[float64]string{
		144.6e6: "PSK <BAND:2>2m <FREQ:10>144.600000 ", 14.35e6: "PSK <BAND:3>20m <FREQ:9>14.350000 ",
		10368.2e6: "PSK <BAND:3>3cm <FREQ:12>10368.200000 ", 739.6e6: "PSK <FREQ:10>739.600000 ",
	} {
		if got := adif(t, Contact{Call: "N1CALL", DownlinkHz: hz}); !strings.Contains(got, want) {
			t.Errorf("on %g Hz: %q", hz, got)
		}
	}
	if got := adif(t, Contact{Call: "N1CALL", Mode: "kg-stv-coded"}); !strings.Contains(got, "<MODE:4>SSTV ") {
		t.Errorf("in KG-STV: %q", got)
	}
}

// Whatever is read from a part can be stored and read again, and exported.
func FuzzPart(f *testing.F) {
	paths, _ := filepath.Glob("testdata/v*/*")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(f, err)
		f.Add(data)
	}
	f.Add([]byte(`{"message":{"id":"A","time":"2026-12-20T19:00:00+01:00","text":"\u001b[2J"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, _ := parse(data)
		var again bytes.Buffer
		must(t, encode(&again, log))
		if reread, damaged := parse(again.Bytes()); damaged > 0 || !reflect.DeepEqual(Merge(reread), Merge(log)) {
			t.Errorf("%+v became %+v", log, reread)
		}
		if bytes.Contains(again.Bytes(), []byte(`\u001b`)) && !bytes.Contains(again.Bytes(), []byte(`\\`)) {
			t.Errorf("an escape is left in %s", &again)
		}
		if got := strings.Count(adif(t, log.Contacts...), "<EOR>"); got != len(log.Contacts) {
			t.Errorf("%d records for %d contacts", got, len(log.Contacts))
		}
	})
}
