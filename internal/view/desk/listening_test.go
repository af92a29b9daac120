package desk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// loudspeaker plays in real time.
type loudspeaker struct {
	radio.Sink
	closed chan struct{}
}

func (loudspeaker) Format() radio.Format { return radio.Format{RateHz: 8000, Real: true} }

func (l loudspeaker) Close() error {
	close(l.closed)
	return nil
}

func (l loudspeaker) Write(samples []complex64) error {
	select {
	case <-l.closed:
		return radio.ErrClosed
	case <-time.After(time.Duration(len(samples)) * time.Second / 8000):
		return nil
	}
}

// newDeskWithCards has a loudspeaker, and no microphone.
func newDeskWithCards(t *testing.T, changes ...string) *Desk {
	t.Helper()
	d := newDesk(t, changes...)
	d.Cards = SoundCards{
		OpenLoudspeaker: func() (radio.Sink, error) { return loudspeaker{closed: make(chan struct{})}, nil },
		OpenMicrophone:  func(string) (radio.Source, error) { return nil, errors.New("none is plugged in") },
	}
	return d
}

// quietSDR is tuned anywhere, and hears nothing.
type quietSDR struct{ closed atomic.Bool }

func (*quietSDR) Format() radio.Format { return radio.Format{RateHz: 96e3, TunedHz: 739.6e6} }
func (*quietSDR) Tune(float64) error   { return nil }

func (q *quietSDR) Close() error {
	q.closed.Store(true)
	return nil
}

func (q *quietSDR) Read(samples []complex64) (int, error) {
	if time.Sleep(100 * time.Millisecond); q.closed.Load() {
		return 0, radio.ErrClosed
	}
	clear(samples[:96])
	return 96, nil
}

// onQuietSDR runs the radio, in Data on 10489.62 MHz.
func onQuietSDR(t *testing.T) *Desk {
	t.Helper()
	d := newDeskWithCards(t, "frequency=10489.62M", "receive.lnb_offset=9750M", "receive.beacon_lock=false",
		"call=N0CALL")
	transmitter, err := simulated.NewChannel(1, 50, 1)
	succeed(t, err, d.runner.start(Radio, station.Config{
		Settings: d.Snapshot().Settings, OpenSink: transmitter.Radio(0).OpenSink,
		OpenSource: func() (radio.Source, error) { return &quietSDR{}, nil },
	}))
	return d
}

func succeed(t *testing.T, errs ...error) {
	t.Helper()
	if err := cmp.Or(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestTheDialIsTheOneThatPeopleQuote(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := onQuietSDR(t)
		check := func(after string, err error, dial string, centreHz float64) {
			t.Helper()
			time.Sleep(time.Second)
			s := d.Snapshot()
			if err != nil || s.DialText() != dial || s.Active.FrequencyHz != centreHz || !s.Station.Monitoring {
				t.Fatalf("after %s: %s, centred on %.0f, heard %v: %v", after, s.DialText(), s.Active.FrequencyHz,
					s.Station.Monitoring, err)
			}
		}
		check("USB", d.Tuning.Listen(settings.USB), "10489.6185 MHz", 10489.62e6)
		check("typing", d.Tuning.Type("10489,68"), "10489.680 MHz", 10489.6815e6)
		check("LSB", d.Tuning.Listen(settings.LSB), "10489.680 MHz", 10489.6785e6)
		succeed(t, d.Settings.ToggleMemory(), d.Tuning.Adjust("listen.width", "1800"))
		check("CW", d.Tuning.Listen(settings.CW), "10489.680 MHz", 10489.68e6)
		if s := d.Snapshot(); s.Active.Listen.WidthHz != 0 {
			t.Errorf("CW has a filter of %v Hz", s.Active.Listen.WidthHz)
		}
		succeed(t, d.Tuning.TuneTo(10489_520_030))
		d.Tuning.Step(-1)
		check("a step", nil, "10489.520 MHz", 10489.52e6)
		check("recall", d.Tuning.Recall(d.Snapshot().Preferences.Memories[0]), "10489.680 MHz", 10489.6785e6)

		succeed(t, d.Tuning.Adjust("listen.volume_db", "-7"), d.Close())
		again := New("settings.toml")
		s := again.Snapshot()
		if s.Settings.FrequencyHz != 10489.6785e6 || s.Way() != settings.LSB || s.Settings.Listen.VolumeDB != -7 ||
			!slices.Equal(s.Preferences.Memories, []Memory{{10489.68e6, settings.LSB}}) {
			t.Errorf("it starts again with %+v and %v", s.Settings.Listen, s.Preferences.Memories)
		}
		succeed(t, again.Close())
	})
}

