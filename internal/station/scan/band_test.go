package scan_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// These tests run the whole engine, as the scan command does, on a simulated transponder.

const wholeBandHz = 1.2e6

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func ownModes() []*modem.Mode {
	return slices.DeleteFunc(modem.All(), func(m *modem.Mode) bool {
		return m.Carries != modem.KindLink || !m.CanSend()
	})
}

// driftingSky is seen through an LNB that is 21 kHz off, drifts by 5 Hz/s, and wanders by 20 Hz.
func driftingSky(tb testing.TB, crowd transponder.Crowd) transponder.Config {
	stations, err := crowd.Stations()
	check(tb, err)
	return transponder.Config{
		RateHz: wholeBandHz, BeaconHz: -104e3, Bulletins: true, Stations: stations, Seed: crowd.Seed,
		ErrorHz: 21e3, DriftHzPerS: 5, WanderHz: func(seconds float64) float64 { return 20 * math.Sin(seconds/5) },
	}
}

// recording is a simulated transponder in a file, and the frames that are whole in it.
type recording struct {
	path    string
	seconds float64
	sent    []transponder.Sent
}

func record(tb testing.TB, config transponder.Config, seconds float64) *recording {
	r := &recording{path: filepath.Join(tb.TempDir(), "band.sigmf-data"), seconds: seconds}
	config.OnSent = func(s transponder.Sent) {
		if s.EndSeconds < seconds-0.1 {
			r.sent = append(r.sent, s)
		}
	}
	sky, err := transponder.New(config)
	check(tb, err)
	sink, err := file.Create(r.path, file.Options{RateHz: config.RateHz})
	check(tb, err)
	var block []complex64
	for range int(10 * seconds) {
		block = sky.Listen(block[:0], int(config.RateHz/10))
		check(tb, sink.Write(block))
	}
	check(tb, sink.Close())
	return r
}

func scanConfig(tb testing.TB, source string) station.Config {
	s := settings.Default()
	s.Receive.Name, s.Files.SaveDir = source, tb.TempDir()
	return station.Config{Settings: s, ListenOnly: true, Scan: receive.ScanOnly}
}

// run passes on a station's events until its input ends. Any trouble fails the test, but for
// a live input that the machine cannot keep up with, which is a matter of speed.
func run(tb testing.TB, config station.Config, onEvent func(event.Event)) {
	ended := make(chan error, 1)
	config.OnEvent = func(e event.Event) {
		switch e := e.(type) {
		case event.End:
			ended <- e.Err
		case event.Notice:
			if config.OpenSource != nil && strings.Contains(e.Text, "cannot keep up") {
				tb.Log(e.Text)
			} else if e.Problem {
				tb.Error(e.Text)
			}
		}
		onEvent(e)
	}
	s, err := station.Start(config)
	check(tb, err)
	check(tb, <-ended)
	check(tb, s.Close())
}

// harvest is what came of a recording.
type harvest struct {
	lost                  []transponder.Sent
	chats, files, beacons int
}

func (r *recording) receive(tb testing.TB, config station.Config) (h harvest) {
	heard := map[string][]event.Frame{} // HSModem repeats its frames.
	run(tb, config, func(e event.Event) {
		switch e := e.(type) {
		case event.Frame:
			if e.Decoded && e.Mode == modem.MiddleBeacon() {
				h.beacons++
			} else if e.Decoded {
				// Their symbols would count in the benchmarks' memory.
				kept := event.Frame{DownlinkHz: e.DownlinkHz}
				kept.Mode, kept.StartSeconds = e.Mode, e.StartSeconds
				heard[string(e.Payload)] = append(heard[string(e.Payload)], kept)
			}
		case event.Text:
			h.chats++
		case event.File:
			h.files++
		}
	})
	for _, sent := range r.sent {
		if !slices.ContainsFunc(heard[string(sent.Payload)], func(f event.Frame) bool {
			return f.Mode == sent.Mode &&
				math.Abs(f.StartSeconds+f.Mode.FrameSeconds-sent.EndSeconds) < f.Mode.FrameSeconds/2 &&
				// It is 0 until the beacon is locked.
				(f.DownlinkHz == 0 || math.Abs(f.DownlinkHz-sent.DownlinkHz) < 100)
		}) {
			h.lost = append(h.lost, sent)
		}
	}
	return h
}

