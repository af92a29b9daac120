// Package loopback tests a cable, or a whole radio path, by sending frames through
// it and counting what comes back.
package loopback

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const (
	// settleTime lets the input get going, and echoTime lets the last frame come
	// back through a satellite and the buffers on the way.
	settleTime = 300 * time.Millisecond
	echoTime   = 3 * time.Second
)

// Config describes a test.
type Config struct {
	Transmit transmit.Setup
	Receive  receive.Config
	Length   time.Duration
	// Progress, unless nil, is called after each frame that is sent.
	Progress func(sent, total int)
	// Notify is told of trouble with the transmitter.
	Notify func(event.Notice)
}

// Result is the outcome of a test.
type Result struct {
	// Sent and Received count frames. Heard includes those that did not decode.
	Sent, Received, Heard int
	// These describe the frames heard, and are NaN if there were none. MERdB is
	// from their mean error, and OffsetHz is from where they were sent.
	MERdB, ClockPPM, OffsetHz float64
	Mirrored                  bool
	// PeakDB is the input's greatest level against full scale, and Clipped the
	// greatest share of samples at full scale in any quarter of a second.
	PeakDB, Clipped float64
	Overruns        int64
	Mode            *modem.Mode
}

// test is a test under way.
type test struct {
	Config
	mode   *modem.Mode
	seed   [32]byte // of the payloads, so that only this run's frames count
	frames int
	sentHz float64

	mu              sync.Mutex
	result          Result
	noise, ppm, hz  float64 // sums over the frames heard
	lastHasReturned chan struct{}
}

// Run sends for the given length while it listens. When ctx ends, it returns what
// it has counted, with no error. A file is first written and then read.
func Run(ctx context.Context, config Config) (_ Result, err error) {
	mode := config.Transmit.FixedMode()
	t := &test{Config: config, mode: mode, lastHasReturned: make(chan struct{})}
	t.frames = max(int(math.Round(config.Length.Seconds()/mode.FrameSeconds)), 1)
	t.result = Result{Mode: mode, PeakDB: receive.SilenceDB}
	for i := range t.seed {
		t.seed[i] = byte(rand.Uint32())
	}
	if protocols.Traits(mode).Foreign {
		t.Receive.Receive.Mode = mode.Name
	}
	if !t.Transmit.OnRadio() {
		t.Transmit.Transmit.Limit = max(t.Transmit.Transmit.Limit, config.Length+time.Minute)
	}
	if err := t.Transmit.Check(config.Length); err != nil {
		return Result{}, err
	}
	if t.Transmit.OpenSink == nil && radio.KindOf(t.Transmit.Transmit.Name) == radio.File {
		if radio.KindOf(t.Receive.Receive.Name) != radio.File {
			return Result{}, fmt.Errorf("%w into a file for a live source to hear: name two devices, or the file twice",
				transmit.ErrRefused)
		}
		err = t.inTurn(ctx)
	} else {
		err = t.together(ctx)
	}
	if errors.Is(err, context.Canceled) {
		err = nil
	}
	heard := float64(t.result.Heard)
	t.result.MERdB, t.result.ClockPPM, t.result.OffsetHz = dsp.DB(heard/t.noise), t.ppm/heard, t.hz/heard-t.sentHz
	return t.result, err
}

func (t *test) inTurn(ctx context.Context) error {
	if err := t.send(ctx); err != nil {
		return err
	}
	input, err := receive.Open(t.Receive)
	if err != nil {
		return err
	}
	return t.listen(ctx, input)
}

func (t *test) together(ctx context.Context) error {
	input, err := receive.Open(t.Receive)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	listened := make(chan error, 1)
	go func() {
		defer cancel() // With the input gone, there is no point in sending.
		listened <- t.listen(ctx, input)
	}()
	wait := func(length time.Duration) {
		select {
		case <-time.After(length):
		case <-t.lastHasReturned:
		case <-ctx.Done():
		}
	}
	wait(settleTime)
	if err = t.send(ctx); err == nil {
		wait(echoTime)
	}
	cancel()
	if listenErr := <-listened; listenErr != nil {
		return listenErr
	}
	return err
}

// frame returns one of the test's, counted from 1.
func (t *test) frame(n int) modem.Frame {
	frame := protocols.Of(t.mode).TestFrame(t.mode, t.seed, n)
	frame.Last = n == t.frames
	return frame
}

// identify tells whether a decoded frame is one of the test's, and if so whether it is the last.
func (t *test) identify(heard modem.Frame) (ours, last bool) {
	p := protocols.Of(t.mode)
	n := p.TestNumber(heard.Payload)
	last = heard.Last
	if !p.Traits().Numbered {
		last = n == t.frames
	}
	return bytes.Equal(heard.Payload, t.frame(n).Payload), last
}

func (t *test) send(ctx context.Context) error {
	transmitter, err := transmit.New(ctx, t.Transmit, t.Notify)
	if err != nil {
		return err
	}
	err = transmitter.Send(ctx, t.Transmit, transmit.Hooks{}, transmit.Program(func(w *transmit.Writer) error {
		if !radio.KindOf(t.Transmit.Transmit.Name).IsSDR() {
			t.sentHz = w.CentreHz()
		}
		for n := 1; n <= t.frames; n++ {
			if err := w.Frame(t.frame(n)); err != nil {
				return err
			}
			t.mu.Lock()
			t.result.Sent = n
			t.mu.Unlock()
			if t.Progress != nil {
				t.Progress(n, t.frames)
			}
		}
		return nil
	}))
	return errors.Join(err, transmitter.Close())
}

// listen counts frames until the input or ctx ends, and closes the input.
func (t *test) listen(ctx context.Context, input *receive.Input) error {
	defer input.Interrupt()
	defer context.AfterFunc(ctx, input.Interrupt)()
	returned := sync.OnceFunc(func() { close(t.lastHasReturned) })
	for {
		events, err := input.Step()
		status := input.Status()
		t.mu.Lock()
		r := &t.result
		r.PeakDB, r.Clipped = max(r.PeakDB, status.Level.PeakDB), max(r.Clipped, status.Level.Clipped)
		r.Overruns = status.Overruns
		for _, e := range events {
			frame, ok := e.(event.Frame)
			if !ok {
				continue
			}
			ours, last := t.identify(frame.Frame)
			if frame.Decoded && !ours {
				continue
			}
			r.Heard, r.Mirrored = r.Heard+1, frame.Mirrored
			t.noise, t.ppm, t.hz = t.noise+dsp.FromDB(-frame.MERdB), t.ppm+frame.ClockPPM, t.hz+status.Signal.OffsetHz
			if frame.Decoded {
				r.Received++
			}
			if ours && last {
				returned()
			}
		}
		t.mu.Unlock()
		if errors.Is(err, io.EOF) || err != nil && ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
	}
}
