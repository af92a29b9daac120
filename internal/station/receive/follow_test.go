package receive

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	issElements = "1 25544U 98067A   25138.37048074  .00007749  00000+0  14567-3 0  9994\n" +
		"2 25544  51.6369  94.7823 0002558 120.7586  15.7840 15.49587957510533\n"
	probeHz           = 437.8e6
	bpskDownlink      = "437.800 bpsk 1200 ax25"
	fskDownlink       = "437.800 fsk 9600 ax25"
	microwaveDownlink = "2401.500 bpsk 1200 ax25"
)

// inPass returns a time in the ISS's pass of 82° over 52° N, 5° E.
func inPass(minute, second int) time.Time {
	return time.Date(2025, 5, 18, 19, minute, second, 0, time.UTC)
}

// probeSettings name a satellite with one downlink, in the orbit of the ISS.
func probeSettings(t *testing.T, downlink string) settings.Settings {
	t.Helper()
	dir, s := t.TempDir(), settings.Default()
	s.Receive.Satellite, s.Position, s.Orbits.Elements = "Probe", "52,5,10", filepath.Join(dir, "iss.tle")
	check(t, os.WriteFile(s.Orbits.Elements, []byte(issElements), 0o666))
	check(t, os.WriteFile(filepath.Join(dir, "satellites.txt"), []byte("Probe: 99001 active orbit=25544\n"+downlink), 0o666))
	s.Own = settings.LoadSatellites(filepath.Join(dir, "s.toml"))
	return s
}

// fixed is a source that cannot be tuned.
type fixed struct {
	radio.Source
	format radio.Format
}

func (f fixed) Format() radio.Format { return f.format }

// drain reads an input to its end, and returns its good frames and all that it said.
func drain(t *testing.T, in *Input) (frames []event.Frame, said string) {
	t.Helper()
	for {
		events, err := in.Step()
		for _, e := range events {
			if frame, ok := e.(event.Frame); ok && frame.Decoded {
				frames = append(frames, frame)
			} else if notice, ok := e.(event.Notice); ok {
				said += notice.Text + "\n"
			}
		}
		if errors.Is(err, io.EOF) {
			check(t, in.Close())
			return frames, said
		}
		check(t, err)
	}
}

// The carrier is made from Skyfield's shifts and slopes, and so owes nothing to our orbits or our simulator.
func TestACarrierFromOrbitComesToRest(t *testing.T) {
	const rateHz, settled, tenth = 96000, 4800, 4800
	for _, c := range []struct {
		at                   time.Time
		shiftHz, slopeHzPerS float64
	}{{inPass(26, 0), 10036.2, -1.3}, {inPass(30, 0), 2413.1, -160.2}, {inPass(31, 0), -6322.0, -87.1}} {
		carrier := make([]complex64, rateHz/2)
		for i := range carrier {
			seconds := float64(i-len(carrier)/2) / rateHz
			carrier[i] = complex64(cmplx.Rect(0.1, 2*math.Pi*seconds*(c.shiftHz+c.slopeHzPerS*seconds/2)))
		}
		for _, kind := range []string{"SDR", "wide recording", "recording"} {
			sdr := &pass{rateHz: rateHz, centreHz: probeHz, samples: carrier, mixer: dsp.NewMixer(rateHz, 0)}
			config := Config{Settings: probeSettings(t, bpskDownlink), StartTime: c.at.Add(-250 * time.Millisecond)}
			source := radio.Source(sdr)
			if kind != "SDR" {
				config.Receive.Name, source = "pass.cf32", fixed{sdr, radio.Format{RateHz: rateHz}}
			}
			if kind == "wide recording" {
				check(t, sdr.Tune(probeHz-20e3))
				config.FrequencyHz, source = probeHz, fixed{sdr, radio.Format{RateHz: rateHz, TunedHz: probeHz - 20e3}}
			}
			var left Samples
			config.ChannelTap = func(s Samples) { left.Samples, left.RateHz = append(left.Samples, s.Samples...), s.RateHz }
			config.OpenSource = func() (radio.Source, error) { return source, nil }
			in, err := Open(config)
			check(t, err)
			drain(t, in)
			if look := in.Status().Look; look == nil || math.Abs(look.ShiftHz-c.shiftHz-c.slopeHzPerS/4) > 5 {
				t.Errorf("%s at %v: the status has %+v", kind, c.at, look)
			}
			for piece := range slices.Chunk(left.Samples[settled:settled+3*tenth], tenth) {
				var sum, most float64
				for i := range piece[1:] {
					turn := cmplx.Phase(complex128(piece[i+1] * dsp.Conj(piece[i])))
					sum, most = sum+turn, max(most, math.Abs(turn))
				}
				if hz := sum / (tenth - 1) * left.RateHz / (2 * math.Pi); math.Abs(hz) > 5 || most > 0.01 {
					t.Errorf("%s at %v: %.1f Hz are left, and the phase steps by %.3f rad", kind, c.at, hz, most)
				}
			}
		}
	}
}