func TestAFastWheelLosesNoStepAndRetunesSeldom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := onQuietSDR(t)
		var retunes atomic.Int32
		running, _ := d.store.current()
		running.Subscribe(func(e event.Event) {
			if _, ok := e.(event.Setting); ok {
				retunes.Add(1)
			}
		})
		for range 300 {
			d.Tuning.Step(1)
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Second)
		if s := d.Snapshot(); s.DialText() != "10489.650 MHz" || retunes.Load() < 1 || retunes.Load() > 7 {
			t.Errorf("at %s after %d retunes", s.DialText(), retunes.Load())
		}
	})
}

func TestMemoriesAreFewAndNoneIsPushedOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := onQuietSDR(t)
		for i := range maxMemories + 1 {
			succeed(t, d.Tuning.TuneTo(10489.6e6-1e3*float64(i)))
			if err := d.Settings.ToggleMemory(); (err != nil) != (i == maxMemories) {
				t.Errorf("memory %d: %v", i, err)
			}
		}
		succeed(t, d.Tuning.TuneTo(10489.6e6), d.Settings.ToggleMemory())
		if got := d.Snapshot().Preferences.Memories; len(got) != maxMemories-1 || got[0].String() != "10489.592 Data" {
			t.Errorf("left with %v", got)
		}
	})
}

func TestTalkSaysWhatItLacks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := onQuietSDR(t)
		if err := d.Sending.Talk(); !strings.Contains(fmt.Sprint(err), "first listen in USB") {
			t.Errorf("in Data: %v", err)
		}
		succeed(t, d.Tuning.Listen(settings.USB))
		s, err := d.Snapshot(), d.Sending.Talk()
		if !errors.Is(err, errNoMicrophone) || !strings.Contains(s.TalkNote(), "Settings") {
			t.Errorf("with no microphone: %v, and %q", err, s.TalkNote())
		}
	})
}

func TestANewcomerTalksInTheSimulatorAndKeepsTheirRadioAsItWas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDeskWithCards(t, "frequency=10489.63M")
		succeed(t, d.Simulation.StartVoice(), d.Tuning.Adjust("listen.echo_db", "0"), d.Simulation.Restart())
		synctest.Wait()
		if s := d.Snapshot(); s.DialText() != "10489.700 MHz" || !s.Station.Monitoring || !s.Station.Uplink.Held ||
			!strings.Contains(s.TalkNote(), "simulated voice") {
			t.Errorf("on %s, with %+v, and %q", s.DialText(), s.Station.Uplink, s.TalkNote())
		}
		succeed(t, d.Tuning.Type("10489.62"))
		held, asked := errors.AsType[*InUseError](d.Sending.Talk())
		if s := d.Snapshot(); !asked || !held.Talk || s.Talking() {
			t.Fatalf("in the digital segment: %v, and talking %v", held, s.Talking())
		}
		succeed(t, d.Sending.Anyway(held))
		time.Sleep(800 * time.Millisecond)
		if s := d.Snapshot(); !s.Talking() || !s.OnAir() || !strings.HasPrefix(s.Diagnosis(), "You are transmitting") {
			t.Errorf("while talking: %q, %q", s.Diagnosis(), s.Problem)
		}
		d.Sending.EndTalk()
		time.Sleep(600 * time.Millisecond)
		s := d.Snapshot()
		if s.OnAir() || s.Problem != "" {
			t.Errorf("on the air %v, with %q", s.OnAir(), s.Problem)
		}
		own := s.Settings
		if own.FrequencyHz != 10489.63e6 || own.Listen.Listening() != settings.Data || own.Listen.EchoDB != 0 {
			t.Errorf("the radio has %.0f Hz and %+v", own.FrequencyHz, own.Listen)
		}
	})
}

