package settings

import (
	"strings"
	"testing"
)

func TestAFormReadsABareNumberAsItIsMeant(t *testing.T) {
	for _, c := range [][3]string{
		{"receive.lnb_offset", "9750", "9750 MHz"},
		{"receive.lnb_offset", "9,75", "9750 MHz"},
		{"receive.lnb_offset", "9750000000", "9750 MHz"},
		{"receive.lnb_offset", "9750 Hz", "9750 Hz"},
		{"receive.lnb_offset", "-125", "-125 MHz"},
		{"transmit.upconverter_offset", "1968", "1968 MHz"},
		{"frequency", "10489,620", "10489.62 MHz"},
		{"receive.rate", "2.4", "2.4 MHz"},
		{"receive.rate", "1200", "1.2 MHz"},
		{"transmit.rate", "48", "48000 Hz"},
		{"transmit.rate", "8000", "8000 Hz"},
		{"receive.centre", "1500", "1500 Hz"},
		{"transmit.uplink_error", "-1250", "-1250 Hz"},
		{"transmit.gain_db", "40", "40"},
	} {
		field, err := new(Settings).Field(c[0])
		if must(t, err, field.Set(field.Typed(c[1]))); field.String() != c[2] {
			t.Errorf("%s: %s was read as %s", c[0], c[1], field)
		}
	}
}

func TestAFileCountsInHertzAndIsAskedWhatItMeant(t *testing.T) {
	s, err := parse([]byte("[receive]\nlnb_offset = 9750\nrate = 2000"))
	if doubts := s.Doubts(); err != nil || s.Receive.ConverterHz != 9750 || len(doubts) != 1 ||
		!strings.HasSuffix(doubts[0], "did you mean 9750M?") {
		t.Errorf("got %v, %q, %v", s.Receive.ConverterHz, doubts, err)
	}
	if err := s.Set("receive.rate", "2.4"); err == nil || !strings.HasSuffix(err.Error(), "did you mean 2.4M?") {
		t.Errorf("got %v", err)
	}
}
