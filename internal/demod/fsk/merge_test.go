package fsk

import (
	"testing"

	"github.com/qomodem/qomodem/legacy/format"
)

func TestTheBestReadingOfEachFrameComesOnceAndInOrder(t *testing.T) {
	reading := func(name string, from float64, flaws int) candidate {
		return candidate{Frame: format.Frame{Data: []byte(name)}, stretch: stretch{from, from + 500}, flaws: flaws}
	}
	repaired := reading("x", 3000, 0)
	repaired.Repaired = true
	var m merger
	for i, window := range []struct {
		found []candidate
		want  string
	}{
		{[]candidate{reading("x", 0, 2), reading("b", 500, 0)}, ""},
		{[]candidate{reading("a", 3, 1), reading("x", 498, 0)}, ""},
		{[]candidate{reading("x", 0, 1)}, "ab"},
		{[]candidate{reading("x", 0, 0), repaired, reading("c", 3001, 0)}, "c"},
		{[]candidate{reading("d", 4000, 1)}, "d"},
	} {
		m.add(window.found)
		var got string
		for _, frame := range m.release(nil, i == 4) {
			got += string(frame.Data)
		}
		if got != window.want {
			t.Errorf("window %d gave %q, want %q", i, got, window.want)
		}
	}
}
