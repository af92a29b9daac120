package station

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/connect"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/inbox"
	"github.com/qomodem/qomodem/internal/station/ports"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/worker"
	"github.com/qomodem/qomodem/internal/station/world"
)

// tickInterval is how often the loop wakes when nothing else comes.
const tickInterval = 250 * time.Millisecond

// loop is the station's one goroutine, and all that only that goroutine touches. It never waits for a device, the
// disk or a client.
type loop struct {
	config Config
	core   *core
	input  *input
	output *output
	disk   *disk
	events *events
	ports  *ports.Ports // nil until the station has started

	// ctx ends when the station begins to close, and done once the loop has.
	ctx     context.Context
	cancel  context.CancelFunc
	done    chan struct{}
	workers sync.WaitGroup

	// calls are always taken. turns may need the devices, and so wait while one is away on a worker.
	calls, turns chan func()
	away         bool
	finished     bool
	lastStatus   api.Status
}

// newLoop opens the devices.
func newLoop(config Config) (_ *loop, err error) {
	l := &loop{config: config, done: make(chan struct{}), calls: make(chan func()), turns: make(chan func())}
	view := &world.View{
		Setup:      transmit.Setup{Settings: config.Settings, OpenSink: config.OpenSink, SinkIsSDR: config.SinkIsSDR},
		ListenOnly: config.ListenOnly,
	}
	if config.ListenOnly {
		view.Transmit = settings.Default().Transmit
	}
	if l.core, err = newCore(view, config.seed); err != nil {
		return nil, err
	}
	forwarding, err := newForwarding(config.Settings)
	if err != nil {
		return nil, err
	}
	saver, err := inbox.New(config.Settings.Files.LinkConfig())
	if err != nil {
		return nil, err
	}
	if l.input, err = openInput(l); err != nil {
		return nil, errors.Join(err, saver.Close())
	}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	if l.output, err = openOutput(l); err != nil {
		l.cancel()
		return nil, errors.Join(err, l.input.closeUnused(), saver.Close())
	}
	depth := cmp.Or(config.backlog, backlog)
	l.events = &events{queue: worker.Start(depth), onEvent: config.OnEvent, lossless: l.input.recording}
	l.disk = &disk{loop: l, queue: worker.Start(depth), inbox: saver, forwarding: forwarding}
	return l, nil
}

// start begins to listen, once the ports are open.
func (l *loop) start(opened *ports.Ports) {
	l.ports = opened
	if err := l.core.CheckStation(); err != nil && l.core.OnRadio() {
		l.core.Tell(event.Problemf("Listening only: %v.", err))
	}
	if s := l.core.Settings; !l.config.ListenOnly && l.core.Input.Live && (s.TNCPort != 0 || s.Answer) {
		l.prepareConnections()
	}
	l.output.microphone.start()
	if l.input.current != nil {
		l.disk.checkFolder()
		l.disk.forwarding.start(l)
		l.input.start(opened.Ready())
	}
}

// prepareConnections builds the codes in the background. An answer that waited for one would come too late.
func (l *loop) prepareConnections() {
	ladder := connect.Ladder(l.core.Settings)
	go func() {
		for _, mode := range ladder {
			mode.Prepare()
		}
	}()
}

func (l *loop) run() {
	defer close(l.done)
	ticks := time.NewTicker(tickInterval)
	defer ticks.Stop()
	for !l.finished {
		turns, work := l.turns, func() {}
		if l.away {
			turns = nil
		}
		select {
		case work = <-l.calls:
		case work = <-turns:
		case <-l.output.stopped:
		case <-ticks.C:
			work = l.input.tick
		}
		l.input.look()
		l.output.heedStop()
		work()
		l.settle()
	}
}

// settle carries out what the core has decided.
func (l *loop) settle() {
	l.output.settle()
	l.input.settle()
	if file := l.core.connection.Arrived(); file != nil {
		l.disk.saveDelivered(file)
	}
	if l.ports != nil {
		for _, notice := range l.ports.Notices() {
			l.events.publish(notice)
		}
	}
	for _, e := range l.core.Events() {
		l.events.publish(e)
		if found, ok := e.(event.Uplink); ok && found.Corrected && l.config.SettingsPath != "" {
			l.disk.storeUplink(l.core.Transmit.Name, found.ErrorHz)
		}
	}
}

// post hands the loop some work, and reports false if it has ended.
func (l *loop) post(work func()) bool {
	select {
	case l.calls <- work:
		return true
	case <-l.done:
		return false
	}
}

// call is post, and waits until the work is done.
func (l *loop) call(work func()) bool {
	finished := make(chan struct{})
	if !l.post(func() { work(); close(finished) }) {
		return false
	}
	<-finished
	return true
}

// goAway does slow work on a worker, and then calls back on the loop. No other turn is taken meanwhile, so what was
// checked before it still holds after it.
func (l *loop) goAway(work func() error, back func(error)) {
	if l.ctx.Err() != nil {
		back(api.ErrClosed)
		return
	}
	l.away = true
	l.spawn(func() {
		err := work()
		l.call(func() {
			l.away = false
			back(err)
		})
	})
}

// spawn starts a worker that Close waits for. It is called on the loop, before the station begins to close.
func (l *loop) spawn(work func()) { l.workers.Go(l.guarded(work)) }

// guarded unkeys before a panic takes the process down.
func (l *loop) guarded(work func()) func() {
	return func() {
		finished := false
		defer func() {
			if !finished {
				l.output.transmitter.Abandon()
			}
		}()
		work()
		finished = true
	}
}

// sleep reports false if the station begins to close first. Only workers call it.
func (l *loop) sleep(length time.Duration) bool {
	select {
	case <-time.After(length):
		return true
	case <-l.ctx.Done():
		return false
	}
}

func (l *loop) status() api.Status {
	s := l.core.status()
	s.Pace, s.Monitoring, s.Beacon = l.input.pace, l.input.sound.speaker != nil, l.input.beacon
	s.Stuck, s.Underruns = l.output.transmitter.Stuck(), l.output.transmitter.Underruns()
	s.Receiving = l.disk.downloads()
	return s
}