func (r *recording) percentHeard(h harvest) float64 {
	return 100 - 100*float64(len(h.lost))/float64(max(len(r.sent), 1))
}

// This is the benchmark's mixed band in small: a sixteenth of its rate, and as full as that can be.
func TestDataIsHeardAmongVoicesAndCarriers(t *testing.T) {
	const data, voices, carriers = 10, 6, 3
	crowd := transponder.Crowd{
		Data: 27, Voices: voices, Carriers: carriers, MarginDB: 2, StartSeconds: 1, PauseSeconds: 1, Seed: 1,
	}
	config := driftingSky(t, crowd)
	config.RateHz, config.BeaconHz, config.ErrorHz = wholeBandHz/16, -33e3, 2e3
	var stations []transponder.Station
	for i, s := range config.Stations {
		if s.Emission != transponder.Data || i%3 == 0 || i == crowd.Data-1 {
			s.DownlinkHz = qo100.BeaconHz + 6000 + 3000*float64(len(stations)*7%(data+voices+carriers))
			stations = append(stations, s)
		}
	}
	config.Stations = stations
	r := record(t, config, 8)
	h := r.receive(t, scanConfig(t, r.path))
	if len(r.sent) < 80 || len(h.lost) > len(r.sent)/100 || h.chats < data || h.files == 0 {
		t.Errorf("%d of %d frames were lost; %d chats and %d files came", len(h.lost), len(r.sent), h.chats, h.files)
	}
}

func TestTheSimulatedBeaconsBulletinIsHeard(t *testing.T) {
	r := record(t, transponder.Config{RateHz: 12000, BeaconHz: 2000, DriftHzPerS: 5, Bulletins: true}, 28)
	if h := r.receive(t, scanConfig(t, r.path)); h.beacons != 2 {
		t.Errorf("%d blocks were heard, want one with FEC and one without", h.beacons)
	}
}

// BenchmarkSensitivity spreads the stations of a mode evenly over the levels at which it goes from
// losing all frames to losing none. The share that is lost then gives the mean level that a frame
// needs (Kärber's method). The same stations are received alone and without drift, as rx does it.
func BenchmarkSensitivity(b *testing.B) {
	const perMode, seconds, lowestDB, spanDB, aloneRateHz = 30, 12, -1.6, 2.0, 8000
	var modes []*modem.Mode
	for _, name := range []string{"qpsk-2k4", "32apsk", "rig-5k8", "hs-4410"} {
		mode, err := modem.ByName(name)
		check(b, err)
		modes = append(modes, mode)
	}
	config := driftingSky(b, transponder.Crowd{Data: perMode * len(modes), Modes: modes, StartSeconds: 1, Seed: 1})
	for i := range config.Stations {
		config.Stations[i].CN0dB += lowestDB + spanDB*(float64(i/len(modes))+0.5)/perMode
	}
	band := record(b, config, seconds)
	for b.Loop() {
		lost := band.receive(b, scanConfig(b, band.path)).lost
		moreLost := map[*modem.Mode]float64{}
		for i, s := range config.Stations {
			r := record(b, transponder.Config{
				RateHz: aloneRateHz, BeaconHz: qo100.BeaconHz - s.DownlinkHz, Stations: []transponder.Station{s},
				Seed: uint64(i), BeaconCN0dB: -100,
			}, seconds)
			rx := scanConfig(b, r.path)
			rx.Scan = receive.NoScan
			if s.Mode.Carries == modem.KindHSModem {
				rx.Settings.Receive.Mode = s.Mode.AutoDetect().Name
			}
			alone, inBand := len(r.receive(b, rx).lost), countOn(lost, s.DownlinkHz)
			moreLost[s.Mode] += float64(inBand)/float64(countOn(band.sent,
				s.DownlinkHz)) - float64(alone)/float64(len(r.sent))
			b.Logf("%s at %.2f dB-Hz: of %d frames, rx lost %d and scan %d", s.Mode.Name, s.CN0dB,
				len(r.sent), alone, inBand)
		}
		for _, mode := range modes {
			b.ReportMetric(moreLost[mode]*spanDB/perMode, "dB-more/"+mode.Name)
		}
	}
}

func countOn(frames []transponder.Sent, downlinkHz float64) (n int) {
	for _, f := range frames {
		if f.DownlinkHz == downlinkHz {
			n++
		}
	}
	return n
}
