package gui

import (
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestTheMeterHoldsALoudEchoInViewOnASmallScreen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "")
		w.window.Resize(leastSize)
		w.desk.Simulation.SetCN0(56)
		if err := w.desk.Simulation.SetDish(true); err != nil {
			t.Fatal(err)
		}
		if err := w.desk.Simulation.Start(); err != nil {
			t.Fatal(err)
		}
		w.showPage(pageOperate)
		w.await(t, "the beacon", func() bool { b := w.desk.Snapshot().Station.Receive.Beacon; return b != nil && b.Locked })
		test.Tap(w.sender.find)
		m := w.sender.meter
		w.await(t, "a reading", func() bool { return m.reading.Text != noReading && !w.desk.Snapshot().Station.Busy })
		if !strings.HasPrefix(m.reading.Text, "+5.") && !strings.HasPrefix(m.reading.Text, "+6.") || m.bar.FillColor != colourDanger {
			t.Errorf("it reads %s", m.reading.Text)
		}
		if foot := m.root.Position().Y + m.root.Size().Height; !m.root.Visible() || foot > w.sender.scroll.Size().Height {
			t.Errorf("it ends at %v of %v", foot, w.sender.scroll.Size().Height)
		}
		test.Tap(m.less)
		if w.refresh(); m.gain.Text != "-1" || w.desk.Snapshot().Source != desk.Simulator {
			t.Errorf("the gain is %q", m.gain.Text)
		}
	})
}
