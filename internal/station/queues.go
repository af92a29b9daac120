package station

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/connect"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/inbox"
	"github.com/qomodem/qomodem/internal/station/worker"
)

// What is heard passes two queues, each with a worker behind it: the first leads to the link layers and the disk,
// the second to OnEvent. A recording waits for room in them. A live input cannot, and what finds none is lost.

// backlog is the length of each queue: about 40 minutes of one signal's frames, or 10 s of a full band's.
const backlog = 4096

// events hands each event to the subscribers, and queues it for OnEvent.
type events struct {
	subscribers []*func(event.Event)
	queue       *worker.Worker
	onEvent     func(event.Event)
	lossless    bool
	lost        atomic.Int64
}

func (q *events) publish(e event.Event) {
	for _, handle := range q.subscribers {
		(*handle)(e)
	}
	if q.onEvent == nil || event.ForPorts(e) {
		return
	}
	q.put(q.queue, e, func() {
		if n := q.lost.Swap(0); n > 0 {
			q.onEvent(event.Failuref("The output or the disk was too slow: %d events were lost.", n))
		}
		q.onEvent(e)
	})
}

// put queues the job for an event, or counts the event as lost. The last is never lost.
func (q *events) put(queue *worker.Worker, e event.Event, job func()) {
	if _, last := e.(event.End); last || q.lossless {
		queue.Force(job)
	} else if !queue.Offer(job) {
		q.lost.Add(1)
	}
}

// disk is the loop's side of the worker that runs the inbox.
type disk struct {
	loop  *loop
	queue *worker.Worker
	// The worker owns these. listingDue is set while its queue holds a list.
	inbox      *inbox.Inbox
	listingDue bool
	forwarding *forwarding
	// And it sets these.
	holdsFiles atomic.Bool
	receiving  atomic.Pointer[[]link.Transfer]
}

// publish hands events back to the loop. Only the worker calls it.
func (d *disk) publish(events ...event.Event) {
	if len(events) == 0 {
		return
	}
	if d.loop.events.lossless {
		d.loop.events.queue.AwaitRoom()
	}
	d.loop.post(func() {
		for _, e := range events {
			d.loop.events.publish(e)
		}
	})
}

// unpack passes an event of the input on, followed by all that it holds.
func (d *disk) unpack(e event.Event) {
	simulated := d.loop.core.Input.Format.Simulated
	d.loop.events.put(d.queue, e, func() {
		if _, last := e.(event.End); last && d.listingDue {
			d.list()
		}
		d.publish(e)
		if frame, ok := e.(event.Frame); ok && frame.Decoded && !d.loop.config.SaveNothing {
			held := d.inbox.Unpack(frame, time.Now())
			d.holdsFiles.Store(d.inbox.HoldsFiles())
			d.listSoon()
			d.publish(append(held, d.forwarding.take(frame, simulated)...)...)
		}
	})
}

// announceOverdue tells of the files whose sender has not named itself by a time in the input, which
// is infinite once that has ended.
func (d *disk) announceOverdue(seconds float64) {
	job := func() {
		d.publish(d.inbox.Overdue(seconds)...)
		d.holdsFiles.Store(d.inbox.HoldsFiles())
	}
	if math.IsInf(seconds, 1) {
		d.queue.Force(job)
	} else if d.holdsFiles.Load() {
		d.queue.Offer(job) // If there is no room, a later call finds the same files.
	}
}

// listSoon lets a long list wait for the frames that are queued, or a full band would cost the square of its signals.
func (d *disk) listSoon() {
	const longList = 16
	if !d.listingDue && len(d.downloads()) > longList {
		d.listingDue = d.queue.Offer(d.list)
	}
	if !d.listingDue {
		d.list()
	}
}

func (d *disk) list() {
	d.listingDue = false
	d.receiving.Store(new(d.inbox.Downloads()))
}

func (d *disk) downloads() []link.Transfer {
	if list := d.receiving.Load(); list != nil {
		return *list
	}
	return nil
}

// checkFolder warns of a folder that would lose the first file.
func (d *disk) checkFolder() {
	if d.loop.config.SaveNothing {
		return
	}
	d.queue.Force(func() {
		if err := link.CheckSaveDir(d.loop.config.Settings.Files.LinkConfig().SaveDir); err != nil {
			d.publish(event.Problemf("Files that arrive will be lost: %v.", err))
		}
	})
}

func (d *disk) saveDelivered(file *connect.Arrived) {
	connection := d.loop.core.connection
	queued := d.queue.Offer(func() {
		events, saved := d.inbox.SaveDelivered(file.From, file.Object)
		d.publish(events...)
		d.loop.post(func() { connection.Saved(file, saved) })
	})
	if !queued {
		connection.Saved(file, false)
	}
}

func (d *disk) storeUplink(sink string, errorHz float64) {
	d.queue.Force(func() {
		path := d.loop.config.SettingsPath
		if err := d.loop.config.Settings.StoreUplinkError(path, sink, errorHz); err != nil {
			d.publish(event.Failuref("The uplink's error is not stored: %v. Next time, set it to %.0f (transmit.uplink_error).",
				err, errorHz))
			return
		}
		d.publish(event.Notef("Stored in %s.", path))
	})
}

// close waits for all that is queued.
func (d *disk) close() error {
	d.queue.Close()
	d.forwarding.close()
	return d.inbox.Close()
}
