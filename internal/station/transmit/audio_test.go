package transmit

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/dsp/ssb/ssbtest"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	audioHz, deviceHz = 6000, 3000
	block             = 20 * time.Millisecond
	blockSamples      = audioHz * AudioBlockSeconds
)

// device is a radio.Prompt that plays by a clock of its own. Its rig's samples include the gaps that it has left.
type device struct {
	*rig
	fastPPM float64
	queue   time.Duration
	began   time.Time
	gaps    int
}

func (d *device) Format() radio.Format          { return radio.Format{RateHz: deviceHz} }
func (d *device) SetQueue(length time.Duration) { d.queue = length }

func (d *device) timeOf(sample int) time.Time {
	return d.began.Add(time.Duration(float64(sample) / (deviceHz * (1 + d.fastPPM/1e6)) * float64(time.Second)))
}

func (d *device) Write(samples []complex64) error {
	if d.began.IsZero() {
		d.began = time.Now()
	}
	if dry := time.Since(d.timeOf(len(d.samples))); dry > 0 {
		d.samples, d.gaps = append(d.samples, make([]complex64, int(dry.Seconds()*deviceHz))...), d.gaps+1
	}
	err := d.rig.Write(samples)
	time.Sleep(time.Until(d.timeOf(len(d.samples))) - d.queue)
	return err
}

func (d *device) Drain() error {
	time.Sleep(time.Until(d.timeOf(len(d.samples))))
	return d.rig.Drain()
}

// onsets returns when each sound began that followed half a second of silence.
func (d *device) onsets() (times []time.Time) {
	quiet := deviceHz
	for i, v := range d.samples {
		if quiet++; dsp.Power(v) > modem.Amplitude*modem.Amplitude/4 {
			if quiet > deviceHz/2 {
				times = append(times, d.timeOf(i))
			}
			quiet = 0
		}
	}
	return times
}

// onDevice runs a test on a clock that never waits.
func onDevice(t *testing.T, changes string, test func(*testing.T, *device, func(Audio, Hooks) error)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		d := &device{rig: &rig{}}
		test(t, d, func(job Audio, hooks Hooks) error {
			transmitter, setup := d.prepare(t.Context(), d, changes)
			return errors.Join(transmitter.Send(t.Context(), setup, hooks, job), transmitter.Close())
		})
	})
}

// toneBlock is of whole cycles.
var toneBlock = ssbtest.Tones(audioHz, AudioBlockSeconds, 1, 1000)

// speak is a microphone that hears a pip at each whole second. It holds back the blocks for which late is true.
func speak(feed *Feed, seconds int, late func(block int) bool) {
	defer feed.Close()
	var held [][]float32
	for i := range seconds * int(time.Second/block) {
		time.Sleep(block)
		heard := make([]float32, blockSamples)
		if i >= 50 && i%50 < 5 {
			heard = toneBlock
		}
		if held = append(held, heard); !late(i) {
			for _, samples := range held {
				feed.Put(samples, audioHz)
			}
			held = nil
		}
	}
}

func TestTheDelayOfSpeechHoldsWhateverTheClocksDo(t *testing.T) {
	never := func(int) bool { return false }
	for name, c := range map[string]struct {
		fastPPM float64
		late    func(int) bool
		gaps    int
		most    time.Duration
	}{
		"one clock":      {0, never, 0, 240 * time.Millisecond},
		"a fast device":  {5000, never, 0, 240 * time.Millisecond},
		"a slow device":  {-5000, never, 0, 240 * time.Millisecond},
		"sound in fours": {0, func(i int) bool { return i%4 != 3 }, 0, 280 * time.Millisecond},
		"hiccups":        {0, func(i int) bool { return i%250 >= 10 && i%250 < 35 }, 0, 240 * time.Millisecond},
	} {
		onDevice(t, "", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
			const seconds = 30
			feed, began := NewFeed(), time.Now()
			d.fastPPM = c.fastPPM
			go speak(feed, seconds, c.late)
			if err := send(Audio{Feed: feed, Config: ssb.Config{Speech: true}}, Hooks{}); err != nil {
				t.Fatal(name, err)
			}
			var delays []time.Duration
			for i, at := range d.onsets() {
				// The pip that follows a hiccup at once may be late.
				if name != "hiccups" || i%5 != 0 {
					delays = append(delays, at.Sub(began)-time.Duration(i+1)*time.Second)
				}
			}
			t.Logf("%s: %v to %v", name, slices.Min(delays), slices.Max(delays))
			if len(d.onsets()) != seconds-1 || slices.Max(delays) > c.most || d.gaps > c.gaps {
				t.Errorf("%s: %d gaps, and delays of %v", name, d.gaps, delays)
			}
		})
	}
}

