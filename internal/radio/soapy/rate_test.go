package soapy

import "testing"

func TestDefaultRate(t *testing.T) {
	for want, offered := range map[float64][]span{
		1.2e6: {{225001, 300000, 0}, {900001, 3.2e6, 0}},
		2e6:   {{1e6, 20e6, 1e6}},
		2.5e6: {{10e6, 10e6, 0}, {2.5e6, 2.5e6, 0}},
		912e3: {{912e3, 912e3, 0}, {192e3, 192e3, 0}},
	} {
		if got := defaultRate(offered); got != want {
			t.Errorf("from %v: got %v, want %v", offered, got, want)
		}
	}
}
