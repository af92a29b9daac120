package desk

import (
	"cmp"
	"testing"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

func TestOnlyAStationOfThisSourceAndOfOurModesIsCalled(t *testing.T) {
	d := newDesk(t)
	file, err := link.PrepareFile("note.txt", []byte("73"), 0)
	if err := cmp.Or(err, d.Simulation.Start()); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		mode             string
		replayed, called bool
	}{{"hs-4410", true, false}, {"funcube", true, false}, {"qpsk-2k4", false, false}, {"qpsk-2k4", true, true}} {
		err := d.Sending.Deliver(Heard{Station: logbook.Station{Call: "N1CALL", Mode: c.mode}, Replayed: c.replayed}, file)
		if s := d.Snapshot(); (err == nil) != c.called || s.Station.Busy != c.called || (s.Active.Mode == c.mode) != c.called {
			t.Errorf("%+v: busy %v in %s: %v", c, s.Station.Busy, s.Active.Mode, err)
		}
	}
}

func TestAStationMayAnswerOnlyIfItCanTransmit(t *testing.T) {
	for _, c := range []struct {
		sink         string
		port         float64
		answer, want bool
	}{{"audio:", 0, true, true}, {"audio:", 8300, false, true}, {"audio:", 0, false, false}, {"", 8300, true, false}} {
		s := Snapshot{Source: Radio}
		s.Active.Transmit.Name, s.Active.TNCPort, s.Active.Answer = c.sink, c.port, c.answer
		if s.MayAnswer() != c.want {
			t.Errorf("%+v", c)
		}
	}
}
