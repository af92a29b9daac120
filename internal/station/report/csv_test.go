package report

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/legacy/format"
)

func TestCSVHasEveryFieldAndNoFormula(t *testing.T) {
	mode := &format.Mode{Name: "m"}
	var got strings.Builder
	err := WriteCSV(&got, []event.Satellite{
		{Mode: mode, Frame: format.Frame{Data: []byte{0x1e, 5}, Summary: " =1+1", Fields: []format.Field{{Name: "bus", Value: -1.5, Unit: "V"}}}},
		{Mode: mode, Frame: format.Frame{StartSeconds: 2, Text: "a;=b\nc", Fields: []format.Field{{Name: "info", Text: "@x"}}}},
	})
	want := "mode,time,freq_hz,cn0_db,repaired,summary,text,hex,bus (V),info\n" +
		"m,0,0,0,false,'=1+1,,0x1e05,-1.5,\n" +
		"m,2,0,0,false,,a;'=b c,0x,,'@x\n"
	if err != nil || got.String() != want {
		t.Errorf("got %q, %v", got.String(), err)
	}
}