// wantSteady checks that a signal is one tone at the data modes' mean power, with no frame, gap or splice.
func wantSteady(t *testing.T, signal []complex64, seconds float64) {
	t.Helper()
	from := slices.IndexFunc(signal, func(v complex64) bool { return dsp.Power(v) > 1e-3 })
	turn, steady := dsp.Phasor(2*math.Pi*(1000-ssb.CentreHz)/deviceHz), 0
	for i := from + deviceHz/10; dsp.Power(signal[i]-dsp.Mul(signal[i-1], turn)) < 1e-5; i++ {
		if steady++; math.Abs(float64(dsp.Power(signal[i]))/(modem.Amplitude*modem.Amplitude)-1) > 0.02 {
			break
		}
	}
	if got := float64(steady)/deviceHz + 0.1; math.Abs(got-seconds) > 0.03 {
		t.Errorf("from %.2f s on, it is steady for %.2f s, want %.2f", float64(from)/deviceHz, got, seconds)
	}
}

func TestAProgramsCardIsSentSampleForSample(t *testing.T) {
	for _, ppm := range []float64{-5000, 5000} {
		onDevice(t, "", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
			feed := NewFeed()
			d.fastPPM = ppm
			go func() {
				defer feed.Close()
				for range 15 * time.Second / block {
					time.Sleep(block)
					feed.Put(toneBlock, audioHz)
				}
			}()
			if err := send(Audio{Feed: feed}, Hooks{}); err != nil {
				t.Fatal(err)
			}
			wantSteady(t, d.samples, 15)
		})
	}
}

// answering returns an Asked job whose program has an answer for each request, and unkeys after so many.
func answering(requests int, answer func(request int) []float32) (Audio, Hooks) {
	feed, asked := NewFeed(), 0
	return Audio{Feed: feed, Asked: true}, Hooks{WantAudio: func() {
		if feed.Put(answer(asked), audioHz); asked+1 == requests {
			feed.Close()
		}
		asked++
	}}
}

func always(int) []float32 { return toneBlock }

func TestTheDeviceSetsAProgramsPaceAndNoCallSignFrameBreaksIn(t *testing.T) {
	onDevice(t, "frequency=10489.54M", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
		const seconds = 305
		d.fastPPM = -2000
		job, hooks := answering(seconds/AudioBlockSeconds, func(request int) []float32 {
			if ahead := time.Until(d.timeOf(request * deviceHz / 50)); ahead > programQueue {
				t.Fatalf("block %d is asked for %v ahead", request, ahead)
			}
			return toneBlock
		})
		hooks.Sent = func(modem.Frame, float64) { t.Error("a frame was sent") }
		if err := send(job, hooks); err != nil || d.steps() != "key write drain unkey" {
			t.Fatal(d.steps(), err)
		}
		wantSteady(t, d.samples, seconds)
	})
}

