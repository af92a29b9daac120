package desk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

const (
	// stepInterval is the least time between two retunes by steps. Each starts the data receiver afresh.
	stepInterval = 60 * time.Millisecond
	maxMemories  = 9
)

var (
	errNothingToHear = errors.New("there is nothing to hear yet")
	errNoPlace       = errors.New("tuning to a signal needs an SDR, or a recording that gives its frequency")
	errNoDial        = errors.New("memories need an SDR, or a recording that gives its frequency")
)

// Memory is a dial frequency, and the way to listen to it.
type Memory struct {
	DialHz float64            `json:"dial_hz"`
	Way    settings.Listening `json:"listen"`
}

func (m Memory) String() string { return FormatDial(m.DialHz) + " " + WayName(m.Way) }

// Ways returns the ways to listen, the modem's own first.
func Ways() []settings.Listening {
	return []settings.Listening{settings.Data, settings.USB, settings.LSB, settings.CW, settings.FM}
}

// WayName returns a way as it is written on a receiver.
func WayName(way settings.Listening) string {
	if way == settings.Data {
		return "Data"
	}
	return strings.ToUpper(string(way))
}

// FormatDial writes a frequency in MHz, to the kilohertz at least.
func FormatDial(hz float64) string {
	text := strconv.FormatFloat(hz/1e6, 'f', 6, 64)
	return text[:max(len(text)-3, len(strings.TrimRight(text, "0")))]
}

// Way returns how the channel is listened to.
func (s *Snapshot) Way() settings.Listening { return s.Active.Listen.Listening() }

// Tuned reports whether the input's frequencies are those on the air.
func (s *Snapshot) Tuned() bool { return s.Station.Receive.DialHz != 0 }

// DialOffsetHz returns how far the dial lies above the channel's centre.
func (s *Snapshot) DialOffsetHz() float64 { return s.dialOffsetHz(s.Way()) }

// dialOffsetHz is 0 for audio, whose dial is that of the rig or the program that made it.
func (s *Snapshot) dialOffsetHz(way settings.Listening) float64 {
	if s.Station.Receive.Format.Real {
		return 0
	}
	return way.DialOffsetHz()
}

// CentreHz returns that of what is heard: on the air if the input is tuned, or else in the input.
func (s *Snapshot) CentreHz() float64 {
	switch rx := s.Station.Receive; {
	case s.Tuned():
		return rx.DialHz
	case s.Active.Receive.CentreHz != nil:
		return *s.Active.Receive.CentreHz
	case rx.Locked():
		return rx.Signal.OffsetHz
	case rx.Format.Real:
		return modem.AudioCentreHz
	}
	return 0
}

// TuningErrorHz returns how far the signal lies above where it belongs. If it has no such place, as a satellite's
// has none in audio, it returns where the signal lies, and false.
func (s *Snapshot) TuningErrorHz() (hz float64, belongs bool) {
	rx := s.Station.Receive
	switch hz, mode := rx.Signal.OffsetHz, rx.Signal.Mode; {
	case mode == nil:
		return 0, true
	case logbook.IsFT8(mode.Name): // Its stations lie all over the passband.
		return hz, false
	case rx.DialHz != 0, mode.FM && rx.Format.Real:
		return hz - rx.DueHz, true
	case s.Active.Receive.CentreHz != nil:
		return hz - rx.DueHz - *s.Active.Receive.CentreHz, true
	case !rx.Format.Real:
		return hz - rx.DueHz, true
	case mode.FromSatellite:
		return hz, false
	default:
		return hz - modem.AudioCentreHz, true
	}
}

// DialText returns the frequency to show. It is empty while the whole input is searched.
func (s *Snapshot) DialText() string {
	switch hz := math.Round(s.CentreHz() + s.DialOffsetHz()); {
	case s.Tuned():
		return FormatDial(hz) + " MHz"
	case s.Active.Receive.CentreHz != nil:
		return settings.FormatHz(hz)
	}
	return ""
}

// dialHz is the operator's own, even while the receiver visits the multimedia beacon.
func (s *Snapshot) dialHz() float64 {
	if s.Tuned() {
		return s.Active.DownlinkHz() + s.DialOffsetHz()
	}
	return s.CentreHz() + s.DialOffsetHz()
}

// Here returns the memory of the present tuning.
func (s *Snapshot) Here() Memory { return Memory{math.Round(s.dialHz()), s.Way()} }

