package settings_test

import (
	"testing"

	"github.com/qomodem/qomodem/internal/settings"
)

func TestWhereAnSDRStartsWithoutAFrequency(t *testing.T) {
	for _, c := range []struct {
		satellite, mode string
		wantHz          float64
	}{
		{"", "afsk1200-ax25", 145.825e6},
		{"", "funcube", 145.935e6},
		{"", "fox-duv", 145.960e6},
		{"", "qo100-beacon", 10489.750e6},
		{"", "bpsk1200-ax25", 145.860e6}, // ITASAT 1 is only silent.
		{"", "fsk9600-ax25", 437.568e6},  // NEXUS and Aalto-1 are gone, so it is STRaND-1.
		{"", "fsk4800-ax25", 437.625e6},  // Quetzal-1 is gone, so it is UmKA-1.
		{"", "nexus", 435.9e6},           // Nothing else ever used it.
		{"", "fsk9600-usp", 0},
		{"zarya", "", 145.825e6},
		{"LilacSat-2", "", 437.2e6},
		{"LilacSat-2", "fsk4800-ccsds", 437.225e6},
		{"ESEO", "any", 437e6},
		{"ESEO", "", 0},
	} {
		s := settings.Default()
		s.Receive.Satellite, s.Receive.Mode = c.satellite, c.mode
		if got := s.DownlinkHz(); got != c.wantHz {
			t.Errorf("%+v: got %.0f", c, got)
		}
	}
}
