package station

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const watchHz = 12000

// skyWatch sits at the transponder. From its start it records the uplink on our channel, and adds other stations.
type skyWatch struct {
	mu       sync.Mutex
	started  bool
	uplink   []complex64
	others   []func() []complex64 // each gives its next few samples at watchHz
	added    []complex64
	down, up *dsp.Resampler
	in, out  *dsp.Mixer
}

func (w *skyWatch) start() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.started = true
}

func (w *skyWatch) pass(block []complex64, zeroHz, rateHz float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.started {
		return
	}
	if w.down == nil {
		w.down, _ = dsp.NewResampler(rateHz, watchHz, 2500)
		w.up, _ = dsp.NewResampler(watchHz, rateHz, 2500)
		w.in, w.out = dsp.NewMixer(rateHz, zeroHz-downlinkHz), dsp.NewMixer(rateHz, downlinkHz-zeroHz)
	}
	mixed := make([]complex64, len(block))
	w.in.Mix(mixed, block)
	w.uplink = w.down.Process(w.uplink, mixed)
	for len(w.added) < len(block) {
		sum := make([]complex64, watchHz/50)
		for _, other := range w.others {
			for i, v := range other() {
				sum[i] += v
			}
		}
		w.added = w.up.Process(w.added, sum)
	}
	w.out.Mix(mixed, w.added[:len(block)])
	w.added = w.added[len(block):]
	for i, v := range mixed {
		block[i] += v
	}
}

// sideband gives audio as upper sideband in pieces of 20 ms, without our exciter.
func sideband(audio func([]float32), amplitude float64) func() []complex64 {
	mixer, filter := dsp.NewMixer(watchHz, -1500), dsp.NewFIR(dsp.LowPass(watchHz, 1300, 1700).Taps())
	return func() []complex64 {
		block, x := make([]float32, watchHz/50), make([]complex64, watchHz/50)
		audio(block)
		for i, v := range block {
			x[i] = complex(2*v*float32(amplitude), 0)
		}
		mixer.Mix(x, x)
		return filter.Process(nil, x)
	}
}

// measure returns the worst offset of any half second from 3 s to 6 s, and the power of the loudest 80 ms and the
// mean power in that time. It knows only the audio and what reached the transponder.
func (w *skyWatch) measure(audio func([]float32)) (worstHz, loudest, mean float64) {
	const from, until, half, productLag = 3 * watchHz, 6 * watchHz, watchHz / 2, 60
	w.mu.Lock()
	defer w.mu.Unlock()
	var clean []complex64
	for next := sideband(audio, 1); len(clean) < until; {
		clean = append(clean, next()...)
	}
	// The product of a signal with its own past is blind to an offset of frequency.
	fft, a, b := dsp.NewFFT(1<<17), make([]complex64, 1<<17), make([]complex64, 1<<17)
	for n := productLag; n < until; n++ {
		a[n] = dsp.MulConj(clean[n], clean[n-productLag])
	}
	var centre complex64
	for n := from; n < until; n++ {
		b[n] = dsp.MulConj(w.uplink[n], w.uplink[n-productLag])
		centre += b[n] / (until - from)
	}
	for n := from; n < until; n++ {
		b[n] -= centre
	}
	fft.Forward(a)
	fft.Forward(b)
	for k := range a {
		a[k] = dsp.MulConj(b[k], a[k])
	}
	fft.Inverse(a)
	delay := strongest(a[:half])
	for start := from; start < until; start += half {
		clear(a)
		for n := range half {
			a[n] = dsp.MulConj(w.uplink[start+n], clean[start+n-delay])
		}
		if dsp.MeanPower(clean[start-delay:][:half]) > dsp.MeanPower(clean)/10 {
			fft.Forward(a)
			worstHz = max(worstHz, math.Abs(math.Remainder(float64(strongest(a))*watchHz/float64(len(a)), watchHz)))
		}
	}
	for start := from; start < until-watchHz*0.08; start += watchHz / 200 {
		loudest = max(loudest, dsp.MeanPower(w.uplink[start:][:watchHz*0.08]))
	}
	return worstHz, loudest, dsp.MeanPower(w.uplink[from:until])
}

