package watch

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio/rotator"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// stepInterval is how often the watch wakes, unless a Pacer wakes it sooner.
	stepInterval = 250 * time.Millisecond
	// Passes are shown for a day ahead, and sought again after so long.
	shownAhead, seekInterval = 24 * time.Hour, time.Hour
	// aimAhead is time for a slow rotator to turn right round.
	aimAhead = 3 * time.Minute
	mostPast = 100
)

// Config describes a Watch. Its functions, unless nil, are called in order on the watch's goroutine until Close
// returns. They may ask for the Status, but should be quick.
type Config struct {
	Settings settings.Settings
	// Names are the satellites to watch, the most wanted first. With none, the settings name them.
	Names []string
	// Sky, unless nil, stands in for that of the settings, and no elements are read or downloaded.
	Sky *settings.Sky
	// Pacer is the one that Prepare gave. Without it, the input must come in real time.
	Pacer *Pacer
	// OnNotice gets the watch's own lines for the operator, and OnPass the start and end of each pass.
	OnNotice func(event.Notice)
	OnPass   func(Change)
	// OnEvent gets the station's events but for its notices, each between the start and the end of its pass.
	OnEvent func(event.Event)
}

// Watch is safe for concurrent use.
type Watch struct {
	config  Config
	station Station
	mail    mail
	status  atomic.Pointer[Status]
	// readers brings the station's reader when it waits for a step, with the channel that lets it go on.
	readers    chan chan struct{}
	quit, done chan struct{}
	close      func()

	// The rest belongs to the watch's goroutine.
	reader  chan struct{}
	sky     *sky
	rotator *rotator.Rotator
	store   *store
	clock   inputClock
	input   api.Status
	now     time.Time
	planner planner
	// sought is the time for which the planner's passes were found.
	sought time.Time
	// held is what the station has been told to listen to.
	held []choice
	// refused has the time of each of the planner's refusedHz.
	refused map[float64]time.Time
	// records are the passes that are being received, and those that lately were.
	records []*record
	// latest is that of the latest frame, to which a picture's packet belongs.
	latest *record
	past   []Summary
	// coming is nil when it must be worked out again.
	coming   []Planned
	cautions []string
	aimed    time.Time
	ended    bool
}

// Start begins to watch with a station that was configured by Prepare. The caller must close the watch, best after the
// station, whose last frames it then keeps. Its error may be settings.ErrNoPlace or ErrNoElements.
func Start(station Station, config Config) (_ *Watch, err error) {
	w := &Watch{
		config: config, station: station, input: station.Status(), refused: map[float64]time.Time{},
		readers: make(chan chan struct{}), quit: make(chan struct{}), done: make(chan struct{}),
	}
	if err := checkInput(w.input); err != nil {
		return nil, err
	}
	if w.sky, err = readSky(config); err != nil {
		return nil, err
	}
	w.planner = planner{luck: luck{}, takesScraps: isRecording(w.input.Settings)}
	if _, err = station.Do(api.Track{}); err == nil {
		err = w.startRotator()
	}
	if err != nil {
		return nil, err
	}
	w.sky.startDownloads(w.mail.notify)
	w.store = newStore(config.Settings.Files, w.tell)
	w.past = w.store.latest(mostPast)
	for _, s := range slices.Backward(w.past) {
		if s.Simulated == w.input.Receive.Format.Simulated {
			w.planner.luck.learn(s)
		}
	}
	w.status.Store(&Status{Now: w.clock.now(w.input, time.Now()), Past: w.past})
	unsubscribe, untap := station.Subscribe(w.mail.putEvent), station.Tap(w.mail.putSamples)
	w.close = sync.OnceFunc(func() {
		close(w.quit)
		<-w.done
		unsubscribe()
		untap()
	})
	go w.run()
	return w, nil
}

// Check returns what Start would have against the place, the elements and the satellites. It needs no station.
func Check(config Config) error {
	_, err := readSky(config)
	return err
}

// ErrUndated refuses a recording that does not say when it was made.
var ErrUndated = errors.New("the recording does not give its time, so its passes cannot be found")

func checkInput(s api.Status) error {
	switch rx := s.Receive; {
	case s.CanTransmit:
		return errors.New("a watch needs a station that only listens")
	case rx.Format.RateHz == 0:
		return errors.New("there is no source to watch with (receive.source)")
	case rx.Format.Real:
		return errors.New("a watch needs an SDR or a recording of I/Q, and this source is audio (receive.source)")
	case rx.TotalSeconds > 0 && len(rx.Timeline) == 0:
		return ErrUndated
	}
	return nil
}

func (w *Watch) startRotator() (err error) {
	if address := w.config.Settings.Watch.Rotator; address != "" && !isRecording(w.input.Settings) {
		w.rotator, err = rotator.Start(address, func(text string, problem bool) {
			w.mail.notify(event.Notice{Text: text, Problem: problem})
		})
	}
	return err
}

// Status never waits. After Close it returns the last.
func (w *Watch) Status() Status { return *w.status.Load() }

