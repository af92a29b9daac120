package station

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/world"
)

// air runs stations' cores on one channel with frames in place of samples, and a clock of its own. An hour takes
// a few milliseconds, and the same seed always gives the same run.
type air struct {
	t       *testing.T
	seconds float64
	nodes   []*node
	// cn0dB is that of every signal at full level. A frame decodes from its mode's threshold on.
	cn0dB    func(seconds float64) float64
	inFlight []flight
	caller   protocols.Caller
}

const (
	stepSeconds = 0.04
	// delaySeconds is the way to the satellite and back, with the queues of two sound cards.
	delaySeconds = 0.8
	// A frame is still noticed so far under its threshold.
	noticedDB = 12
)

type flight struct {
	event.Frame
	dueSeconds float64
}

// node is a core with a stand-in for its loop and its transmitter.
type node struct {
	*core
	air    *air
	events []event.Event
	// refusesFiles makes its disk fail.
	refusesFiles bool
	saved        [][]byte
	// sent are the frames that have gone out whole, and airSeconds is how long the transmitter has been on.
	sent       []modem.Frame
	airSeconds float64

	// The transmission under way began at beganSeconds. Its next part is due at dueSeconds, after frame, unless nil.
	beganSeconds, dueSeconds float64
	parts                    int
	frame                    *modem.Frame
}

func newAir(t *testing.T, cn0dB float64) *air {
	return &air{t: t, cn0dB: func(float64) float64 { return cn0dB }}
}

// join adds a station. Its changes are settings, as "key=value key=value".
func (a *air) join(call, changes string) *node {
	a.t.Helper()
	view := &world.View{Input: world.Input{Listening: true, Live: true}}
	view.Settings = settings.Default()
	view.Call, view.Transmit.Name = call, "audio:"
	for change := range strings.FieldsSeq(changes) {
		key, value, _ := strings.Cut(change, "=")
		must(a.t, view.Set(key, value))
	}
	c, err := newCore(view, uint64(len(a.nodes)+1))
	must(a.t, err)
	a.nodes = append(a.nodes, &node{core: c, air: a})
	return a.nodes[len(a.nodes)-1]
}

// pass lets time go by.
func (a *air) pass(seconds float64) {
	for end := a.seconds + seconds; a.seconds < end; {
		a.seconds += stepSeconds
		var due []flight
		a.inFlight = slices.DeleteFunc(a.inFlight, func(f flight) bool {
			if f.dueSeconds <= a.seconds {
				due = append(due, f)
			}
			return f.dueSeconds <= a.seconds
		})
		for _, n := range a.nodes {
			if n.Seconds = a.seconds; n.current != nil {
				n.airSeconds += stepSeconds
			}
			for _, f := range due {
				n.Tell(n.hear(f.Frame))
			}
			n.step()
			n.settle()
		}
	}
}

// until lets time go by until a condition holds.
func (a *air) until(what string, holds func() bool) {
	a.t.Helper()
	for end := a.seconds + time.Hour.Seconds(); !holds(); a.pass(stepSeconds) {
		if a.seconds > end {
			a.t.Fatalf("an hour has passed without %s", what)
		}
	}
}

// untilIdle also lets the last echo come back.
func (a *air) untilIdle() {
	a.t.Helper()
	a.until("silence", func() bool { return !slices.ContainsFunc(a.nodes, func(n *node) bool { return n.busy() }) })
	a.pass(2 * delaySeconds)
}

// settle does what the loop does after each step.
func (n *node) settle() {
	if n.mustStop() {
		n.ended(context.Canceled, false)
	}
	if n.begin() != nil {
		n.beganSeconds, n.parts, n.frame = n.Seconds+n.Transmit.Lead.Seconds(), 0, nil
		n.dueSeconds = n.beganSeconds
	}
	if n.current != nil {
		n.transmit()
	}
	if file := n.connection.Arrived(); file != nil {
		n.saved = append(n.saved, file.Object)
		n.connection.Saved(file, !n.refusesFiles)
	}
	n.events = append(n.events, n.Events()...)
}

