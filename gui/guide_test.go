package gui

import (
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/wiring"
)

func TestLongTheGuideTakesAPlutoThroughEveryCheck(t *testing.T) {
	// The station puts its receiver 25 kHz from the beacon, on the side of the signal.
	sky, err := transponder.New(transponder.Config{RateHz: 480e3, BeaconHz: 25e3, UplinkCN0dB: 58, UplinkPower: modem.Amplitude * modem.Amplitude})
	if err != nil {
		t.Fatal(err)
	}
	pluto := plutotest.Start(t, plutotest.Config{
		TranslationHz: qo100.TranslationHz - 9750e6 + 8000, Channel: func(sent []complex64) []complex64 { return sky.Process(nil, sent) },
	})
	w, address := newTestWindow(t, ""), "pluto://"+pluto.Address
	g := w.guide
	w.showPage(pageGuide)
	test.Type(w.window.Canvas().Focused(), "n0call")
	w.press(fyne.KeyReturn)
	g.choice.SetSelected(wiring.Pluto.Name)
	test.Tap(g.next)
	// The presets name a real Pluto's address, which no test may reach.
	for key, text := range map[string]string{"receive.source": address, "transmit.sink": address, "transmit.ptt": address + "/gpo0", "transmit.gain_db": "80"} {
		g.fields.entries[key].SetText(text)
	}
	g.edits["receive.rate"] = "480k"
	test.Tap(g.next)
	w.settle()
	for step := range desk.Steps {
		if step >= desk.PTTWorks {
			w.await(t, "the button", func() bool { return !g.checks[step].try.Disabled() })
			test.Tap(g.checks[step].try)
		}
		w.await(t, stepNames[step], func() bool {
			check := new(w.desk.Snapshot()).Check(step)
			if check.Outcome == desk.Failed && step != desk.BeaconFound {
				t.Fatalf("%s: %s", stepNames[step], check.Text)
			}
			return check.Outcome == desk.Passed && g.checks[step].text.Text != ""
		})
	}
	w.await(t, "the stored error", func() bool {
		s, _ := settings.Load("settings.toml")
		return s.Call == "N0CALL" && s.Receive.ConverterHz == 9750e6 && s.Transmit.UplinkErrorHz != nil
	})
}

func TestTheGuideShowsAStepThatFails(t *testing.T) {
	w := newTestWindow(t, "")
	g := w.guide
	w.showPage(pageGuide)
	test.Tap(g.next)
	g.choice.SetSelected(wiring.RTLSDR.Name)
	test.Tap(g.next)
	g.fields.entries["receive.source"].SetText("missing.wav")
	test.Tap(g.next)
	if w.settle(); !strings.Contains(g.checks[desk.SamplesArrive].text.Text, "missing.wav") {
		t.Errorf("got %q", g.checks[desk.SamplesArrive].text.Text)
	}
}

func TestSettingsShowWhatTheWiringNeedsAndWhatIsSet(t *testing.T) {
	w := newTestWindow(t, "[receive]\nsource = 'audio:'\nantenna = 'B'\n")
	w.showPage(pageSettings)
	for name, want := range map[string]map[string]bool{
		wiring.Program.Name: {"transmit.ptt": true, "receive.lnb_offset": false, "receive.ppm": false, "receive.antenna": true},
		wiring.RTLSDR.Name:  {"transmit.ptt": false, "receive.lnb_offset": true, "receive.ppm": true, "call": true},
		wiring.Other.Name:   {"transmit.ptt": true, "transmit.upconverter_offset": true},
	} {
		w.form.wiring.SetSelected(name)
		shown := test.LaidOutObjects(w.form.body)
		for key, wanted := range want {
			if slices.Contains(shown, w.form.controls[key]) != wanted {
				t.Errorf("%s: %s is shown: %v", name, key, !wanted)
			}
		}
	}
}
