package logbook

import (
	"encoding/xml"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

func calls(contacts []Contact) (all []string) {
	for _, c := range contacts {
		all = append(all, c.Call)
	}
	return all
}

func add(t *testing.T, folder string, typed Typed) Contact {
	t.Helper()
	s := settings.Default()
	s.Call, s.Locator, s.FrequencyHz, s.Listen.Mode = "N0CALL", "JO00AA", 10489.7515e6, "usb"
	c, err := Add(folder, Draft(s, evening), typed)
	must(t, err)
	return c
}

func correct(t *testing.T, folder string, c Contact, typed Typed) {
	t.Helper()
	_, err := Correct(folder, c.ShortID(), typed)
	must(t, err)
}

// testdata/v3 adds a contact, corrects that of v1 and deletes that of v2. Never change it.
func TestAllVersionsAreReadTogether(t *testing.T) {
	folder := t.TempDir()
	for _, version := range []string{"v1", "v2", "v3"} {
		must(t, os.CopyFS(folder, os.DirFS("testdata/"+version)))
	}
	log, damaged, err := Load(folder)
	if err != nil || damaged > 0 || !slices.Equal(calls(log.Contacts), []string{"N1CALL/P", "N2CALL"}) {
		t.Fatalf("got %+v, %d damaged, %v", log, damaged, err)
	}
	const want = "<CALL:6>N2CALL <STATION_CALLSIGN:6>N0CALL <NAME:5>Yuriy <GRIDSQUARE:4>KO85 <MY_GRIDSQUARE:6>JO00AA " +
		"<QSO_DATE:8>20261222 <TIME_ON:6>195500 <QSO_DATE_OFF:8>20261222 <TIME_OFF:6>195800 <RST_SENT:2>59 " +
		"<RST_RCVD:2>57 <MODE:2>FM <PROP_MODE:3>SAT <SAT_NAME:5>ARISS <BAND:2>2m <BAND_RX:4>70cm " +
		"<FREQ:10>145.990000 <FREQ_RX:10>437.800000 <COMMENT:8>Low pass <EOR>\r\n"
	if got := adif(t, log.Contacts...); !strings.HasSuffix(got, want) {
		t.Errorf("exported %s", got)
	}
}

func TestAContactByVoiceTakesTheRestFromTheDial(t *testing.T) {
	folder := t.TempDir()
	add(t, folder, Typed{"call": "n1call", "sent": "59", "received": "5nn", "locator": "jo31nk12ab"})
	const want = "<GRIDSQUARE:8>JO31NK12 <MY_GRIDSQUARE:6>JO00AA <QSO_DATE:8>20261220 <TIME_ON:6>190000 " +
		"<QSO_DATE_OFF:8>20261220 <TIME_OFF:6>190000 <RST_SENT:2>59 <RST_RCVD:3>5NN <MODE:3>SSB <SUBMODE:3>USB " +
		"<PROP_MODE:3>SAT <SAT_NAME:6>QO-100 <SAT_MODE:2>SX <BAND:4>13cm <BAND_RX:3>3cm <FREQ:11>2400.250000 " +
		"<FREQ_RX:12>10489.750000 <EOR>"
	if got := adif(t, load(t, folder).Contacts...); !strings.Contains(got, want) {
		t.Errorf("exported %s", got)
	}
}

func TestEveryFieldTakesBackItsOwnText(t *testing.T) {
	c := load(t, "testdata/v3").Contacts[1]
	typed, got := Typed{}, Contact{ID: c.ID, Edited: c.Edited}
	for _, f := range Fields() {
		typed[f.Key] = f.Text(c)
	}
	if err := typed.applyTo(&got); err != nil || !reflect.DeepEqual(got, c) {
		t.Errorf("%v gave %+v, %v", typed, got, err)
	}
}

func TestABadValueIsNamedAndChangesNothing(t *testing.T) {
	folder := t.TempDir()
	before := add(t, folder, Typed{"call": "N1CALL"})
	for key, c := range map[string][2]string{
		"call": {"", "needs"}, "sent": {"=1+1", "report sent"}, "name": {"a\x1b", "name"}, "mode": {"talk", "SSB"},
		"start": {"1969-01-01 10:00", "no time"}, "end": {"18:00", "before the start"}, "frequency": {"up", "downlink"},
		"note": {strings.Repeat("x", maxNoteBytes+1), "256"}, "colour": {"red", "own-locator"},
	} {
		_, err := Correct(folder, before.ID, Typed{key: c[0], "received": "59"})
		if err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: %v", key, err)
		}
	}
	later := evening.Add(time.Hour)
	alike := Contact{ID: before.ShortID() + "0000000000", Call: "N2CALL", Start: later, End: later}
	must(t, Store(folder, Log{Contacts: []Contact{alike}}))
	for _, id := range []string{"", "xyz", before.ID[:1], before.ShortID()} {
		if _, err := Delete(folder, id); err == nil {
			t.Errorf("the ID %q deleted a contact", id)
		}
	}
	if got := load(t, folder).Contacts; len(got) != 2 || !reflect.DeepEqual(got[0], before) {
		t.Errorf("%+v became %+v", before, got)
	}
}