func strongest(x []complex64) int {
	return slices.Index(x, slices.MaxFunc(x, func(a, b complex64) int { return cmp.Compare(dsp.Power(a), dsp.Power(b)) }))
}

// keyWith keys as a program does, and answers each request for audio.
func (b *bench) keyWith(t *testing.T, audio func([]float32), speech bool) {
	t.Helper()
	wanted, done := make(chan struct{}, 100), make(chan struct{})
	b.Subscribe(func(e event.Event) {
		if _, ok := e.(event.AudioWanted); ok {
			wanted <- struct{}{}
		}
	})
	go func() {
		for {
			select {
			case <-wanted:
				block := make([]float32, transmit.AudioBlockSeconds*watchHz)
				audio(block)
				_ = b.do(api.Audio{Who: "test", Samples: block, RateHz: watchHz}) // The station may have closed.
			case <-done:
				return
			}
		}
	}()
	t.Cleanup(func() { close(done) })
	must(t, b.do(api.Key{Who: "test", Asked: true, Speech: speech}))
}

// onTheDish starts a station at the speed of a bubble's clock, once it has the beacon.
func onTheDish(t *testing.T, config simulated.DishConfig, change func(*settings.Settings)) *bench {
	t.Helper()
	dish, err := simulated.NewDish(config, 1)
	must(t, err)
	b := startBench(t, dish.Radio, Config{OpenSource: dish.OpenSource, OpenSink: dish.OpenSink, SinkIsSDR: true},
		func(s *settings.Settings) {
			s.FrequencyHz, s.Receive.ConverterHz, s.Receive.Scan = downlinkHz, simulated.LNBHz, false
			change(s)
		}, nil)
	for beacon := b.Status().Receive.Beacon; beacon == nil || !beacon.Locked; beacon = b.Status().Receive.Beacon {
		time.Sleep(100 * time.Millisecond)
	}
	return b
}

func TestLongAudioComesBackOnItsFrequencyAndAtTheBeaconsLevel(t *testing.T) {
	for name, c := range map[string]struct {
		speech   bool
		errorHz  float64
		storedHz *float64
	}{
		"speech, never found": {true, -60e3, nil},
		"FT8, never found":    {false, 60e3, nil},
		"speech, drifted":     {true, 60e3, new(59.6e3)},
		"FT8, drifted":        {false, -60e3, new(-59.6e3)},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				// The others' amplitudes are against ours at full level, which is 6 dB over the beacon.
				ours := func() func([]float32) { return transponder.FT8Like(1, watchHz, 1200) }
				watch := &skyWatch{others: []func() []complex64{
					sideband(transponder.FT8Like(2, watchHz, 1270), 2*modem.Amplitude),
					sideband(transponder.FT8Like(3, watchHz, 1120), 0.3*modem.Amplitude),
				}}
				if c.speech {
					ours = func() func([]float32) { return transponder.Voice(1, watchHz) }
					watch.others = []func() []complex64{sideband(transponder.Voice(2, watchHz), 3*modem.Amplitude)}
				}
				b := onTheDish(t, simulated.DishConfig{
					CN0dB: beaconCN0dB + 6, UplinkErrorHz: c.errorHz, UplinkDriftHzPerS: 5, LNBErrorHz: -17e3,
					LNBDriftHzPerS: 8, Others: watch.pass, Seed: 1,
				}, func(s *settings.Settings) { s.Transmit.UplinkErrorHz = c.storedHz })
				watch.start()
				b.keyWith(t, ours(), c.speech)
				time.Sleep(6200 * time.Millisecond)
				worstHz, power, mean := watch.measure(ours())
				if !c.speech {
					power = mean
				}
				overDB, status := dsp.DB(power/(modem.Amplitude*modem.Amplitude))+6, b.Status()
				t.Logf("from 3 s on: within %.1f Hz, and %+.2f dB to the beacon; the meter reads %+.2f dB",
					worstHz, overDB, status.Level.OverBeaconDB)
				if worstHz > 10 || math.Abs(overDB) > 1 || math.Abs(status.Level.OverBeaconDB) > 1 || !status.Uplink.Held {
					t.Errorf("want 10 Hz and 1 dB: %v", status.Uplink)
				}
			})
		})
	}
}

