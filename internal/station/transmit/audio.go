package transmit

import (
	"context"
	"errors"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// So much may wait in the device. Speech must not be late, while a gap spoils a program's signal.
	speechQueue, programQueue = 120 * time.Millisecond, 300 * time.Millisecond
	// AudioBlockSeconds is what a program is asked for at a time. It is asked for askedBlocks ahead.
	AudioBlockSeconds, askedBlocks = 0.02, 4
	// Silence is sent in the place of audio that is late. With stallTime more of that than of audio, the job ends.
	stallTime = 600 * time.Millisecond
)

// ErrNoAudio ends a transmission whose audio has stopped coming.
var ErrNoAudio = errors.New("its audio stopped coming")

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

func (a Audio) queue() time.Duration {
	if a.Speech {
		return speechQueue
	}
	return programQueue
}

// Send implements Job.
func (a Audio) Send(w *Writer) error {
	s := audioSender{Audio: a, w: w, began: time.Now()}
	if !a.Asked && w.setup.live() {
		// The device needs something in hand, as this audio comes no faster than it goes.
		if err := w.silence(max(a.queue()-w.Elapsed(), 0)); err != nil {
			return err
		}
		if a.Speech {
			a.Feed.take(nil) // What was said while the transmitter came up would delay all the rest.
			_, prompt := w.sink.(radio.Prompt)
			s.trimmer = &trimmer{fills: prompt}
		}
	}
	for !s.latest.closed {
		if err := s.step(); err != nil {
			return err
		}
	}
	if s.exciter == nil {
		return nil
	}
	return s.write(s.exciter.Flush(s.baseband[:0]))
}

type audioSender struct {
	Audio
	w       *Writer
	began   time.Time
	exciter *ssb.Exciter // nil until the first audio tells its rate
	trimmer *trimmer     // nil if every sample is to go out
	latest  taken
	// asked blocks have had no answer yet.
	asked int
	// missing is the silence that has stood in for audio, less the audio since.
	missing  time.Duration
	baseband []complex64
}

// step sends the audio that there is, or silence if none comes before the device would run dry.
func (s *audioSender) step() error {
	if err := s.ask(); err != nil {
		return err
	}
	patience := s.queue() * 3 / 4
	s.latest = s.Feed.take(s.latest.samples)
	waited := s.latest.puts == 0 && !s.latest.closed
	if waited {
		if err := s.wait(s.Feed.news, patience); err != nil {
			return err
		}
		s.latest = s.Feed.take(s.latest.samples)
	}
	audio, rateHz := s.latest.samples, s.latest.rateHz
	switch {
	case len(audio) > 0:
		s.asked = max(s.asked-s.latest.puts, 0)
		s.missing = max(s.missing-time.Duration(float64(len(audio))/rateHz*float64(time.Second)), 0)
		if s.trimmer != nil {
			audio = s.trimmer.trim(audio, rateHz, waited)
		}
		return s.send(audio)
	case s.latest.closed:
		return nil
	}
	s.asked, s.missing = 0, s.missing+patience // Those requests may have been lost.
	switch {
	case s.missing >= stallTime:
		return ErrNoAudio
	case s.exciter == nil:
		return s.w.silence(patience)
	}
	return s.send(make([]float32, int(patience.Seconds()*rateHz)))
}

func (s *audioSender) ask() error {
	if !s.Asked {
		return nil
	}
	if !s.w.setup.live() { // A file has no pace of its own, and would take audio as fast as it can be made.
		if err := s.wait(nil, s.w.Elapsed()-time.Since(s.began)); err != nil {
			return err
		}
	}
	for ; s.asked < askedBlocks; s.asked++ {
		s.w.hooks.WantAudio()
	}
	return nil
}

func (s *audioSender) wait(news <-chan struct{}, atMost time.Duration) error {
	select {
	case <-news:
	case <-time.After(atMost):
	case <-s.w.ctx.Done():
	}
	return context.Cause(s.w.ctx)
}

func (s *audioSender) send(audio []float32) error {
	if s.exciter == nil {
		s.AudioHz, s.OutHz = s.latest.rateHz, s.w.RateHz()
		s.exciter = ssb.NewExciter(s.Config)
	}
	return s.write(s.exciter.Process(s.baseband[:0], audio))
}

func (s *audioSender) write(baseband []complex64) error {
	s.baseband = baseband
	for i, v := range baseband {
		baseband[i] = dsp.Scale(v, modem.Amplitude)
	}
	return s.w.Signal(baseband)
}
