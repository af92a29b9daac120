package report

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestCSVHasEveryFieldAndNoFormula(t *testing.T) {
	frame := func(seconds float64, payload []byte, contents modem.Contents) DatedFrame {
		return DatedFrame{Recording: "=a.wav", Frame: event.Frame{Reception: modem.Reception{
			Frame: modem.Frame{Mode: &modem.Mode{Name: "m"}, Payload: payload}, StartSeconds: seconds,
			Contents: contents,
		}}}
	}
	var got strings.Builder
	err := WriteCSV(&got, []DatedFrame{
		frame(0, []byte{0x1e, 5},
			modem.Contents{Summary: " =1+1", Fields: []modem.Field{{Name: "bus", Value: -1.5, Unit: "V"}}}),
		frame(2, nil, modem.Contents{Text: "a;=b\nc", Fields: []modem.Field{{Name: "info", Text: "@x"}}}),
	})
	want := "mode,time,freq_hz,cn0_db,repaired,summary,text,hex,bus (V),info,recording,utc\n" +
		"m,0,0,0,false,'=1+1,,0x1e05,-1.5,,'=a.wav,\n" +
		"m,2,0,0,false,,a;'=b c,0x,,'@x,'=a.wav,\n"
	if err != nil || got.String() != want {
		t.Errorf("got %q, %v", got.String(), err)
	}
}
