package simulated

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func onMay18(hour, minute, second int) time.Time {
	return time.Date(2025, 5, 18, hour, minute, second, 0, time.UTC)
}

// flatOut returns the real pass of the ISS from a time in it, with no error.
func flatOut(start time.Time) SkyConfig {
	config := DemoPassAt(DemoStart)
	config.Start, config.Speed, config.ErrorPPM = start, math.Inf(1), 0
	return config
}

func openSky(t *testing.T, config SkyConfig) (*Sky, radio.Source) {
	t.Helper()
	sky, err := NewSky(config)
	if err != nil {
		t.Fatal(err)
	}
	source, err := sky.OpenSource()
	if err != nil {
		t.Fatal(err)
	}
	return sky, source
}

func hear(t *testing.T, source radio.Source, seconds float64) []complex64 {
	t.Helper()
	samples := make([]complex64, int(seconds*source.Format().RateHz))
	for done := 0; done < len(samples); {
		n, err := source.Read(samples[done:])
		if err != nil {
			t.Fatal(err)
		}
		done += n
	}
	return samples
}

func meanPower(samples []complex64) (power float64) {
	for _, x := range samples {
		power += real(complex128(x) * cmplx.Conj(complex128(x)))
	}
	return power / float64(len(samples))
}

// bareCarrier replaces what the ISS sends with a carrier on 437.8 MHz.
func bareCarrier(sky *Sky) {
	sky.spacecraft[0].transmitters = []*transmitter{{downlinkHz: 437.8e6, waveforms: []waveform{{
		thresholdCN0dB: 80,
		next: func(*rand.Rand, float64) *burst {
			return &burst{samples: math.MaxInt32, read: func(dst []complex64, _ int) {
				for i := range dst {
					dst[i] = 1
				}
			}}
		},
	}}}}
}

// The ranges and shifts are Skyfield's.
func TestACarrierHasTheShiftAndTheLevelOfItsOrbit(t *testing.T) {
	for _, c := range []struct {
		at               time.Time
		rangeKm, shiftHz float64
		ppm              float64
		late             time.Duration
	}{
		{onMay18(19, 26, 0), 1856.373, 10036.2, 0, 0},
		{onMay18(19, 30, 0), 438.299, 2413.1, 0, 0},
		{onMay18(19, 34, 0), 1660.878, -9986.0, 0, 0},
		{onMay18(19, 30, 7), 438.299, 2413.1 - 3*437.8, -3, 7 * time.Second},
	} {
		config := flatOut(c.at.Add(-250 * time.Millisecond))
		config.TunedHz, config.ErrorPPM, config.Late, config.MarginDB = 437.79e6, c.ppm, c.late, 20
		sky, source := openSky(t, config)
		bareCarrier(sky)
		samples := hear(t, source, 0.5)
		var sum, least, most float64 = 0, math.Inf(1), math.Inf(-1)
		for i := range samples[1:] {
			turn := cmplx.Phase(complex128(samples[i+1]) * cmplx.Conj(complex128(samples[i])))
			sum, least, most = sum+turn, min(least, turn), max(most, turn)
		}
		if hz := sum/float64(len(samples)-1)/(2*math.Pi)*SkyRateHz - 10e3; math.Abs(hz-c.shiftHz) > 3 {
			t.Errorf("at %v the shift is %.1f Hz, not %.1f", c.at, hz, c.shiftHz)
		}
		if most-least > 0.05 {
			t.Errorf("at %v the phase jumps by %.2f rad", c.at, most-least)
		}
		want := 100 + 20*math.Log10(2000/c.rangeKm)
		if cn0dB := dsp.DB(meanPower(samples) / SkyN0); math.Abs(cn0dB-want) > 0.02 {
			t.Errorf("at %v C/N0 is %.2f dB-Hz, not %.2f", c.at, cn0dB, want)
		}
	}
}

func TestBelowTheHorizonThereIsOnlyNoise(t *testing.T) {
	config := flatOut(onMay18(19, 24, 37))
	config.MarginDB, config.PauseSeconds = 40, 0.1
	config.OnSent = func(s Sent) { t.Errorf("sent at %v", s.Start) }
	_, source := openSky(t, config)
	noise := hear(t, source, 10)
	if offDB := dsp.DB(meanPower(noise) / SkyRateHz / SkyN0); math.Abs(offDB) > 0.03 {
		t.Errorf("the noise is off by %.2f dB", offDB)
	}
	// Means over a symbol have a power of N0 times the baud rate. If they are Gaussian, 1/e of them exceed that.
	const baud = 1200
	var means []complex64
	var above float64
	for symbol := range slices.Chunk(noise, SkyRateHz/baud) {
		var mean complex64
		for _, x := range symbol {
			mean += x / (SkyRateHz / baud)
		}
		if means = append(means, mean); meanPower([]complex64{mean}) > SkyN0*baud {
			above++
		}
	}
	offDB, share := dsp.DB(meanPower(means)/baud/SkyN0), above/float64(len(means))
	if math.Abs(offDB) > 0.2 || math.Abs(share-1/math.E) > 0.02 {
		t.Errorf("in %d Hz the noise is off by %.2f dB, and %.3f of it is over its mean", baud, offDB, share)
	}
}