// Close completes the folders of the passes under way, and stops the rotator. It leaves the station open, and idle.
func (w *Watch) Close() error {
	w.close()
	if w.store.failed {
		return ErrUnsaved
	}
	return nil
}

func (w *Watch) run() {
	defer close(w.done)
	ticks := time.NewTicker(stepInterval)
	defer ticks.Stop()
	w.step()
	if p := w.config.Pacer; p != nil {
		p.watch.Store(w)
		w.setPace(p.pace)
	}
	for {
		select {
		case w.reader = <-w.readers:
		case <-ticks.C:
		case <-w.quit:
			w.finish()
			return
		}
		w.step()
		w.releaseReader()
	}
}

func (w *Watch) step() {
	w.collect()
	if !w.now.IsZero() && !w.ended {
		w.seek()
		w.follow()
	}
	w.tend()
	w.aim()
	w.publish()
}

// collect deals with all that has come, and reads the clock. The status is asked for last, so that it can date it all.
func (w *Watch) collect() {
	letters := w.mail.take()
	w.input = w.station.Status()
	w.now = w.clock.now(w.input, time.Now())
	for _, l := range letters {
		w.open(l)
	}
}

// seek keeps the passes up to date with the elements, and with a clock that may have jumped either way.
func (w *Watch) seek() {
	if since := w.now.Sub(w.sought); w.sky.reread(time.Now()) || since > seekInterval || since < -time.Second {
		w.planner.passes = w.sky.passes(w.now, w.now.Add(shownAhead+seekInterval))
		w.sought, w.coming = w.now, nil
	}
}

// finish gives the receivers time to hand over what they hold, unless the station has closed already.
func (w *Watch) finish() {
	if len(w.held) > 0 && w.track(nil) == nil {
		w.serveReaders(time.After(2 * stepInterval))
	}
	w.sky.close()
	if w.rotator != nil {
		w.rotator.Close()
	}
	w.collect()
	w.endAll()
	w.publish()
}

// aim points at the pass that leads, or else at where the next will rise.
func (w *Watch) aim() {
	if w.rotator == nil || w.now.Sub(w.aimed).Abs() < time.Second {
		return
	}
	w.aimed = w.now
	if len(w.held) > 0 {
		w.rotator.Aim(new(w.held[0].Pass), w.now)
		return
	}
	var next *orbit.Pass
	i := slices.IndexFunc(w.coming, func(p Planned) bool { return p.Skipped == "" && p.Rise.After(w.now) })
	if i >= 0 && w.coming[i].Rise.Sub(w.now) < aimAhead && !w.ended {
		next = new(w.coming[i].Pass)
	}
	w.rotator.Aim(next, w.now)
}

func (w *Watch) publish() {
	if w.coming == nil && !w.now.IsZero() {
		w.coming = append([]Planned{}, w.planner.forecast(w.now, w.sought.Add(shownAhead+seekInterval), w.held)...)
	}
	status := &Status{Now: w.now, Past: w.past, Cautions: slices.Concat(w.sky.cautions(), w.store.cautions())}
	if w.now.IsZero() && w.input.Receive.Seconds > undatedSeconds {
		status.Cautions = append(status.Cautions, "The input does not give its time, so no pass is received.")
	}
	if w.coming != nil {
		status.Coming = []Planned{}
	}
	for _, p := range w.coming {
		if !p.Set.After(w.now) || p.Rise.Sub(w.now) > shownAhead {
			continue
		}
		if r := w.recordOf(p.Pass); r != nil {
			p.Skipped, p.DownlinksHz, p.Receiving = "", r.DownlinksHz, len(r.channels) > 0
			p.Frames, p.Pictures = r.Frames, len(r.Pictures)+len(r.growing)
		}
		status.Coming = append(status.Coming, p)
	}
	if w.rotator != nil {
		status.Rotator = new(w.rotator.State())
	}
	w.status.Store(status)
	for _, caution := range status.Cautions {
		if !slices.Contains(w.cautions, caution) {
			w.tell(event.Problemf("%s", caution))
		}
	}
	w.cautions = status.Cautions
}

func (w *Watch) tell(notice event.Notice) {
	if w.config.OnNotice != nil {
		w.config.OnNotice(notice)
	}
}

// undatedSeconds is more than a pipe takes to show that it is live.
const undatedSeconds = 5

// inputClock tells the input's time, and lets it run on by the computer's while a live input gives no samples.
type inputClock struct {
	// last is the input's time when it was last seen to move, and seen the computer's.
	last, seen time.Time
}

// now is zero until the time is known.
func (c *inputClock) now(s api.Status, wall time.Time) time.Time {
	// Without its monotonic reading, it follows the jumps of the computer's clock.
	wall = wall.Round(0).UTC()
	if at := s.Receive.Timeline.At(s.Receive.Seconds); !at.Equal(c.last) {
		c.last, c.seen = at, wall
	}
	switch {
	case isRecording(s.Settings), c.last.IsZero() && (s.Receive.Format.Simulated || s.Listening && !s.Stalled):
		return c.last
	case c.last.IsZero():
		return wall
	case s.Listening && !s.Stalled:
		return c.last
	}
	return c.last.Add(wall.Sub(c.seen))
}
