package gui

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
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
	for key, text := range map[string]string{"receive.source": pluto.Address, "transmit.ptt": address + "/gpo0", "transmit.gain_db": "80"} {
		g.fields.entries[key].SetText(text)
	}
	if sink, _ := g.fields.text("transmit.sink"); sink != address {
		t.Fatalf("the sink is %s", sink)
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

const plutoSettings = "[receive]\nsource = 'pluto://127.0.0.1:1'\nlnb_offset = '9750M'\n" +
	"[transmit]\nsink = 'pluto://127.0.0.1:1'\nptt = 'pluto://127.0.0.1:1/gpo1'\ngain_db = 62\nuplink_error = -1250\n"

func TestTheGuideForARigKeepsThePluto(t *testing.T) {
	w := newTestWindow(t, plutoSettings)
	g := w.guide
	w.showPage(pageGuide)
	test.Tap(g.next)
	g.choice.SetSelected(wiring.Rig.Name)
	test.Tap(g.next)
	for key, text := range map[string]string{"receive.source": "missing.wav", "transmit.sink": "", "transmit.ptt": "none"} {
		g.fields.entries[key].SetText(text)
	}
	test.Tap(g.next)
	w.settle()
	if s := w.desk.Snapshot(); s.Profile().Name != "SSB rig" || s.Settings.Transmit.GainDB != nil || s.Wiring() != wiring.Rig {
		t.Fatalf("%s has %+v", s.Profile().Name, s.Settings.Transmit)
	}
	w.showPage(pageSettings)
	w.form.entries["transmit.gain_db"].SetText("89") // That is not saved, and is not the Pluto's.
	w.form.profiles.choice.SetSelected("Pluto")
	w.settle()
	for key, want := range map[string]string{
		"transmit.gain_db": "62", "transmit.uplink_error": "-1250 Hz", "receive.lnb_offset": "9750 MHz",
	} {
		if got := w.form.entries[key].Text; got != want {
			t.Errorf("%s is %q", key, got)
		}
	}
}

func TestSettingsTakeWhatAnOperatorTypes(t *testing.T) {
	w := newTestWindow(t, plutoSettings)
	w.form.cardLabels.add([]endpoint.Device{{Name: "audio:spk.monitor", Label: "Monitor of Desk"}})
	w.showPage(pageSettings)
	entries := w.form.entries
	entries["receive.source"].SetText("pluto://127.0.0.2:1")
	entries["audio.in"].SetText("audio:spk.monitor")
	w.form.show()
	entries["receive.lnb_offset"].SetText("10600")
	entries["receive.lnb_offset"].FocusLost()
	edits, _ := w.form.edits()
	want := map[string]string{
		"receive.source": "pluto://127.0.0.2:1", "transmit.sink": "pluto://127.0.0.2:1",
		"transmit.ptt": "pluto://127.0.0.2:1/gpo1", "receive.lnb_offset": "10600 MHz", "audio.in": "audio:spk.monitor",
	}
	if !maps.Equal(edits, want) || entries["audio.in"].Text != "Monitor of Desk" {
		t.Errorf("got %q, and %q on show", edits, entries["audio.in"].Text)
	}
	entries["receive.source"].SetText("rtltcp://127.0.0.1:1")
	if sink := entries["transmit.sink"].Text; sink != "pluto://127.0.0.1:1" {
		t.Errorf("another kind of source made the sink %s", sink)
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
