package answer

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const homeHz = 10489.62e6

var evening = time.Date(2026, 12, 20, 19, 0, 0, 0, time.UTC)

func TestWhatIsDoneToAnswer(t *testing.T) {
	type heard = logbook.Heard
	inAudio := func(h *heard, o *Ours) {
		h.AudioHz, o.Receive.DialHz, o.EchoShiftHz, o.Settings.Transmit.Name = 2020, 0, 400, "audio:"
	}
	sendsFile := func(o *Ours, ago time.Duration) {
		o.Receiving = []link.Transfer{{From: "N1CALL", Heard: link.Arrival{At: evening.Add(-ago), PayloadBytes: 100}}}
	}
	for _, c := range []struct {
		name   string
		change func(*heard, *Ours)
		// want is the plan, or else a part of the refusal.
		want string
	}{
		{"a ladder stays", func(*heard, *Ours) {}, "{[{frequency 10489620500}] 0}"},
		{"close enough", func(h *heard, _ *Ours) { h.DownlinkHz = homeHz + 5 }, "{[] 0}"},
		{"frequency unknown", func(h *heard, _ *Ours) { h.DownlinkHz = 0 }, "{[] 0}"},
		{"a fixed mode", func(_ *heard, o *Ours) { o.Settings.Mode = "qpsk-2k4" }, "{[{mode 32apsk} {frequency"},
		{"another protocol", func(h *heard, _ *Ours) { h.Mode = "hs-4410" }, "{[{mode hs-4410} {frequency"},
		{"a form of KG-STV", func(h *heard, o *Ours) {
			h.Mode, o.Receive.Scan, o.Settings.Receive.Mode = "kg-stv-coded", &scan.Status{}, "kg-stv"
		}, "{[{mode kg-stv-coded} {frequency 10489620500}] 0}"},
		{"a tuned channel that is deaf to it", func(_ *heard, o *Ours) {
			o.Receive.Scan, o.Settings.Receive.Mode = &scan.Status{}, "hs-4410"
		}, "{[{frequency 10489620500} {receive.mode 32apsk}] 0}"},
		{"in audio", inAudio, "{[] 120}"},
		{"in audio, long ago", func(h *heard, o *Ours) { inAudio(h, o); o.Now = evening.Add(StillThere) }, "{[] 0}"},
		{"a scanned recording", func(h *heard, o *Ours) {
			h.Mode, o.Source, o.Receive.Scan = "hs-4410", Recording, &scan.Status{}
		}, "{[{frequency 10489620500}] 0}"},
		{"a stalled file", func(_ *heard, o *Ours) { sendsFile(o, time.Minute) }, "{[{frequency"},

		{"a file", func(_ *heard, o *Ours) { sendsFile(o, time.Second) }, "N1CALL " + ErrFileArriving.Error()},
		{"no beacon", func(h *heard, o *Ours) { h.DownlinkHz, o.Receive.Scan = 0, &scan.Status{} }, "is unknown until"},
		{"a recording", func(_ *heard, o *Ours) { o.Source = Recording }, "nothing to answer with"},
		{"heard in a replay", func(h *heard, _ *Ours) { h.Replayed = true }, "not heard on this source"},
		{"heard on the radio", func(_ *heard, o *Ours) { o.Source = Simulator }, "not heard on this source"},
		{"on the air", func(_ *heard, o *Ours) { o.Busy = true }, ErrOnAir.Error()},
		{"a satellite", func(h *heard, _ *Ours) { h.Mode = "funcube" }, "cannot be sent"},
		{"an unknown mode", func(h *heard, _ *Ours) { h.Mode = "future" }, "cannot be sent"},
		{"on a beacon", func(h *heard, _ *Ours) { h.DownlinkHz = 10489.995e6 }, "must not answer"},
	} {
		h := heard{Station: logbook.Station{Call: "N1CALL", Mode: "32apsk", DownlinkHz: homeHz + 500, Time: evening}}
		ours := Ours{Source: Radio, Now: evening}
		ours.Settings = settings.Default()
		ours.Settings.Mode, ours.Settings.FrequencyHz, ours.Receive.DialHz = "auto", homeHz, homeHz
		c.change(&h, &ours)
		plan, err := To(h, ours, true)
		got := fmt.Sprint(plan)
		if err != nil && got == "{[] 0}" {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: %s, %v", c.name, got, err)
		}
	}
}
