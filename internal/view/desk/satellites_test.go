package desk

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTheListOfSatellitesHasALineForEachTuning(t *testing.T) {
	s := new(Snapshot)
	for words, want := range map[string][]SatelliteRow{
		"zarya": {
			{Satellite{Name: "ISS", DownlinkHz: 145.825e6}, "145.825", "AFSK 1200 ax25, FM sstv", "active", true},
			{Satellite{Name: "ISS", DownlinkHz: 437.825e6}, "437.825", "AFSK 1200 ax25", "active", true},
			{Satellite{Name: "ISS", DownlinkHz: 437.55e6}, "437.550", "FM sstv", "active", true},
		},
		"40908": {
			{
				Satellite{Name: "LilacSat-2", DownlinkHz: 437.2e6},
				"437.200", "BPSK 9600 ccsds, FSK 4800 ccsds, FSK-SUBAUDIO 300 ccsds", "active", true,
			},
		},
		"lo-90": {
			{Satellite{Name: "LilacSat-1"}, "436.510", "lacking: BPSK 9600 lilacsat-1", "recordings only", false},
		},
	} {
		if got := s.Satellites(words); !slices.Equal(got, want) {
			t.Errorf("%s: got %+v", words, got)
		}
	}
}

func TestChoosingASatelliteTunesTheRadioForAVisit(t *testing.T) {
	server := rtltcptest.Start(t, rtltcptest.Config{})
	d := newDesk(t, "receive.source=rtltcp://"+server.Addr(), "receive.rate=250k", "frequency=432.5M")
	tunedTo := func(err error, hz uint32) Snapshot {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		testkit.Eventually(t, "the tuning", func() bool {
			tunings := slices.DeleteFunc(server.Commands(), func(c rtltcptest.Command) bool {
				return c.Op != rtltcptest.SetFrequency
			})
			return len(tunings) > 0 && tunings[len(tunings)-1].Argument == hz-25_000
		})
		return d.Snapshot()
	}
	iss := new(Snapshot).Satellites("zarya")[1].Satellite
	s := tunedTo(cmp.Or(d.Devices.UseRadio(), d.Tuning.ChooseSatellite(iss)), 437_825_000)
	if s.Chosen() != iss || s.Settings.Receive.Satellite != "" || s.Settings.FrequencyHz != 432.5e6 {
		t.Errorf("%+v is chosen, and the settings are %+v", s.Chosen(), s.Settings)
	}
	err := d.Tuning.ChooseSatellite(Satellite{Name: "ESEO", DownlinkHz: 437e6})
	s = tunedTo(nil, 437_825_000)
	if err == nil || !strings.Contains(err.Error(), "lacks the framing") || s.Chosen() != iss {
		t.Errorf("after %v, %+v is chosen", err, s.Chosen())
	}
	if s := tunedTo(d.Tuning.ChooseSatellite(Satellite{}), 432_500_000); s.Active.Receive.Receiving() != "" {
		t.Errorf("back home, %+v is chosen", s.Chosen())
	}
}

func TestOwnSatellitesAreListedAndAFaultInThemIsShown(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, fault := range map[string]string{
		"Mine:\n437 fsk 9600 ax25": "", "Mine:\n437 fsk": "satellites.txt, line 2",
	} {
		if err := os.WriteFile("satellites.txt", []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		d := New("settings.toml")
		s := d.Snapshot()
		listed := len(s.Satellites("mine")) == 1 && d.Tuning.ChooseSatellite(Satellite{Name: "Mine"}) == nil
		if listed != (fault == "") || !strings.Contains(s.Problem, fault) ||
			!strings.Contains(s.About(Satellite{}), fault) {
			t.Errorf("%q: listed %v, with the problem %q", text, listed, s.Problem)
		}
		if err := cmp.Or(d.Tuning.ChooseSatellite(Satellite{Name: "ISS"}), d.Close()); err != nil {
			t.Error(err)
		}
	}
}
