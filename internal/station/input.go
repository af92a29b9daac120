package station

import (
	"cmp"
	"math"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const (
	// warningSeconds is the least input between two warnings of one kind.
	warningSeconds = 30
	// stallTime is longer than any device may be silent before it counts as lost.
	stallTime = 7 * time.Second
)

// input is the loop's side of the source and its channels.
type input struct {
	*loop
	// current is the latest, even if it has ended. It is nil if there is no source.
	current   *receive.Input
	recording bool
	// lostAt is when the latest input ended, or the station began without one. lostSeconds is how long all the
	// earlier outages have lasted.
	lostAt      time.Time
	lostSeconds float64
	// channels belongs to the worker of tune, and beacon and tracking are what that last said.
	channels      *channels.Set
	beacon        api.BeaconWatch
	tracking      bool
	watchesBeacon bool

	pace   api.Pace
	sound  sound
	taps   []*func(receive.Samples)
	reader *reader

	overruns       int64
	nextOverrun    float64 // in seconds of input
	stillTicks     int
	stillAtSeconds float64
}

func openInput(l *loop) (_ *input, err error) {
	in := &input{loop: l, sound: sound{loop: l}, pace: l.config.Pace, lostAt: time.Now(), tracking: l.config.Tracking}
	in.reader = &reader{loop: l}
	config := in.reader.inputConfig(l.core.Settings, in.tracking)
	in.recording = config.IsRecording()
	if config.Receive.Name != "" || config.OpenSource != nil {
		if in.current, err = receive.Open(config); err != nil {
			return nil, err
		}
	}
	in.channels = channels.New(in.current, config.Settings)
	state := &l.core.Input
	state.Listening, state.Live, state.Scans = in.current != nil, !in.recording, config.Scan != receive.NoScan
	in.look()
	return in, nil
}

// closeUnused is for a station that fails to start.
func (in *input) closeUnused() error {
	if in.current == nil {
		return nil
	}
	return in.current.Close()
}

// start begins to read, once ready is closed.
func (in *input) start(ready <-chan struct{}) {
	in.sound.start()
	in.settle()
	first := in.current
	in.spawn(func() { in.reader.run(first, ready) })
}

// look sets the station's clock, and all else that the policies know of the input.
func (in *input) look() {
	state := &in.core.Input
	if in.current != nil {
		state.Status = in.current.Status()
	}
	state.ZeroSeconds = in.lostSeconds
	if !state.Listening && state.Live {
		state.ZeroSeconds += time.Since(in.lostAt).Seconds()
	}
	in.core.Seconds = state.ZeroSeconds + state.Seconds
}

// take deals with a block of input.
func (in *input) take(b *block) {
	for _, samples := range b.channels {
		if samples.Channel == 0 {
			in.hearMain(samples)
		}
		for _, tap := range in.taps {
			(*tap)(samples)
		}
	}
	if t := in.core.current; t != nil && t.search != nil && !in.output.searching {
		t.search.Record(b.wide, in.core.FrequencyHz-in.core.Input.ZeroHz)
	}
	for _, e := range b.events {
		if frame, ok := e.(event.Frame); ok {
			e = in.core.hear(frame)
		}
		in.disk.unpack(e)
	}
	in.core.step()
	state := &in.core.Input
	in.disk.announceOverdue(state.Seconds)
	if state.Overruns > in.overruns && state.Seconds >= in.nextOverrun {
		in.overruns, in.nextOverrun = state.Overruns, state.Seconds+warningSeconds
		in.disk.unpack(event.Problemf("The input lost samples (overruns so far: %d).", state.Overruns))
	}
}

func (in *input) hearMain(samples receive.Samples) {
	in.core.echo.HearChannel(samples.Samples, samples.RateHz)
	in.followEcho(samples)
	// A recording that is racing by is not played.
	if in.paceInForce() != api.FlatOut || !in.playsFile() {
		in.sound.hear(samples)
	}
}

// ended follows the last block of an input.
func (in *input) ended() {
	in.core.Input.Listening, in.core.Input.Stalled, in.lostAt = false, false, time.Now()
	in.disk.announceOverdue(math.Inf(1))
	in.core.connection.Drop()
}

// attach takes an input that has come back, once it has the channels that the settings and the commands have left.
func (in *input) attach(next *receive.Input, openedWith settings.Settings, then func(error)) {
	var notices []event.Notice
	in.tune(func(set *channels.Set) (err error) {
		notices, err = set.Attach(next, openedWith)
		return err
	}, func(err error) {
		if err = cmp.Or(err, in.ctx.Err()); err == nil {
			in.current, in.lostSeconds, in.core.Input.Listening = next, in.core.Input.ZeroSeconds, true
			in.look()
		}
		for _, notice := range notices {
			in.core.Tell(notice)
		}
		then(err)
	})
}

// tune changes the channels on a worker, since that may move an SDR. It must be called in a turn.
func (in *input) tune(change func(*channels.Set) error, then func(error)) {
	listening := in.core.Input.Listening
	in.goAway(func() error {
		in.channels.SetListening(listening)
		return change(in.channels)
	}, func(err error) {
		in.beacon, in.tracking = in.channels.Beacon(), in.channels.Tracking()
		then(err)
	})
}

// atHome ends any visit to the multimedia beacon first. It must be called in a turn.
func (in *input) atHome(then func(error)) {
	if in.beacon.Visiting {
		in.tune((*channels.Set).EndVisit, then)
	} else {
		then(nil)
	}
}

// followBeacon must be called in a turn.
func (in *input) followBeacon(then func(error)) {
	watched, busy := in.watchesBeacon, in.core.busy()
	in.tune(func(set *channels.Set) error { return set.WatchBeacon(watched, busy) }, then)
}

// tick tells of a source that gives neither samples nor an error: a UDP port whose sender has stopped, or a driver
// that hangs.
func (in *input) tick() {
	state := &in.core.Input
	if in.watchesBeacon && state.Listening && !in.away {
		in.followBeacon(func(error) {}) // The status has any obstacle.
	}
	in.stillTicks++
	if state.Seconds != in.stillAtSeconds || !state.Listening || in.pace == api.Paused {
		in.stillAtSeconds, in.stillTicks = state.Seconds, 0
	}
	// A source that a test or the simulator supplies stands still whenever that does.
	stalled := in.stillTicks >= int(stallTime/tickInterval) && state.Live && in.core.Receive.Name != ""
	if stalled && !state.Stalled {
		in.core.Tell(event.Problemf("No samples have come for %.0f s. Waiting for them.", stallTime.Seconds()))
	} else if state.Stalled && !stalled {
		in.core.Tell(event.Notef("Input is back."))
	}
	state.Stalled = stalled
}

// settle tells the reader what the loop wants of it.
func (in *input) settle() {
	in.reader.pace.Store(int32(in.paceInForce()))
	in.reader.wantsSamples.Store(in.sound.wanted() || len(in.taps) > 0 || in.core.HasSink())
}

// playsFile is false for a pipe, which may well be live.
func (in *input) playsFile() bool { return in.recording && in.core.Input.TotalSeconds > 0 }

// paceInForce slows down a command that is to be heard, for it has no control of speed.
func (in *input) paceInForce() api.Pace {
	if in.pace == api.FlatOut && in.config.ListenOnly && in.sound.speaker != nil && in.playsFile() {
		return api.RealTime
	}
	return in.pace
}