func (n *node) transmit() {
	if n.Seconds < n.dueSeconds {
		return
	}
	if n.frame != nil {
		n.launch(*n.frame)
	}
	elapsed := time.Duration((n.dueSeconds - n.beganSeconds) * float64(time.Second))
	frame, more := modem.Frame{}, n.parts == 0 || n.frame != nil && !n.frame.Last
	switch job := n.current.job.(type) {
	case transmit.Queued:
		if more {
			frame, more = n.nextFrame(elapsed)
		}
	case transmit.Burst:
		if more {
			frame = job[n.parts]
		}
	case transmit.Audio:
		more = n.keyed == n.current.audio
	case transmit.Tone:
		n.dueSeconds += job.Length.Seconds()
	}
	n.parts, n.frame = n.parts+1, nil
	switch {
	case !more:
		n.ended(nil, false)
	case frame.Mode != nil:
		frame.Sequence = n.parts - 1
		n.echo.LevelDB(0, frame.Seconds())
		n.echo.SentFrame(frame, elapsed.Seconds())
		n.frame, n.dueSeconds = &frame, n.dueSeconds+frame.Seconds()
	}
}

// launch puts a frame that has gone out whole on its way.
func (n *node) launch(frame modem.Frame) {
	n.sent = append(n.sent, frame)
	cn0dB := n.air.cn0dB(n.Seconds) + n.Transmit.LevelDB
	heard := event.Frame{Reception: modem.Reception{Frame: frame, CN0dB: cn0dB, Decoded: cn0dB >= frame.Mode.ThresholdCN0dB}}
	if !heard.Decoded {
		heard.Frame = modem.Frame{Mode: frame.Mode}
	}
	heard.StartSeconds = n.dueSeconds - frame.Seconds() + delaySeconds
	heard.Identify(&n.air.caller)
	if cn0dB > frame.Mode.ThresholdCN0dB-noticedDB {
		n.air.inFlight = append(n.air.inFlight, flight{heard, n.Seconds + delaySeconds})
	}
}

// do carries out a command that needs no device.
func (n *node) do(command api.Command) (err error) {
	switch c := command.(type) {
	case api.Sending:
		_, err = n.send(c)
	case api.Ask:
		_, err = n.ask(c)
	case api.SendHeld:
		_, err = n.sendHeld()
	case api.Host:
		_, err = n.connection.Do(c)
	case api.Set:
		err = n.set(c)
	case api.Unkey:
		n.unkey(c)
	case api.Stop:
		n.stop()
	default:
		n.air.t.Fatalf("%T needs a loop", command)
	}
	n.settle()
	return err
}

func (n *node) must(commands ...api.Command) {
	n.air.t.Helper()
	for _, command := range commands {
		must(n.air.t, n.do(command))
	}
}

func randomFile(t *testing.T, size int, redundancy float64) *link.File {
	t.Helper()
	file, err := link.PrepareFile("data.bin", randomBytes(size), redundancy)
	must(t, err)
	return file
}

// file returns the command that sends so many random bytes.
func (n *node) file(size int) api.SendFile {
	n.air.t.Helper()
	parcel, err := transmit.Pack(randomFile(n.air.t, size, link.DefaultRedundancy), n.outbox.Mode())
	must(n.air.t, err)
	return api.SendFile{Parcel: parcel}
}

// told returns the events of a type.
func told[E event.Event](events []event.Event) (found []E) {
	for _, e := range events {
		if typed, ok := e.(E); ok {
			found = append(found, typed)
		}
	}
	return found
}

// notices returns those that contain text.
func (n *node) notices(text string) []event.Notice {
	return slices.DeleteFunc(told[event.Notice](n.events), func(notice event.Notice) bool {
		return !strings.Contains(notice.Text, text)
	})
}

// transmissions counts those that have begun.
func (n *node) transmissions() int { return (len(told[event.OnAir](n.events)) + 1) / 2 }