func TestWhatIsReportedIsWhatIsHeard(t *testing.T) {
	var sent []Sent
	config := flatOut(onMay18(19, 30, 0))
	config.TunedHz, config.PauseSeconds, config.MarginDB = 437.825e6, 0.5, 10
	config.OnSent = func(s Sent) { sent = append(sent, s) }
	_, source := openSky(t, config)
	samples := hear(t, source, 4)
	var inView int
	for _, s := range sent {
		if s.InView != (s.DownlinkHz == config.TunedHz) {
			t.Errorf("on %.0f Hz, InView is %v", s.DownlinkHz, s.InView)
		}
		if s.InView {
			inView++
			place := func(at time.Time) int { return int(at.Sub(config.Start).Seconds() * SkyRateHz) }
			cn0dB := dsp.DB(meanPower(samples[place(s.Start):place(s.End)])/SkyN0 - SkyRateHz)
			if math.Abs(cn0dB-s.CN0dB) > 0.1 {
				t.Errorf("a frame at %.2f dB-Hz is reported at %.2f", cn0dB, s.CN0dB)
			}
		}
	}
	if inView < 2 || inView == len(sent) {
		t.Errorf("%d of %d frames were in view", inView, len(sent))
	}
}

func TestLongEachActiveDownlinkIsSentAsItsSatellitesReceiverTakesIt(t *testing.T) {
	tried := map[catalogue.Downlink]bool{}
	for _, satellite := range catalogue.BuiltIn() {
		for _, d := range satellite.Receivable("") {
			kind := catalogue.Downlink{Downlink: d.Downlink}
			if satellite.State != catalogue.Active || d.IsSSTV() || tried[kind] {
				continue
			}
			tried[kind] = true
			w, ok := waveformOf(d)
			if !ok {
				t.Errorf("%s: %v cannot be simulated", satellite.Name, d)
				continue
			}
			rateHz := max(24000, 4*w.widthHz)
			b, lead := w.next(rand.New(rand.NewPCG(1, 0)), rateHz), int(rateHz/2)
			samples := make([]complex64, b.samples+2*lead)
			b.read(samples[lead:lead+b.samples], 0)
			if offDB := dsp.DB(meanPower(samples[lead : lead+b.samples])); math.Abs(offDB) > 0.3 {
				t.Errorf("%s: %v is %.2f dB off unit power", satellite.Name, d, offDB)
			}
			channel.NewNoise(1).Add(samples, rateHz/dsp.FromDB(w.thresholdCN0dB+10))
			receiver, _, err := modem.DownlinksOf(satellite, w.mode).NewReceiver(modem.Config{SampleRateHz: rateHz})
			if err != nil {
				t.Fatal(err)
			}
			heard := slices.Concat(receiver.Process(samples), receiver.Flush())
			if !slices.ContainsFunc(heard, func(r modem.Reception) bool { return bytes.Equal(r.Payload, b.payload) }) {
				t.Errorf("%s: %v was not received", satellite.Name, d)
			}
		}
	}
}

func TestThePassToTryIsTheSameAtAnyDate(t *testing.T) {
	for _, start := range []time.Time{DemoStart, DemoStart.AddDate(-30, 1, 2), DemoStart.Add(123456789 * time.Second)} {
		config := DemoPassAt(start)
		objects, err := config.Sky.Objects(config.Names)
		if err != nil {
			t.Fatal(err)
		}
		passes, cautions := config.Sky.Passes(objects, start, start.Add(DemoLength), 0)
		if len(passes) != 1 || len(cautions) > 0 {
			t.Fatalf("from %v there are %d passes: %q", start, len(passes), cautions)
		}
		rise, set := passes[0].Rise.Sub(start).Seconds(), passes[0].Set.Sub(start).Seconds()
		if math.Abs(rise-5.1) > 1 || math.Abs(set-659.5) > 1 || math.Abs(passes[0].MaxElevationDeg-82.04) > 0.1 {
			t.Errorf("from %v it is up from %.1f to %.1f s, to %.2f°", start, rise, set, passes[0].MaxElevationDeg)
		}
	}
}

func TestTheClockSkipsToShortlyBeforeTheNextRise(t *testing.T) {
	sky, source := openSky(t, flatOut(onMay18(19, 35, 40)))
	hear(t, source, 21)
	if now := sky.Now(); !now.Equal(onMay18(19, 36, 1)) {
		t.Errorf("it skipped to %v before the receivers could finish", now)
	}
	hear(t, source, 1)
	if ahead := onMay18(21, 1, 32).Sub(sky.Now()); (ahead - skipLead).Abs() > 2*time.Second {
		t.Errorf("the next rise is %v ahead", ahead)
	}
}

func TestASkyCanBeLostAndItsClockCanJump(t *testing.T) {
	config := flatOut(DemoStart)
	config.End = DemoStart.Add(time.Minute)
	sky, source := openSky(t, config)
	block := make([]complex64, 960)
	sky.Unplug()
	if _, err := sky.OpenSource(); !errors.Is(err, ErrUnplugged) {
		t.Errorf("opening gave %v", err)
	}
	sky.Plug()
	if _, err := source.Read(block); !errors.Is(err, ErrUnplugged) {
		t.Errorf("the lost source gave %v", err)
	}
	source, _ = sky.OpenSource()
	sky.Jump(59 * time.Second)
	sky.SetClockError(-time.Hour)
	hear(t, source, 1)
	if now := sky.Now(); !now.Equal(config.End.Add(-time.Hour)) {
		t.Errorf("the clock tells %v", now)
	}
	if _, err := source.Read(block); !errors.Is(err, io.EOF) {
		t.Errorf("its end gave %v", err)
	}
}

func TestASkyKeepsItsSpeedUntilItIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := flatOut(DemoStart)
		config.Speed = 4
		_, source := openSky(t, config)
		began := time.Now()
		hear(t, source, 2)
		if took := time.Since(began); (took - time.Second/2).Abs() > time.Millisecond {
			t.Errorf("2 s took %v", took)
		}
		time.AfterFunc(time.Millisecond, func() { _ = source.Close() })
		if _, err := source.Read(make([]complex64, 9600)); !errors.Is(err, radio.ErrClosed) {
			t.Errorf("reading gave %v", err)
		}
	})
}
