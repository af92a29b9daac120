package gui

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestTheMeterHoldsALoudEchoInViewOnASmallScreen(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "[transmit]\ngain_db = 0\n")
	show := func() {
		s := w.desk.Snapshot()
		s.Source, s.Station = desk.Radio, api.Status{
			Listening: true, CanTransmit: true, SinkIsSDR: true,
			Level:  api.Level{Measured: true, OverBeaconDB: 5.84, LoweredDB: 5.8},
			Uplink: api.Uplink{Held: true, ErrorHz: -11300, DriftHzPerS: 0.5, EchoOffsetHz: new(-11300.0)},
		}
		s.Station.Receive.DialHz, s.Station.Receive.Beacon = 10489.62e6, &downconv.State{Locked: true}
		for _, v := range w.views {
			v.update(&s)
		}
	}
	show()
	m := w.sender.meter
	if m.reading.Text != "+5.8 dB" || m.bar.FillColor != colourDanger {
		t.Errorf("it reads %s", m.reading.Text)
	}
	if foot := m.root.Position().Y + m.root.Size().Height; !m.root.Visible() || foot > w.sender.scroll.Size().Height {
		t.Errorf("it ends at %v of %v", foot, w.sender.scroll.Size().Height)
	}
	test.Tap(m.less)
	test.Tap(w.sender.find)
	show()
	problem := w.desk.Snapshot().Problem
	if m.gain.Text != "-1" || !strings.Contains(problem, "nothing to transmit with") {
		t.Errorf("the gain is %q, and Find uplink gave %q", m.gain.Text, problem)
	}
}
