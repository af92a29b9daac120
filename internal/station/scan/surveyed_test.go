//go:build unix

package scan_test

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// census is what a scan has made of some stations.
type census struct {
	stations                         []transponder.Station
	heard                            map[string]bool // payloads
	messages, pictures, names, wrong int
}

// holds reports whether some station near a frequency is of a sort.
func (c *census) holds(downlinkHz, withinHz float64, is func(transponder.Station) bool) bool {
	return downlinkHz == 0 || slices.ContainsFunc(c.stations, func(s transponder.Station) bool {
		return math.Abs(s.DownlinkHz-downlinkHz) < withinHz && is(s)
	})
}

var emissionNames = map[transponder.Emission]scan.Emission{
	transponder.Speech: scan.Voice, transponder.FlatSpeech: scan.Voice, transponder.CW: scan.CW,
	transponder.Carrier: scan.Carrier,
}

var emissionModes = map[transponder.Emission]string{transponder.FT8: "ft8", transponder.SSTV: "sstv"}

func (c *census) take(tb testing.TB, e event.Event) {
	const withinHz = 100
	switch e := e.(type) {
	case event.Frame:
		if !e.Decoded || e.Mode == modem.MiddleBeacon() {
			return
		}
		c.heard[string(e.Payload)] = true
		if e.Mode.Name == "ft8" {
			c.messages++
		}
		if e.Drawing != nil && e.Drawing.Ended {
			c.pictures++
		}
		if !c.holds(e.DownlinkHz, withinHz, func(s transponder.Station) bool {
			return s.Mode == e.Mode || emissionModes[s.Emission] == e.Mode.Name
		}) {
			c.wrong++
			tb.Errorf("%s was heard on %.4f MHz", e.Mode.Name, e.DownlinkHz/1e6)
		}
	case scan.Naming:
		c.names++
		named := func(s transponder.Station) bool { return emissionNames[s.Emission] == e.Emission }
		if !c.holds(e.DownlinkHz, withinHz, named) {
			c.wrong++
			tb.Errorf("%+v was named at %.1f s", e.Other, e.Seconds)
		}
	}
}

// percentHeard is of the frames that were sent, as far as their payloads differ.
func (c *census) percentHeard(sent []transponder.Sent, kind modem.Kind) float64 {
	var all, heard float64
	for _, s := range sent {
		if s.Mode.Carries == kind {
			all++
			if c.heard[string(s.Payload)] {
				heard++
			}
		}
	}
	return 100 * heard / max(all, 1)
}

// This is the benchmark's surveyed band in small, with the stations moved together.
func TestLongTheSurveyedBandHasNothingWrong(t *testing.T) {
	config := driftingSky(t, transponder.Crowd{})
	config.RateHz, config.BeaconHz, config.ErrorHz = wholeBandHz/16, -33e3, 2e3
	hz, names := qo100.BeaconHz+9000, 0
	for _, s := range slices.Concat(transponder.Surveyed(), transponder.Regulars()) {
		if s.Emission == transponder.FT8 {
			s.DownlinkHz += qo100.BeaconHz + 3000 - qo100.FT8DialHz
		} else {
			s.DownlinkHz, hz = hz, hz+3000
		}
		if emissionNames[s.Emission] != "" {
			names++
		}
		config.Stations = append(config.Stations, s)
	}
	r, c := record(t, config, 19), census{stations: config.Stations, heard: map[string]bool{}}
	run(t, scanConfig(t, r.path), func(e event.Event) { c.take(t, e) })
	ours, kg := c.percentHeard(r.sent, modem.KindLink), c.percentHeard(r.sent, modem.KindKGSTV)
	if ours < 99 || kg < 99 || c.messages != 20 || c.pictures != 2 || c.names != names {
		t.Errorf("%.1f %% of our frames, %.1f %% of KG-STV's, %d messages, %d pictures and %d of %d names",
			ours, kg, c.messages, c.pictures, c.names, names)
	}
}

// BenchmarkTheSurveyedBand counts the whole process, as BenchmarkTheWholeBand does.
func BenchmarkTheSurveyedBand(b *testing.B) {
	const seconds = 49 // Three slots of FT8 have come out.
	named := func(s transponder.Station) bool { return emissionNames[s.Emission] != "" }
	for _, band := range []struct {
		name     string
		stations []transponder.Station
	}{
		{"empty", nil},
		{"ft8-and-pictures", slices.DeleteFunc(transponder.Surveyed(), named)},
		{"with-regulars", slices.Concat(transponder.Surveyed(), transponder.Regulars())},
	} {
		b.Run(band.name, func(b *testing.B) {
			config := driftingSky(b, transponder.Crowd{})
			config.Stations = band.stations
			r := record(b, config, seconds)
			var c census
			var held footprint
			defer watchPeakMemory(b)()
			before := processorTime(b)
			for b.Loop() {
				engine, left := scanConfig(b, r.path), int((seconds-15)*wholeBandHz)
				engine.Tap = func(samples []complex64, _ radio.Format) {
					left -= len(samples)
					if left <= 0 && left+len(samples) > 0 {
						held = measureFootprint()
					}
				}
				c = census{stations: band.stations, heard: map[string]bool{}}
				run(b, engine, func(e event.Event) { c.take(b, e) })
			}
			b.ReportMetric((processorTime(b)-before).Seconds()/seconds/float64(b.N), "cores")
			b.ReportMetric(float64(held.heapBytes)/1e6, "heap-MB")
			b.ReportMetric(c.percentHeard(r.sent, modem.KindLink), "%ours")
			b.ReportMetric(c.percentHeard(r.sent, modem.KindKGSTV), "%kg-stv")
			b.ReportMetric(float64(c.messages), "messages")
			b.ReportMetric(float64(c.pictures), "pictures")
			b.ReportMetric(float64(c.names), "names")
			b.ReportMetric(float64(c.wrong), "wrong")
		})
	}
}