func TestTheLimitSparesWhatTheOperatorTyped(t *testing.T) {
	folder := t.TempDir()
	must(t, Store(folder, released))
	correct(t, folder, released.Contacts[0], Typed{"name": "Sam"})
	add(t, folder, Typed{"call": "N2CALL", "start": "19:01"})
	var flood Log
	for i := range MaxContacts + 1 {
		flood.Contacts = append(flood.Contacts, Contact{Call: fmt.Sprint("N", i), Start: evening.AddDate(0, 0, 1+i)})
	}
	got := Merge(load(t, folder), flood).Contacts
	if len(got) != MaxContacts+2 || !slices.Equal(calls(got[:3]), []string{"N1CALL", "N2CALL", "N1"}) {
		t.Errorf("%d contacts, from %v", len(got), calls(got[:3]))
	}
}

func TestCorrectionsAndDeletionsOutlastAStationThatGoesOnAndCompacting(t *testing.T) {
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var shown []Contact
		k, _, err := Keep(KeeperConfig{Folder: folder, OnNews: func(n News) { shown = n.Contacts }})
		must(t, err)
		k.Follow(onRadio())
		talk := func() {
			for _, call := range []string{"N1CALL", "N2CALL"} {
				for _, e := range slices.Concat(said(0, call, 0, "N0CALL?"), sent(1, "yes")) {
					k.Take(e)
				}
				time.Sleep(2 * keeperTick)
			}
		}
		talk()
		made := load(t, folder).Contacts
		correct(t, folder, made[0], Typed{"call": "N3CALL", "start": "1999-12-31 23:00"})
		correct(t, folder, made[0], Typed{"name": "Sam"}) // The clock has not moved.
		_, err = Delete(folder, made[1].ShortID())
		must(t, err)
		for range maxParts {
			talk()
		}
		must(t, k.Close())
		for _, got := range [][]Contact{shown, load(t, folder).Contacts} {
			if len(got) != 1 || got[0].Call != "N3CALL" || got[0].Name != "Sam" {
				t.Errorf("got %+v", got)
			}
		}
	})
}

func TestANameThatComesLateJoinsItsContact(t *testing.T) {
	b, source := NewBook(Log{}, "a"), onRadio()
	source.Settings.Locator = "JO00AA"
	b.Follow(source)
	for _, e := range slices.Concat(said(0, "N1CALL", 0, "N0CALL?"), sent(1, "yes")) {
		b.Take(e, evening)
	}
	first := b.Due(evening, true)
	b.Take(event.Operator{Call: "N1CALL", Name: "Sam"}, evening)
	if got := Merge(b.Due(evening, true), first).Contacts; got[0].Name != "Sam" || got[0].OwnLocator != "JO00AA" {
		t.Errorf("got %+v", got)
	}
}

func TestANameIsSpelledInADIFAndKeptInADXAndIsNeverAFormula(t *testing.T) {
	type record struct {
		Name string `xml:"RECORDS>RECORD>NAME"`
		Intl string `xml:"RECORDS>RECORD>NAME_INTL"`
	}
	for name, want := range map[string]record{
		"Sam": {"Sam", ""}, "Jürgen": {"Jurgen", "Jürgen"}, "天線": {"", "天線"}, "A<&>": {"A&", "A<&>"},
		"- =SUM(1)": {"SUM(1)", ""}, "天=1+1": {"1+1", "天=1+1"}, "ь@x": {"x", "ь@x"},
	} {
		c := Contact{Call: "N1CALL", Operator: Operator{Name: name}}
		var adx strings.Builder
		var got record
		must(t, WriteADX(&adx, []Contact{c}))
		must(t, xml.Unmarshal([]byte(adx.String()), &got))
		inADI := strings.Contains(adif(t, c), fmt.Sprintf("<NAME:%d>%s ", len(want.Name), want.Name))
		if got != want || inADI != (want.Name != "") {
			t.Errorf("%s gave %+v and %s", name, got, adif(t, c))
		}
	}
}
