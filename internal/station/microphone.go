package station

import (
	"context"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// microphone is the worker that reads the audio to be sent. Its card stays open, since opening one would cut off
// the first word. What it hears is dropped unless a client has keyed.
type microphone struct {
	loop *loop
	// The loop sets feed.
	feed atomic.Pointer[transmit.Feed]
}

// start does nothing for a station that has no microphone, or cannot transmit.
func (m *microphone) start() {
	l := m.loop
	open, name := l.config.OpenMicrophone, l.core.Audio.In
	if !l.core.HasSink() || open == nil && name == "" {
		return
	}
	if open == nil {
		open = func() (radio.Source, error) { return endpoint.OpenSource(name, endpoint.Options{}) }
	}
	l.spawn(func() {
		for told := false; ; {
			opened, err := m.listen(open)
			if l.ctx.Err() != nil {
				return
			}
			if opened || !told {
				l.post(func() { l.core.Tell(event.Problemf("No sound to send (audio.in): %v. Trying again.", err)) })
			}
			told = true
			l.sleep(reopenInterval)
		}
	})
}

// listen reads until the card fails, or the station closes.
func (m *microphone) listen(open func() (radio.Source, error)) (opened bool, _ error) {
	l := m.loop
	source, err := open()
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithCancel(l.ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = source.Close() }) // That also ends a Read that is stuck.
	l.post(func() { l.core.HasMicrophone = true })
	defer l.post(func() { l.core.HasMicrophone = false })
	rateHz := source.Format().RateHz
	block := make([]complex64, int(transmit.AudioBlockSeconds*rateHz))
	audio := make([]float32, len(block))
	for {
		n, err := source.Read(block)
		if err != nil {
			return opened, err
		}
		opened = true
		if feed := m.feed.Load(); feed != nil {
			for i, v := range block[:n] {
				audio[i] = real(v)
			}
			feed.Put(audio[:n], rateHz)
		}
	}
}