func TestWhatIsNotFollowedSaysWhy(t *testing.T) {
	const rateHz = 96000
	iq := radio.Format{RateHz: rateHz}
	for want, c := range map[string]struct {
		format radio.Format // zero for an SDR
		change func(*Config)
	}{
		"does not give its time":   {iq, func(c *Config) { c.StartTime = time.Time{} }},
		"is audio":                 {radio.Format{RateHz: rateHz, Real: true}, func(*Config) {}},
		"tuning along already":     {iq, func(c *Config) { c.Receive.Name = "udp://127.0.0.1:7355" }},
		"are 365 days old":         {iq, func(c *Config) { c.StartTime = c.StartTime.AddDate(1, 0, 0) }},
		"on the Doppler port":      {change: func(c *Config) { c.Receive.Doppler = "0" }},
		"place is not known":       {change: func(c *Config) { c.Position = "" }},
		"have no orbit for AO-73":  {change: func(c *Config) { c.Receive.Satellite = "AO-73" }},
		"Listening for Probe on 4": {change: func(c *Config) { c.NoDoppler = true }},
	} {
		config := Config{Settings: probeSettings(t, bpskDownlink), StartTime: inPass(30, 0)}
		source := radio.Source(&pass{rateHz: rateHz, samples: make([]complex64, 100), mixer: dsp.NewMixer(rateHz, 0)})
		if c.format.RateHz != 0 {
			config.Receive.Name, source = "pass.cf32", fixed{source, c.format}
		}
		config.OpenSource = func() (radio.Source, error) { return source, nil }
		c.change(&config)
		in, err := Open(config)
		check(t, err)
		if _, said := drain(t, in); in.Status().Look != nil || !strings.Contains(said, want) {
			t.Errorf("want %q; it follows %+v, and said %q", want, in.Status().Look, said)
		}
	}
}

func TestAClockThatIsPutRightMakesNoStepInFrequency(t *testing.T) {
	const blockSeconds, steepestHzPerS = 0.04, 175
	found := findOrbit(probeSettings(t, bpskDownlink), true)
	s := &shift{downlinkHz: probeHz, orbit: found.orbit, place: found.place}
	start, blocks := inPass(30, 0), 0
	next := func(ahead time.Duration) (end time.Time) {
		blocks++
		seconds := float64(blocks) * blockSeconds
		end = start.Add(ahead + time.Duration(seconds*float64(time.Second)))
		check(t, s.advance(seconds-blockSeconds, seconds, end))
		return end
	}
	end := next(0)
	for range 300 {
		beforeHz := s.toHz
		if end = next(time.Second); s.fromHz != beforeHz || beforeHz-s.toHz > (1+slewShare)*steepestHzPerS*blockSeconds {
			t.Fatalf("after %.1f Hz, block %d goes from %.1f to %.1f Hz", beforeHz, blocks, s.fromHz, s.toHz)
		}
	}
	if behind := end.Sub(s.at); behind.Abs() > time.Millisecond {
		t.Errorf("it is still %v behind", behind)
	}
	// A jump is taken at once. This one leads to Skyfield's value for 19:34:00.
	if next(inPass(34, 0).Sub(end) + time.Second); math.Abs(s.toHz+9986) > 5 {
		t.Errorf("after a jump the shift is %.1f Hz", s.toHz)
	}
}

