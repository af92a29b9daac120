package desk

import (
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/station/logbook"
)

func TestAMacroIsFilledOnceAndWaitsForWhatItLacks(t *testing.T) {
	var s Snapshot
	now := time.Now()
	s.Settings.Call, s.Settings.Name, s.Settings.Locator = "N0CALL", "Jürgen", "JO62"
	s.Preferences.Macros = []Macro{{"All", "{call} {name} {locator} {report} {mode} de {mycall} {myname} {mylocator}"}}
	other := logbook.Station{Call: "N1CALL", Time: now, Mode: "32apsk", CN0dB: 50.4}
	other.Name = "{mycall}"
	for _, want := range []FilledMacro{
		{"All", "", "their locator"}, {"All", "N1CALL {mycall} IO91 50 dB-Hz 32apsk de N0CALL Jürgen JO62", ""},
	} {
		if s.Heard = []Heard{{Station: other}}; s.Macros(now)[0] != want {
			t.Errorf("got %q, want %q", s.Macros(now), want)
		}
		other.Locator = "IO91"
	}
}
