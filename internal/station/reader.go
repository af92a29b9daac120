package station

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const reopenInterval = time.Second

// reader is the worker that reads the source and runs its receivers. It hands the loop one block at a time, and
// waits for a device that is lost to come back.
type reader struct {
	loop *loop
	// The loop sets these.
	pace         atomic.Int32
	wantsSamples atomic.Bool

	block  block
	outage outage
	// playStart is when a recording that plays in real time would have begun.
	playStart time.Time
}

// block is what has come of one read. Its samples last until the next.
type block struct {
	events   []event.Event
	wide     []complex64
	channels []receive.Samples
}

func (r *reader) inputConfig(s settings.Settings, tracking bool) receive.Config {
	c := &r.loop.config
	return receive.Config{
		Settings: s, OpenSource: c.OpenSource, Stdin: c.Stdin, Seconds: c.Seconds, FromSeconds: c.FromSeconds,
		StartTime: c.StartTime, Scan: c.Scan, AllStations: !c.ListenOnly, ChannelTap: r.keepChannel,
		NoDoppler: c.NoDoppler, Tracking: tracking,
		Tap: func(samples []complex64, format radio.Format) {
			if r.block.wide = samples; c.Tap != nil {
				c.Tap(samples, format)
			}
		},
	}
}

// keepChannel copies the samples, which a change of tuning may reuse before the loop has seen them.
func (r *reader) keepChannel(samples receive.Samples) {
	if !r.wantsSamples.Load() {
		return
	}
	n := len(r.block.channels)
	r.block.channels = slices.Grow(r.block.channels, 1)[:n+1]
	samples.Samples = append(r.block.channels[n].Samples[:0], samples.Samples...)
	r.block.channels[n] = samples
}

// run listens until the station closes or the input ends.
func (r *reader) run(source *receive.Input, ready <-chan struct{}) {
	l := r.loop
	select {
	case <-ready:
	case <-l.ctx.Done():
	}
	for source != nil {
		err := r.listen(source)
		last := source.Status()
		closeErr := source.Close()
		l.call(l.input.ended)
		if closeErr != nil {
			r.tell(event.Failuref("Recording stopped: %v", closeErr))
		}
		switch limit := l.config.Seconds; {
		case l.ctx.Err() != nil:
			return
		case l.input.recording || l.config.EndIfLost || limit > 0 && last.Seconds >= limit:
			if errors.Is(err, io.EOF) {
				err = nil
			}
			r.tell(event.End{Err: err})
			return
		}
		r.outage.fail(err, r.tell)
		if last.Recording != "" {
			r.tell(event.Problemf("The recording %s has ended.", last.Recording))
		}
		source = r.reopen(last)
	}
}

// tell keeps an event's place among the frames.
func (r *reader) tell(e event.Event) { r.loop.post(func() { r.loop.disk.unpack(e) }) }

func (r *reader) listen(source *receive.Input) error {
	l, b := r.loop, &r.block
	take := func() { l.input.take(b) }
	for {
		if l.input.recording {
			l.disk.queue.AwaitRoom()
		}
		r.keepPace(source.Status().Seconds)
		if l.ctx.Err() != nil && source.Status().Seconds == 0 {
			return l.ctx.Err() // It was closed before it began, and so leaves no recording.
		}
		var err error
		b.channels = b.channels[:0]
		if b.events, err = source.Step(); err == nil {
			r.outage.end(r.tell)
		}
		// Most blocks of a recording bring nothing, and one that races by would spend its time on handing them over.
		if !l.input.recording || len(b.events) > 0 || len(b.channels) > 0 || l.disk.holdsFiles.Load() {
			l.call(take)
		}
		if err != nil {
			return err
		}
	}
}

// keepPace waits until the input after so many seconds is due.
func (r *reader) keepPace(seconds float64) {
	const pausePoll, maxCatchUp = 40 * time.Millisecond, 250 * time.Millisecond
	played := time.Duration(seconds * float64(time.Second))
	for {
		pace := api.Pace(r.pace.Load())
		if pace != api.RealTime || time.Since(r.playStart) > played+maxCatchUp {
			r.playStart = time.Now().Add(-played)
		}
		if pace == api.RealTime {
			r.loop.sleep(played - time.Since(r.playStart))
		}
		if pace != api.Paused || !r.loop.sleep(pausePoll) {
			return
		}
	}
}

// reopen returns the input once it is back, or nil if the station closes first.
func (r *reader) reopen(lost receive.Status) *receive.Input {
	l := r.loop
	for l.sleep(reopenInterval) {
		var config receive.Config
		l.call(func() { config = r.inputConfig(l.core.Settings, l.input.tracking) })
		config.After = &lost
		source, err := receive.Open(config)
		if err == nil {
			attached := make(chan error, 1)
			l.turns <- func() { l.input.attach(source, config.Settings, func(err error) { attached <- err }) }
			if err = <-attached; err == nil {
				return source
			}
			err = errors.Join(err, source.Close())
		}
		if l.ctx.Err() == nil {
			r.outage.fail(err, r.tell)
		}
	}
	return nil
}
