package station

import (
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb/ssbtest"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/testkit"
)

const speechHz = 8000

// keptSDR keeps all that it is given, and takes it at once.
type keptSDR struct {
	rateHz  float64
	mu      sync.Mutex
	samples []complex64
	lit     atomic.Bool
}

func (s *keptSDR) Format() radio.Format { return radio.Format{RateHz: s.rateHz} }
func (*keptSDR) Tune(float64) error     { return nil }
func (*keptSDR) Drain() error           { return nil }
func (*keptSDR) Close() error           { return nil }
func (s *keptSDR) StartBurst() error    { s.lit.Store(true); return nil }
func (s *keptSDR) EndBurst() error      { s.lit.Store(false); return nil }

func (s *keptSDR) Write(samples []complex64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.samples = append(s.samples, samples...)
	return nil
}

func (s *keptSDR) take() []complex64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	samples := s.samples
	s.samples = nil
	return samples
}

// humming is a microphone that hears a tone until it is unplugged.
type humming struct{ unplugged, closed atomic.Bool }

func (*humming) Format() radio.Format { return radio.Format{RateHz: speechHz, Real: true} }
func (h *humming) Close() error       { h.closed.Store(true); return nil }

func (h *humming) Read(samples []complex64) (int, error) {
	if time.Sleep(20 * time.Millisecond); h.unplugged.Load() || h.closed.Load() {
		return 0, errors.New("unplugged")
	}
	for i := range samples {
		samples[i] = complex(float32(math.Sin(2*math.Pi*1000*float64(i)/speechHz)), 0)
	}
	return len(samples), nil
}

func newTalkBench(t *testing.T, rateHz float64, change func(*settings.Settings)) (*bench, *keptSDR, *humming) {
	t.Helper()
	sdr, microphone := &keptSDR{rateHz: rateHz}, &humming{}
	return startBench(t, nil, Config{
		SinkIsSDR: true, OpenSink: func() (radio.Sink, error) { return sdr, nil },
		OpenMicrophone: func() (radio.Source, error) {
			if microphone.unplugged.Load() {
				return nil, errors.New("unplugged")
			}
			microphone.closed.Store(false)
			return microphone, nil
		},
	}, func(s *settings.Settings) {
		if s.FrequencyHz = 10489.9e6; change != nil {
			change(s)
		}
	}, nil), sdr, microphone
}

// play is a program that keys, answers with some audio, and unkeys.
func (b *bench) play(t *testing.T, key api.Key, audio []float32) {
	t.Helper()
	wanted := make(chan struct{}, 100)
	defer b.Subscribe(func(e event.Event) {
		if e == (event.AudioWanted{Who: key.Who}) {
			wanted <- struct{}{}
		}
	})()
	must(t, b.do(key))
	for block := range slices.Chunk(audio, speechHz*transmit.AudioBlockSeconds) {
		select {
		case <-wanted:
		case <-time.After(time.Minute):
			t.Fatalf("no audio is asked for: %+v", seen[event.Keyed](b))
		}
		must(t, b.do(api.Audio{Who: "another client", Samples: make([]float32, len(block)), RateHz: speechHz}))
		must(t, b.do(api.Audio{Who: key.Who, Samples: block, RateHz: speechHz}))
	}
	must(t, b.do(api.Unkey{Who: key.Who}))
	b.awaitIdle(t)
}

func TestASidebandReachesTheSDRCleanAndNoStrongerThanData(t *testing.T) {
	const rateHz, centreHz = 120e3, -20e3 // At that rate the signal is resampled.
	b, sdr, _ := newTalkBench(t, rateHz, func(s *settings.Settings) {
		s.Audio.Compressor, s.Mode, s.Transmit.CentreHz = true, "qpsk-2k4", new(centreHz)
	})
	_, err := b.Chat("QPSK has about the lowest peaks of all our modes")
	must(t, err)
	b.awaitIdle(t)
	dataPeakDB, meanDB := ssbtest.PeakDB(sdr.take()), dsp.DB(modem.Amplitude*modem.Amplitude)
	for _, c := range []struct {
		name   string
		speech bool
		audio  []float32
	}{
		{"a tone", false, ssbtest.Tones(speechHz, 0.5, 1, 300)},
		{"two tones", false, ssbtest.Tones(speechHz, 0.5, 0.5, 700, 2700)},
		{"shouting", true, ssbtest.Speech(speechHz, 1, 10)},
	} {
		b.play(t, api.Key{Who: "test", Asked: true, Speech: c.speech}, c.audio)
		signal := sdr.take()
		spectrum := ssbtest.Analyse(signal, rateHz)
		unwanted, peakDB := spectrum.Unwanted(centreHz), ssbtest.PeakDB(signal)
		restDB := max(spectrum.ShareDB(-rateHz, centreHz-4500), spectrum.ShareDB(centreHz+4500, rateHz))
		t.Logf("%s: %+.1f, the rest %.1f dB, peak %+.2f dB to data's", c.name, unwanted, restDB, peakDB-dataPeakDB)
		if !(unwanted.WorstDB() < -50 && restDB < -50 && peakDB <= dataPeakDB) {
			t.Errorf("%s is too wide or too strong", c.name)
		}
		if dB := dsp.DB(dsp.MeanPower(signal[0.35*rateHz:0.6*rateHz])) - meanDB; !c.speech && math.Abs(dB) > 0.1 {
			t.Errorf("%s is %+.2f dB to data's mean", c.name, dB)
		}
	}
}

// talk returns once some of the microphone has gone out.
func (b *bench) talk(t *testing.T, sdr *keptSDR) (signal []complex64) {
	t.Helper()
	testkit.Eventually(t, "the microphone", func() bool { return b.Status().CanTalk })
	sdr.take()
	must(t, b.do(api.Talk()))
	testkit.Eventually(t, "speech", func() bool {
		signal = append(signal, sdr.take()...)
		return dsp.MeanPower(signal)*float64(len(signal)) > 0.05*sdr.rateHz*modem.Amplitude*modem.Amplitude
	})
	return signal
}

func TestTalkFollowsTheSidebandAndEndsOnEveryWayOut(t *testing.T) {
	t.Parallel()
	b, sdr, microphone := newTalkBench(t, 8000, func(s *settings.Settings) { s.Transmit.CentreHz = new(0.0) })
	wantEnd := func(text string) {
		t.Helper()
		b.awaitIdle(t)
		all := seen[event.Keyed](b)
		if wantError(t, all[len(all)-1].Err, text); sdr.lit.Load() || b.Status().Keyed != "" {
			t.Fatalf("after %q it is still keyed", text)
		}
	}
	for sideband, toneHz := range map[string]float64{"usb": -500, "lsb": 500} {
		must(t, b.Set("listen.mode", sideband))
		if dB := ssbtest.Analyse(b.talk(t, sdr), 8000).ShareDB(toneHz-100, toneHz+100); dB < -1 {
			t.Errorf("in %s, %.1f dB is in its place", sideband, dB)
		}
		b.Stop()
		wantEnd("stopped")
	}

	b.talk(t, sdr)
	microphone.unplugged.Store(true)
	wantEnd("unplugged")
	wantError(t, b.do(api.Talk()), "unplugged")
	microphone.unplugged.Store(false)
	b.awaitNotice(t, "is back")

	b.talk(t, sdr)
	if must(t, b.Close()); sdr.lit.Load() || !microphone.closed.Load() || b.Status().Keyed != "" {
		t.Errorf("after closing: %+v", b.Status())
	}
}