func TestAnUndatedRecordingCannotBeTracked(t *testing.T) {
	config := Config{Settings: probeSettings(t, bpskDownlink)}
	config.Receive.Name, config.FrequencyHz = "pass.cf32", probeHz
	config.OpenSource = func() (radio.Source, error) {
		return fixed{&pass{}, radio.Format{RateHz: 96000, TunedHz: probeHz}}, nil
	}
	in, err := Open(config)
	check(t, err)
	if err := in.Track(nil); !errors.Is(err, ErrSettings) || in.Status().Tracking {
		t.Errorf("got %v", err)
	}
}

// trial is part of a pass, heard by an SDR at 3 dB over the mode's threshold where it is weakest. It lies about the top,
// where the shift is steepest, or else halfway there from the predicted top, where the prediction is farthest off.
type trial struct {
	downlink                    string
	seconds                     int
	late                        time.Duration
	ppm                         float64
	halfway, tracked, noDoppler bool
}

func (c trial) run(t *testing.T) (heard, sent int) {
	t.Helper()
	const overDB = 3
	s := probeSettings(t, c.downlink)
	orbits, err := s.Sky()
	check(t, err)
	var payloads [][]byte
	length := time.Duration(c.seconds) * time.Second
	start := inPass(30, 14).Add(c.late - length/2)
	if c.halfway {
		start = start.Add(-c.late / 2)
	}
	found := findOrbit(s, true)
	orbiting := orbit.Pass{Orbit: found.orbit, Place: found.place}
	farthestKm := orbiting.Look(start.Add(-c.late)).RangeKm
	sky, err := simulated.NewSky(simulated.SkyConfig{
		Sky: orbits, Names: []string{"Probe"}, Start: start, End: start.Add(length), Speed: math.Inf(1),
		MarginDB: overDB + 2*dsp.DB(farthestKm/simulated.ReferenceKm), PauseSeconds: 0.5,
		Late: c.late, ErrorPPM: c.ppm, Seed: 1,
		OnSent: func(s simulated.Sent) { payloads = append(payloads, s.Payload) },
	})
	check(t, err)
	in, err := Open(Config{Settings: s, OpenSource: sky.OpenSource, NoDoppler: c.noDoppler, Tracking: c.tracked})
	check(t, err)
	if c.tracked {
		check(t, in.Track([]Tracked{{Target{"Probe", s.DownlinkHz(), orbiting}, 1}}))
	}
	frames, _ := drain(t, in)
	for _, payload := range payloads {
		if slices.ContainsFunc(frames, func(f event.Frame) bool { return bytes.Equal(f.Payload, payload) }) {
			heard++
		}
	}
	return heard, len(payloads)
}

func TestAPassTooSteepForTheReceiverDecodesOnceItIsFollowed(t *testing.T) {
	followed, sent := trial{downlink: microwaveDownlink, seconds: 10}.run(t)
	alone, _ := trial{downlink: microwaveDownlink, seconds: 10, noDoppler: true}.run(t)
	if sent < 3 || followed != sent || alone > sent/2 {
		t.Errorf("of %d frames, %d came when followed, and %d when not", sent, followed, alone)
	}
}

var sweepErrors = flag.Bool("errors", false, "measure how far a satellite may be from its elements and its frequency")

func TestLongTheReceiversTakeUpTheErrorOfOldElements(t *testing.T) {
	trials := []trial{{late: 2 * time.Minute, halfway: true}, {ppm: -30}}
	if *sweepErrors {
		trials = []trial{{}, {noDoppler: true}}
		for _, seconds := range []time.Duration{120, 180} {
			trials = append(trials, trial{late: seconds * time.Second}, trial{late: seconds * time.Second, halfway: true})
		}
		for _, ppm := range []float64{30, -30, 40, -50} {
			trials = append(trials, trial{ppm: ppm})
		}
	}
	for _, downlink := range []string{bpskDownlink, fskDownlink} {
		for _, c := range trials {
			c.downlink, c.seconds, c.tracked = downlink, 30, !c.noDoppler
			heard, sent := c.run(t)
			result := fmt.Sprintf("%s, %v late, halfway %v, %+g ppm, followed %v: %d of %d frames", downlink, c.late,
				c.halfway, c.ppm, c.tracked, heard, sent)
			if *sweepErrors {
				t.Log(result)
			} else if sent < 10 || heard < sent {
				t.Error(result)
			}
		}
	}
}