func TestTheSimulatorKeepsOffTheRadiosCards(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDeskWithCards(t, "receive.source=audio:rig", "transmit.sink=audio:rig",
			"audio.in=audio:rig", "audio.out=audio:rig")
		d.Cards.OpenMicrophone = func(name string) (radio.Source, error) {
			t.Errorf("%s was opened", name)
			return nil, errors.New("busy")
		}
		succeed(t, d.Simulation.Start())
		synctest.Wait()
		if s := d.Snapshot(); s.Active.Audio.Out != "" || !strings.Contains(s.Transcript(), "may lead to the radio") {
			t.Errorf("it plays into %q, and says %q", s.Active.Audio.Out, s.Transcript())
		}
	})
}

func TestWhoIsTransmittingAndWhyNotAreShown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDeskWithCards(t)
		succeed(t, d.Simulation.Start())
		running, _ := d.store.current()
		succeed(t, do(running, api.Key{Who: "JTDX", Asked: true}))
		for range 3 {
			_ = do(running, api.Key{Who: "fldigi\x1b", Asked: true})
		}
		synctest.Wait()
		s := d.Snapshot()
		if s.Diagnosis() != "JTDX is transmitting. Stop ends it." || len(s.Chat) != 1 ||
			strings.Contains(s.Problem, "\x1b") || !strings.Contains(s.Problem, "refused the transmitter: JTDX is") {
			t.Errorf("%q under %q, with %d lines", s.Diagnosis(), s.Problem, len(s.Chat))
		}
		time.Sleep(2 * time.Second)
		if s := d.Snapshot(); s.OnAir() || !strings.Contains(s.Problem, "JTDX was unkeyed: its audio stopped") {
			t.Errorf("with no audio: %q", s.Problem)
		}
	})
}

func TestTheTuningErrorIsCountedFromWhereTheSignalBelongs(t *testing.T) {
	ours, satellite := modem.Default(), &modem.Mode{FromSatellite: true}
	for name, c := range map[string]struct {
		mode                  *modem.Mode
		real                  bool
		centreHz              *float64
		dialHz, dueHz, seenHz float64
		wantHz                float64
		belongs               bool
	}{
		"audio":                {mode: ours, real: true, seenHz: 1490, wantHz: -10, belongs: true},
		"audio with a centre":  {mode: ours, real: true, centreHz: new(1700.0), seenHz: 1705, wantHz: 5, belongs: true},
		"an SDR":               {mode: ours, dialHz: 10489.62e6, seenHz: 20, wantHz: 20, belongs: true},
		"a second downlink":    {mode: satellite, dialHz: 145.825e6, dueHz: -22e3, seenHz: -21.9e3, wantHz: 100, belongs: true},
		"a satellite in audio": {mode: satellite, real: true, seenHz: 12e3, wantHz: 12e3},
	} {
		var s Snapshot
		rx := &s.Station.Receive
		rx.Format.Real, rx.DialHz, rx.DueHz, s.Active.Receive.CentreHz = c.real, c.dialHz, c.dueHz, c.centreHz
		rx.Signal = modem.Signal{Mode: c.mode, OffsetHz: c.seenHz}
		if hz, belongs := s.TuningErrorHz(); hz != c.wantHz || belongs != c.belongs {
			t.Errorf("%s: %v Hz, %v", name, hz, belongs)
		}
	}
}