func TestAudioWhoseEchoIsOnABeaconIsStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := onTheDish(t, simulated.DishConfig{CN0dB: beaconCN0dB, UplinkErrorHz: 47e3, Seed: 1},
			func(s *settings.Settings) { s.FrequencyHz = 10489.70e6 })
		b.keyWith(t, transponder.Voice(1, watchHz), true)
		time.Sleep(2500 * time.Millisecond)
		keyed, status := seen[event.Keyed](b), b.Status()
		if last := keyed[len(keyed)-1]; last.Err == nil || !strings.Contains(last.Err.Error(), "middle beacon") ||
			status.OnAir || math.Abs(status.Uplink.ErrorHz-47e3) > 10 {
			t.Errorf("%v; on the air: %t; %v", keyed, status.OnAir, status.Uplink)
		}
	})
}

func TestLEILALowersTheLevelThoughItIsNotHeld(t *testing.T) {
	const overDB, delaySeconds = 6, 0.5
	n := newAir(t, 50).join("N0CALL", "transmit.hold_level=false")
	sky, err := transponder.New(transponder.Config{
		RateHz: watchHz, BeaconHz: 1e5, UplinkCN0dB: beaconCN0dB + overDB, LEILA: true, Seed: 1,
	})
	must(t, err)
	speak, inFlight := sideband(transponder.Voice(1, watchHz), 10), make([]complex64, delaySeconds*watchHz)
	n.echo.BeginAudio(true, 1)
	var levelDB float64
	for ; n.Seconds < 7; n.Seconds += 0.02 {
		levelDB = n.echo.LevelDB(0, 0.02)
		for _, v := range speak() {
			inFlight = append(inFlight, dsp.Scale(v, float32(math.Sqrt(dsp.FromDB(levelDB)))))
		}
		n.echo.HearSiren(sky.Process(nil, inFlight[:watchHz/50]), watchHz, 0)
		inFlight = inFlight[watchHz/50:]
	}
	n.events = n.Events()
	if level := n.status().Level; levelDB != -3 || len(n.notices("LEILA")) != 1 || !strings.Contains(level.Holding(), "LEILA") {
		t.Errorf("at %g dB, with %+v and %v", levelDB, level, n.events)
	}
}

func TestASirenIsHeededOnlyAroundOurOwnTransmission(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var phase, samples float64
		watch := &skyWatch{others: []func() []complex64{func() (x []complex64) {
			for range watchHz / 50 {
				phase += 2 * math.Pi * 210 * float64(int(samples/(0.2*watchHz))%2) / watchHz
				x, samples = append(x, dsp.Scale(dsp.Phasor(phase), modem.Amplitude)), samples+1
			}
			return x
		}}}
		b := onTheDish(t, simulated.DishConfig{CN0dB: beaconCN0dB - 1, Others: watch.pass}, func(*settings.Settings) {})
		watch.start()
		if time.Sleep(2700 * time.Millisecond); len(b.notices("LEILA")) != 0 {
			t.Error("another's siren was heeded")
		}
		_, err := b.Chat("too loud")
		must(t, err)
		time.Sleep(2700 * time.Millisecond)
		if level := b.Status().Level; len(b.notices("LEILA")) != 1 || level.LoweredDB < 3 {
			t.Errorf("%+v, and %v", level, seen[event.Notice](b))
		}
	})
}
