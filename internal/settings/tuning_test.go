package settings_test

import (
	"testing"

	"github.com/qomodem/qomodem/internal/settings"
)

func TestLNB(t *testing.T) {
	for name, c := range map[string]struct {
		downlinkHz, oscillatorHz, sdrHz float64
		inverts                         bool
	}{
		"none":                     {435e6, 0, 435e6, false},
		"below the signal":         {10489.62e6, 9750e6, 739.62e6, false},
		"above the signal":         {10489.62e6, 10600e6, 110.38e6, true},
		"an upconverter":           {29.4e6, -125e6, 154.4e6, false},
		"70 cm beside an LNB":      {435e6, 10600e6, 435e6, false},
		"6 cm beside an LNB":       {5840e6, 9750e6, 5840e6, false},
		"2 m beside an S-band one": {145.9e6, 1968e6, 145.9e6, false},
	} {
		s := settings.Default()
		s.FrequencyHz, s.Receive.ConverterHz = c.downlinkHz, c.oscillatorHz
		lnb := s.LNB()
		if lnb.SDRHz(c.downlinkHz) != c.sdrHz || lnb.AirHz(c.sdrHz) != c.downlinkHz || lnb.Inverts != c.inverts {
			t.Errorf("%s: got %+v", name, lnb)
		}
	}
}
