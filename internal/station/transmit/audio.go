package transmit

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// audioQueue is how much may wait in the device, where data has far more.
	audioQueue = 120 * time.Millisecond
	// AudioBlockSeconds is what a program is asked for at a time. It is asked for askedBlocks ahead.
	AudioBlockSeconds, askedBlocks = 0.02, 4
	// Audio that is late by lateTime has silence sent in its place, and after stallTime the transmission ends.
	lateTime, stallTime = audioQueue * 3 / 4, 600 * time.Millisecond
	// maxFeedSeconds of audio may wait. More is dropped.
	maxFeedSeconds = 1
)

// ErrNoAudio ends a transmission whose audio has stopped coming.
var ErrNoAudio = errors.New("its audio stopped coming")

// Feed carries audio to an Audio job. It is safe for concurrent use, and Put never waits.
type Feed struct {
	mu      sync.Mutex
	samples []float32
	rateHz  float64
	// puts counts those since the last take.
	puts   int
	closed bool
	news   chan struct{}
}

// NewFeed returns an empty one.
func NewFeed() *Feed { return &Feed{news: make(chan struct{}, 1)} }

// Put adds a copy of some audio. It drops any that comes after Close, or at another rate than the first.
func (f *Feed) Put(samples []float32, rateHz float64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.rateHz == 0 && rateHz >= ssb.MinRateHz {
		f.rateHz = rateHz
	}
	if !f.closed && rateHz == f.rateHz && float64(len(f.samples)+len(samples)) <= maxFeedSeconds*rateHz {
		f.samples, f.puts = append(f.samples, samples...), f.puts+1
		f.wake()
	}
}

// Close ends the audio. What has been put still goes out.
func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	f.wake()
}

func (f *Feed) wake() {
	select {
	case f.news <- struct{}{}:
	default:
	}
}

// taken is all that a feed held.
type taken struct {
	samples []float32
	rateHz  float64
	puts    int
	closed  bool
}

func (f *Feed) take(dst []float32) taken {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := taken{append(dst[:0], f.samples...), f.rateHz, f.puts, f.closed}
	f.samples, f.puts = f.samples[:0], 0
	return t
}

// Audio is a job of single sideband, from a microphone or from another program.
type Audio struct {
	// Config lacks only its rates.
	ssb.Config
	Feed *Feed
	// Asked is set if the audio comes only when Hooks.WantAudio asks for it. The device then sets the pace.
	Asked bool
}

// WidthHz implements Job.
func (Audio) WidthHz() float64 { return ssb.WidthHz }

// Identify implements Job. The audio must bear the call sign: a frame ahead of it would spoil FT8's timing.
func (Audio) Identify(*Writer) error { return nil }

// Send implements Job.
func (a Audio) Send(w *Writer) error {
	if a.Speech {
		a.Feed.take(nil) // What was said while the transmitter came up would delay all the rest.
	}
	// The device needs something in hand, as audio comes no faster than it goes.
	if err := w.silence(max(audioQueue-w.Elapsed(), 0)); err != nil {
		return err
	}
	s := audioSender{Audio: a, w: w, heard: time.Now()}
	timer := time.NewTimer(lateTime)
	defer timer.Stop()
	for {
		for ; a.Asked && s.asked < askedBlocks; s.asked++ {
			w.hooks.WantAudio()
		}
		timer.Reset(lateTime)
		late := false
		select {
		case <-a.Feed.news:
		case <-timer.C:
			late = true
		case <-w.ctx.Done():
			return context.Cause(w.ctx)
		}
		if done, err := s.step(late); done || err != nil {
			return err
		}
	}
}

type audioSender struct {
	Audio
	w       *Writer
	exciter *ssb.Exciter // nil until the first audio tells its rate
	latest  taken
	// asked blocks have had no answer yet, and the last came at heard.
	asked    int
	heard    time.Time
	baseband []complex64
}

func (s *audioSender) step(late bool) (done bool, _ error) {
	got := s.Feed.take(s.latest.samples)
	s.latest, s.asked = got, max(s.asked-got.puts, 0)
	switch {
	case got.puts > 0:
		if s.exciter == nil {
			s.AudioHz, s.OutHz = got.rateHz, s.w.RateHz()
			s.exciter = ssb.NewExciter(s.Config)
		}
		err := s.send(s.exciter.Process(s.baseband[:0], got.samples))
		if s.heard = time.Now(); err != nil || !got.closed {
			return false, err
		}
	case got.closed:
	case !late:
		return false, nil
	case time.Since(s.heard) > stallTime:
		return true, ErrNoAudio
	case s.exciter == nil:
		s.asked = max(s.asked-1, 0)
		return false, s.w.silence(lateTime)
	default:
		s.asked = max(s.asked-1, 0) // That request may have been lost.
		return false, s.send(s.exciter.Process(s.baseband[:0], make([]float32, int(lateTime.Seconds()*s.AudioHz))))
	}
	if s.exciter == nil {
		return true, nil
	}
	return true, s.send(s.exciter.Flush(s.baseband[:0]))
}

func (s *audioSender) send(baseband []complex64) error {
	s.baseband = baseband
	for i, v := range baseband {
		baseband[i] = dsp.Scale(v, modem.Amplitude)
	}
	return s.w.Signal(baseband)
}