// tuning returns the command that sets the dial.
func (s *Snapshot) tuning(to Memory) api.Set {
	text := strconv.FormatFloat(to.DialHz-s.dialOffsetHz(to.Way), 'f', -1, 64)
	if s.Tuned() {
		return api.Set{Key: "frequency", Text: text + " Hz"}
	}
	return api.Set{Key: "receive.centre", Text: text}
}

// TuneTo sets the dial.
func (t *Tuning) TuneTo(dialHz float64) error {
	s := t.store.snapshot()
	if s.leavesVisit(dialHz) {
		if err := t.endVisit(); err != nil {
			return err
		}
	}
	return t.adjust(s.tuning(Memory{dialHz, s.Way()}))
}

// Type sets the dial to a frequency as the operator wrote it. With none, an input that is not tuned is searched whole.
func (t *Tuning) Type(text string) error {
	s, typed, key := t.store.snapshot(), settings.Settings{}, "receive.centre"
	if s.Tuned() {
		key = "frequency"
	}
	switch err := typed.Set(key, text); {
	case err != nil:
		return err
	case typed.FrequencyHz != 0:
		return t.TuneTo(typed.FrequencyHz)
	case typed.Receive.CentreHz != nil:
		return t.TuneTo(*typed.Receive.CentreHz)
	}
	return t.Adjust(key, text)
}

// Step moves the dial by so many tuning steps, and onto a whole one. It does not wait: steps that come while the
// receiver is being tuned are taken together.
func (t *Tuning) Step(steps int) {
	t.store.update(func(s *state) {
		if s.running == nil || s.closed {
			return
		}
		s.steps += steps
		if !s.stepping {
			s.stepping = true
			t.runner.workers.Go(t.takeSteps)
		}
	})
}

func (t *Tuning) takeSteps() {
	for {
		var steps int
		t.store.update(func(s *state) { steps, s.steps, s.stepping = s.steps, 0, s.steps != 0 })
		if steps == 0 {
			return
		}
		s := t.store.snapshot()
		stepHz, whole := s.Active.Listen.StepHz, math.Floor
		if steps < 0 {
			whole = math.Ceil
		}
		t.store.report(t.TuneTo((whole(s.dialHz()/stepHz) + float64(steps)) * stepHz))
		time.Sleep(stepInterval)
	}
}

// Listen chooses a way to listen, and turns the loudspeaker on. The dial stays where it is, as on any receiver. To
// or from Data it is the channel that stays, so that a signal which is being decoded is not lost.
func (t *Tuning) Listen(way settings.Listening) error {
	s := t.store.snapshot()
	if way == settings.Data || s.Way() == settings.Data || s.dialOffsetHz(way) == s.DialOffsetHz() {
		return t.hear(&s, way)
	}
	return t.hear(&s, way, s.tuning(Memory{s.dialHz(), way}))
}

// Recall tunes to a memory, and listens in its way.
func (t *Tuning) Recall(m Memory) error {
	s := t.store.snapshot()
	if !s.Tuned() {
		return errNoDial
	}
	if err := t.endVisit(); err != nil {
		return err
	}
	return t.hear(&s, m.Way, s.tuning(m))
}

func (t *Tuning) hear(s *Snapshot, way settings.Listening, sets ...api.Set) error {
	if s.Station.Receive.Format.RateHz == 0 {
		return errNothingToHear
	}
	if err := t.adjust(append(sets, s.wayTo(way)...)...); err != nil || s.Station.Monitoring {
		return err
	}
	return t.devices.ToggleMonitor()
}

// wayTo returns the changes that set a way of listening. One way's filter does not suit another.
func (s *Snapshot) wayTo(way settings.Listening) []api.Set {
	if way == s.Way() {
		return nil
	}
	return []api.Set{{Key: "listen.mode", Text: string(way)}, {Key: "listen.width"}}
}

// ToggleMemory stores the present tuning, or forgets it if it is stored. The memories are saved at once.
func (f *SettingsFile) ToggleMemory() error {
	s := f.store.snapshot()
	memories := slices.DeleteFunc(slices.Clone(s.Preferences.Memories), func(m Memory) bool { return m == s.Here() })
	switch {
	case !s.Tuned():
		return errNoDial
	case len(memories) < len(s.Preferences.Memories):
	case len(memories) >= maxMemories:
		return fmt.Errorf("all %d memories are in use. Recall one, and press Forget", maxMemories)
	default:
		memories = append(memories, s.Here())
	}
	slices.SortStableFunc(memories, func(a, b Memory) int { return cmp.Compare(a.DialHz, b.DialHz) })
	f.Prefer(func(p *Preferences) { p.Memories = memories })
	return f.store.worked(f.savePreferences())
}
