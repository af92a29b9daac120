package desk

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/support"
	"github.com/qomodem/qomodem/internal/station/watch"
)

// state is all that a desk knows. Its methods fold events in, and never wait.
type state struct {
	// view is a Snapshot without what depends on the time or on the station's status.
	view    Snapshot
	problem problem
	closed  bool

	running   *station.Station
	simulator interface{ SetCN0(cn0dB float64) }
	partner   *partner
	stopTest  context.CancelFunc // of a loopback test
	stops     int                // calls of Stop
	// These carry over from one station to the next.
	watchesBeacon, monitoring bool
	// showsPasses is set while those are on show, and downloading during any try for elements.
	showsPasses, downloading bool
	watch                    *watch.Watch
	// triedVoice is set once the operator has asked to talk in the simulator.
	triedVoice bool
	// steps of the dial wait to be taken, and stepping is set while a worker does that.
	steps    int
	stepping bool
	// nextRun is the Run of the station whose events come. The first may come before the view has it.
	nextRun int
	// recordingName is that of the station's input, if that is a recording.
	recordingName string
	// audioCentreHz is where we send in the radio's audio. It is 0 unless the input is that too.
	audioCentreHz float64

	preferred bool              // whether the preferences have changed
	adjusted  map[string]string // settings changed outside the form, to be saved on Close

	// cardLabels is nil until the sound cards have been listed.
	cardLabels *strings.Replacer

	pattern []byte
	counter modem.PatternCounter

	// These wait to be drawn: the paths of new files, and satellites' pictures.
	thumbnails chan string
	grown      []event.Picture
}

// store holds the state under the desk's one lock. Nothing calls the station or the log while it is held.
type store struct {
	mu    sync.Mutex
	state state
	// journal is set once, and is written without the lock.
	journal support.Journal
}

func newStore() *store {
	return &store{state: state{
		view: Snapshot{SimulatedCN0dB: defaultCN0dB}, adjusted: map[string]string{},
		thumbnails: make(chan string, maxGallery),
	}}
}

func (st *store) update(change func(*state)) {
	st.mu.Lock()
	defer st.mu.Unlock()
	change(&st.state)
}

// read returns a part of the state.
func read[T any](st *store, part func(*state) T) (value T) {
	st.update(func(s *state) { value = part(s) })
	return value
}

// current returns the station, or nil, and the view that goes with it.
func (st *store) current() (running *station.Station, view Snapshot) {
	st.update(func(s *state) {
		running, view = s.running, s.view
		view.Problem = s.problem.shown(time.Now(), running != nil)
		if view.Problem != "" && s.cardLabels != nil {
			view.Problem = s.cardLabels.Replace(view.Problem)
		}
	})
	return running, view
}

func (st *store) view() Snapshot {
	_, view := st.current()
	return view
}

func (st *store) snapshot() Snapshot {
	running, s := st.current()
	s.Active = s.Settings
	if running != nil {
		s.Station = running.Status()
		s.Active = s.Station.Settings
	}
	if watching := read(st, func(s *state) *watch.Watch { return s.watch }); watching != nil && s.Watching {
		s.completeWatch(watching.Status())
	}
	s.completeFiles()
	return s
}

// mode returns the mode that would be sent in.
func (st *store) mode() *modem.Mode {
	running, view := st.current()
	if running != nil {
		return running.Status().SendingMode()
	}
	return view.Settings.FixedMode()
}

func (st *store) stopCount() int { return read(st, func(s *state) int { return s.stops }) }

// report shows an error to the operator, unless it is nil.
func (st *store) report(err error) {
	st.journal.Fail(err)
	if err != nil {
		st.update(func(s *state) { s.problem = problem{sentence(err.Error()), refusal, time.Now()} })
	}
}

// worked ends a refusal if err is nil, and returns err.
func (st *store) worked(err error) error {
	if err == nil {
		st.update(func(s *state) { s.problem.end(refusal) })
	}
	return err
}

// keep changes the operator's settings, which are saved on Close.
func (st *store) keep(set api.Set) (err error) {
	st.update(func(s *state) {
		if err = s.view.Settings.Set(set.Key, set.Text); err == nil {
			s.adjusted[set.Key] = set.Text
		}
	})
	return err
}

// nextSerial marks a change of the histories.
func (s *state) nextSerial() int {
	s.view.Revision++
	return s.view.Revision
}
