package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/event"
)

// request is a command on its way through the loop.
type request struct {
	*loop
	ctx context.Context
	// stops counts the Stops before it was given.
	stops    uint64
	outcomes chan outcome
}

type outcome struct {
	reply api.Reply
	err   error
}

// submit hands the loop a command, and waits for its outcome.
func (l *loop) submit(ctx context.Context, command api.Command) (api.Reply, error) {
	r := &request{loop: l, ctx: ctx, stops: l.output.stops.Load(), outcomes: make(chan outcome, 1)}
	queue := l.turns
	switch command.(type) {
	case api.Cancel, api.SetPace, api.Monitor, api.Record, api.Unkey, api.Audio,
		api.Claim, api.Listen, api.Write, api.Backlog, api.Consumed, api.CaughtUp, api.Disconnect, api.Abort:
		queue = l.calls // These start nothing and tune nothing, so a slow device must not hold them up.
	}
	select {
	case queue <- func() { r.do(command) }:
	case <-ctx.Done():
		return api.Reply{}, ctx.Err()
	case <-l.done:
		return api.Reply{}, api.ErrClosed
	}
	o := <-r.outcomes
	return o.reply, o.err
}

// reply must be called once for each request.
func (r *request) reply(reply api.Reply, err error) { r.outcomes <- outcome{reply, err} }

func (r *request) finish(err error) { r.reply(api.Reply{}, err) }

func (r *request) do(command api.Command) {
	if r.loop.ctx.Err() != nil {
		r.finish(api.ErrClosed)
		return
	}
	switch c := command.(type) {
	case api.Sending:
		r.send(func() (api.Reply, error) { return r.core.send(c) })
	case api.Ask:
		r.send(func() (api.Reply, error) { return r.core.ask(c) })
	case api.SendHeld:
		r.sendHeld()
	case api.MoveToFree:
		r.moveToFree(c)
	case api.Host:
		r.host(c)
	case api.Unkey:
		r.core.unkey(c)
		r.finish(nil)
	case api.Audio:
		r.core.feed(c)
		r.finish(nil)
	case api.Cancel:
		r.cancelFile(c.ID)
	case api.Set:
		r.set([]api.Set{c}, r.finish)
	case api.SetAll:
		r.set(c.Sets, r.finish)
	default:
		r.doForInput(command)
	}
}

// send first brings the receiver back from the multimedia beacon, so that nobody transmits where they cannot hear.
func (r *request) send(queue func() (api.Reply, error)) {
	if r.input.tracking {
		r.finish(api.ErrTracking)
		return
	}
	r.input.atHome(func(err error) {
		if err = cmp.Or(err, r.ctx.Err()); err == nil && r.stops != r.output.stopsHeeded {
			err = api.ErrStopped
		}
		if err != nil {
			r.finish(err)
			return
		}
		wasIdle := r.core.connection.Idle()
		r.reply(queue())
		if wasIdle && !r.core.connection.Idle() {
			r.prepareConnections()
		}
	})
}

func (r *request) sendHeld() {
	if len(r.core.held) == 0 {
		r.finish(errors.New("nothing is waiting for the channel"))
		return
	}
	r.send(r.core.sendHeld)
}

func (r *request) moveToFree(move api.MoveToFree) {
	set, err := r.core.freeChannel(move)
	if err != nil {
		r.finish(err)
		return
	}
	r.set([]api.Set{set}, func(err error) {
		if err != nil {
			r.finish(err)
			return
		}
		r.send(r.core.sendHeldIfClear)
	})
}

func (r *request) host(command api.Host) {
	do := func() (api.Reply, error) { return r.core.connection.Do(command) }
	switch command.(type) {
	case api.Connect, api.SendCQ:
		r.send(do)
		return
	case api.Abort:
		// The station's time is its input's, which falls behind on a busy computer.
		at := r.core.Now()
		time.AfterFunc(arq.QuitTime, func() { r.post(func() { r.core.connection.EnforceAbort(at) }) })
	}
	r.reply(do())
}

func (r *request) cancelFile(id link.ID) {
	if !r.core.outbox.Cancel(id) {
		r.finish(errors.New("that file is no longer going out"))
		return
	}
	r.finish(nil)
}

// set changes settings once the input has taken them, or a new mode's code is ready.
func (r *request) set(sets []api.Set, then func(error)) {
	next, retunes, err := r.core.checkSet(sets...)
	apply := func(err error) {
		r.core.Retuning = false
		if err == nil {
			err = r.core.set(sets...)
		}
		then(err)
	}
	switch {
	case err == nil && retunes:
		r.core.Retuning = true
		r.input.tune(func(c *channels.Set) error { return c.Retune(next) }, apply)
	case err == nil && next.Mode != r.core.Mode && r.core.transmitterBusy():
		r.goAway(func() error { next.FixedMode().Prepare(); return nil }, apply)
	default:
		apply(err)
	}
}

func (r *request) doForInput(command api.Command) {
	in := r.input
	switch c := command.(type) {
	case api.AddChannel:
		var added api.Reply
		in.tune(func(set *channels.Set) (err error) {
			added.Channel, err = set.Add(c)
			return err
		}, func(err error) { r.reply(added, err) })
	case api.RemoveChannel:
		in.tune(func(set *channels.Set) error { return set.Remove(c.Channel) }, r.finish)
	case api.Track:
		r.track(c.Targets)
	case api.EndTrack:
		r.endTrack()
	case api.WatchBeacon:
		in.watchesBeacon = c.On
		in.followBeacon(r.finish)
	case api.Record:
		r.record(c.Path)
	case api.Monitor:
		in.sound.play(c)
		r.output.microphone.loudspeaker = c.Card
		r.finish(nil)
	case api.SetPace:
		in.pace = c.Pace
		r.finish(nil)
	default:
		r.finish(fmt.Errorf("%T is no command", command))
	}
}

func (r *request) track(targets []api.Target) {
	if r.core.busy() {
		r.finish(errors.New("satellites cannot be tracked during a transmission or a connection"))
		return
	}
	var tracked api.Reply
	r.input.tune(func(set *channels.Set) (err error) {
		tracked.Channels, err = set.Track(targets)
		return err
	}, func(err error) { r.reply(tracked, err) })
}

func (r *request) endTrack() {
	var notices []event.Notice
	r.input.tune(func(set *channels.Set) (err error) {
		notices, err = set.EndTrack()
		return err
	}, func(err error) {
		for _, notice := range notices {
			r.core.Tell(notice)
		}
		r.finish(err)
	})
}

// record takes no turn, for to end a recording waits for the disk.
func (r *request) record(path string) {
	source := r.input.current
	if !r.core.Input.Listening {
		r.finish(errors.New("there is no input to record"))
		return
	}
	r.spawn(func() { r.finish(source.Record(path)) })
}