func TestAudioThatStopsComingUnkeysWithinASecond(t *testing.T) {
	for name, c := range map[string]struct {
		goodBlocks, oneIn int
		within            time.Duration
	}{"none at all": {0, 0, time.Second}, "it stops": {100, 0, time.Second}, "a trickle": {100, 7, 2 * time.Second}} {
		onDevice(t, "", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
			last := time.Now()
			err := send(answering(1000, func(request int) []float32 {
				if request < c.goodBlocks {
					last = time.Now()
				} else if c.oneIn == 0 || request%c.oneIn != 0 {
					return nil
				}
				return toneBlock
			}))
			after := d.at["unkey"].Sub(last)
			if t.Logf("%s: %v", name, after); !errors.Is(err, ErrNoAudio) || after > c.within {
				t.Errorf("%s: %v", name, err)
			}
		})
	}
	onDevice(t, "", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
		err := send(Audio{Feed: NewFeed(), Config: ssb.Config{Speech: true}}, Hooks{})
		if after := d.at["unkey"].Sub(d.at["key"]); !errors.Is(err, ErrNoAudio) || after > time.Second {
			t.Errorf("a dead microphone: %v after %v", err, after)
		}
	})
}

func TestAProgramThatMissesItsFirstRequestsIsAskedAgain(t *testing.T) {
	onDevice(t, "", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
		job, hooks := answering(50+askedBlocks, func(request int) []float32 {
			if request < askedBlocks {
				return nil
			}
			return toneBlock
		})
		if err := send(job, hooks); err != nil {
			t.Fatal(err)
		}
		wantSteady(t, d.samples, 1)
	})
}

func TestAudioEndsAtTheTimeLimit(t *testing.T) {
	onDevice(t, "transmit.limit_s=3", func(t *testing.T, d *device, send func(Audio, Hooks) error) {
		err := send(answering(500, always))
		if after := d.at["unkey"].Sub(d.at["key"]); !errors.Is(err, ErrTimeLimit) || after > 3200*time.Millisecond {
			t.Errorf("%v after %v", err, after)
		}
	})
}

func TestDataGetsItsLongQueueBack(t *testing.T) {
	onDevice(t, "", func(t *testing.T, d *device, _ func(Audio, Hooks) error) {
		transmitter, setup := d.prepare(t.Context(), d, "")
		job, hooks := answering(1, always)
		err := transmitter.Send(t.Context(), setup, hooks, job)
		audio := d.queue
		err = errors.Join(err, transmitter.Send(t.Context(), setup, Hooks{}, Program(func(*Writer) error { return nil })))
		if err = errors.Join(err, transmitter.Close()); err != nil || audio != programQueue || d.queue != 0 {
			t.Errorf("queues of %v and %v; %v", audio, d.queue, err)
		}
	})
}

func TestAFileTakesAProgramsAudioInRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		setup := Setup{Settings: changed("transmit.rate=8000")}
		setup.Transmit.Name = filepath.Join(t.TempDir(), "out.wav")
		transmitter, err := New(t.Context(), setup, func(event.Notice) {})
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		job, hooks := answering(500, always)
		if err := transmitter.Send(ctx, setup, hooks, job); !errors.Is(err, context.DeadlineExceeded) {
			t.Error(err)
		}
		closeErr := transmitter.Close()
		info, err := os.Stat(setup.Transmit.Name)
		if err = errors.Join(closeErr, err); err != nil {
			t.Fatal(err)
		}
		if seconds := float64(info.Size()) / 2 / 8000; math.Abs(seconds-2) > 0.15 {
			t.Errorf("it holds %.2f s", seconds)
		}
	})
}

func TestAFeedDropsWhatCannotBeSent(t *testing.T) {
	feed := NewFeed()
	for _, rateHz := range []float64{0, -8000, math.NaN(), math.Inf(1), 1e9, 100} {
		feed.Put(toneBlock, rateHz)
	}
	feed.Put(nil, 8000)
	feed.Put(toneBlock, audioHz)
	feed.Put(toneBlock, 8000)
	if got := feed.take(nil); got.puts != 1 || got.rateHz != audioHz || !slices.Equal(got.samples, toneBlock) {
		t.Errorf("%d blocks at %g Hz", got.puts, got.rateHz)
	}
	feed.Put(make([]float32, 10*audioHz), audioHz)
	feed.Put(toneBlock, audioHz)
	feed.Close()
	feed.Put(toneBlock, audioHz)
	if got := feed.take(nil); !got.closed || !slices.Equal(got.samples, toneBlock) {
		t.Errorf("after a flood, %d samples wait", len(got.samples))
	}
}
