package station

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// output is the loop's side of the transmitter.
type output struct {
	*loop
	transmitter *transmit.Transmitter
	microphone  microphone
	// searching is set while a worker looks for the echo of the core's search.
	searching   bool
	stopsHeeded uint64

	// Stop uses these, from any goroutine. cutOff ends the latest transmission or search.
	stops   atomic.Uint64
	cutOff  atomic.Pointer[context.CancelFunc]
	stopped chan struct{}
}

func openOutput(l *loop) (_ *output, err error) {
	o := &output{loop: l, microphone: microphone{loop: l}, stopped: make(chan struct{}, 1)}
	notify := func(n event.Notice) { l.post(func() { l.core.Tell(n) }) }
	if o.transmitter, err = transmit.New(l.ctx, l.core.Setup, notify); err != nil {
		return nil, err
	}
	if err := o.transmitter.Probe(l.core.Setup); err != nil {
		return nil, errors.Join(err, o.transmitter.Close())
	}
	o.microphone.openFirst()
	return o, nil
}

// stop silences the transmitter by itself, and leaves the rest to heedStop.
func (o *output) stop() {
	o.stops.Add(1)
	if cutOff := o.cutOff.Load(); cutOff != nil {
		(*cutOff)()
	}
	if o.transmitter.Stuck() {
		o.transmitter.RetryNow()
	}
	select {
	case o.stopped <- struct{}{}:
	default:
	}
}

// heedStop precedes all else that the loop does.
func (o *output) heedStop() {
	if stops := o.stops.Load(); stops != o.stopsHeeded {
		o.stopsHeeded = stops
		o.core.stop()
	}
}

// stoppable returns the context of a transmission or a search.
func (o *output) stoppable() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(o.ctx)
	o.cutOff.Store(&cancel)
	if o.stops.Load() != o.stopsHeeded {
		cancel() // That Stop came too early to see this.
	}
	return ctx, cancel
}

func (o *output) settle() {
	o.microphone.settle()
	if o.core.mustStop() {
		(*o.cutOff.Load())()
	}
	switch ready, err := o.core.searchState(); {
	case o.searching:
	case err != nil:
		o.core.found(echo.Found{}, err)
	case ready:
		o.search(o.core.current.search)
	}
	if o.ctx.Err() != nil {
		return
	}
	if next := o.core.begin(); next != nil {
		o.transmit(next)
	}
}

func (o *output) transmit(t *transmission) {
	ctx, cancel := o.stoppable()
	o.spawn(func() {
		defer cancel()
		for _, mode := range t.modes {
			mode.Prepare()
		}
		err := o.transmitter.Send(ctx, t.setup, o.hooks(), t.job)
		o.call(func() { o.core.ended(err, o.transmitter.Stuck()) })
	})
}

func (o *output) search(search *echo.Search) {
	ctx, cancel := o.stoppable()
	o.searching = true
	o.spawn(func() {
		defer cancel()
		found, err := search.Run(ctx)
		o.call(func() {
			o.searching = false
			o.core.found(found, err)
		})
	})
}

// hooks let the core steer a transmission.
func (o *output) hooks() transmit.Hooks {
	tracker := o.core.echo
	return transmit.Hooks{
		Next: func(elapsed time.Duration) (frame modem.Frame, ok bool) {
			o.call(func() { frame, ok = o.core.nextFrame(elapsed) })
			return frame, ok
		},
		GainDB: func() (gainDB *float64) {
			o.call(func() { gainDB = o.core.Transmit.GainDB })
			return gainDB
		},
		LevelDB: func(riseDB, seconds float64) (levelDB float64) {
			o.call(func() { levelDB = tracker.LevelDB(riseDB, seconds) })
			return levelDB
		},
		UplinkErrorHz: func(seconds float64) (hz float64) {
			o.call(func() { hz = tracker.UplinkErrorHz(seconds) })
			return hz
		},
		WantAudio: func() { o.call(o.core.wantAudio) },
		Signal:    func(baseband []complex64, rateHz float64) { o.call(func() { tracker.SentSignal(baseband, rateHz) }) },
		Sent:      func(frame modem.Frame, seconds float64) { o.call(func() { tracker.SentFrame(frame, seconds) }) },
	}
}
