package desk

import (
	"cmp"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
)

// tuningKeys say where a station listens.
var tuningKeys = []string{"frequency", "receive.centre"}

// Tuning changes the running station's frequency, modes and levels.
type Tuning struct {
	store   *store
	runner  *runner
	devices *Devices
	player  *Player
}

// personalKeys suit the operator's ears and hands, whatever the source.
var personalKeys = []string{"listen.volume_db", "listen.agc", "listen.step", "listen.echo_db"}

// Adjust changes one of the settings that a running station takes. The operator's own
// settings follow what is done on the radio, and but for personalKeys nothing that is done in the simulator
// or to a recording.
func (t *Tuning) Adjust(key, text string) error { return t.adjust(api.Set{Key: key, Text: text}) }

// adjust makes all of some changes, or none.
func (t *Tuning) adjust(sets ...api.Set) (err error) {
	running, view := t.store.current()
	if view.Watching {
		return errWatchTunes
	}
	visiting := false
	if running != nil {
		visiting = choiceIn(running.Status().Settings.Receive) != choiceIn(view.Settings.Receive)
		if err := do(running, api.SetAll{Sets: sets}); err != nil {
			return err
		}
	}
	for _, set := range sets {
		switch {
		case running == nil && (set.Key == "receive.mode" || slices.Contains(tuningKeys, set.Key)):
			// These could be meant for a recording that failed to open.
		case running == nil || slices.Contains(personalKeys, set.Key):
			err = cmp.Or(err, t.store.keep(set))
		case view.Source == Radio && running.Status().Settings.Receive.Name != view.Settings.Receive.Name:
			// A source from the command line is not the profile's radio.
		case view.Source == Radio:
			err = cmp.Or(err, t.keepFromRadio(running, view.Settings, set, visiting))
		case view.Source == Recording:
			t.store.update(func(s *state) { err = cmp.Or(err, s.view.Recording.Set(set.Key, set.Text)) })
		}
	}
	if running == nil {
		return err
	}
	return t.store.worked(err)
}

// keepFromRadio keeps all but a visit to another satellite: its mode, and its tuning.
func (t *Tuning) keepFromRadio(running *station.Station, home settings.Settings, set api.Set, visiting bool) error {
	switch {
	case set.Key == "receive.mode" && set.Text != "", visiting && slices.Contains(tuningKeys, set.Key):
		return nil
	case set.Key == "receive.mode" && visiting:
		return cmp.Or(do(running, api.SetAll{Sets: tuningOf(home)}), t.store.keep(set))
	}
	return t.store.keep(set)
}

// tuningOf returns the changes that end a visit to another satellite.
func tuningOf(home settings.Settings) (sets []api.Set) {
	for _, key := range tuningKeys {
		field, _ := home.Field(key) // These are keys.
		sets = append(sets, api.Set{Key: key, Text: field.String()})
	}
	return sets
}

// ChooseSatellite changes what is received, and tunes an SDR to the satellite. A
// recording starts again, to decode all of it, and so does one that the last mode did not suit.
func (t *Tuning) ChooseSatellite(choice Satellite) error {
	view := t.store.snapshot()
	chosen := view.Settings
	choice.applyTo(&chosen)
	if _, err := chosen.Satellite(); err != nil {
		return err
	}
	switch running, _ := t.store.current(); {
	case view.Watching:
		return errWatchTunes
	case view.Source == Recording, view.Source == None && view.NeedsMode:
		choice.applyTo(&view.Recording)
		return t.player.Play(view.Recording)
	case running == nil:
		t.store.update(func(s *state) {
			s.view.idle = choiceIn(chosen.Receive)
			choice.applyTo(&s.view.Recording)
		})
		return t.store.worked(nil)
	default:
		return t.store.worked(t.chooseLive(running, &view, choice))
	}
}

// chooseLive pays a visit, which is not saved, or with the usual modes ends one.
func (t *Tuning) chooseLive(running *station.Station, view *Snapshot, choice Satellite) error {
	what := []api.Set{{Key: "receive.mode", Text: choice.Mode}, {Key: "receive.satellite", Text: choice.Name}}
	comesHome := view.Source == Radio && choice.Mode == "" && choice.Name == ""
	visiting := choiceIn(view.Active.Receive) != choiceIn(view.Settings.Receive)
	tuned := view.Station.Receive.DialHz != 0
	var where []api.Set
	switch {
	case comesHome && visiting && (!tuned || view.Settings.FrequencyHz != 0):
		where = tuningOf(view.Settings)
	case tuned && choice.DownlinkHz != 0:
		where = tuningOf(settings.Settings{FrequencyHz: choice.DownlinkHz})
	case tuned && view.Active.FrequencyHz == 0 && view.Active.Receive.Satellite != "":
		where = tuningOf(settings.Settings{FrequencyHz: view.Active.DownlinkHz()}) // It stays where it is.
	}
	t.store.update(func(s *state) { s.view.visit = visit{} }) // This choice stays.
	if err := do(running, api.SetAll{Sets: slices.Concat(what, where)}); err != nil || !comesHome {
		return err
	}
	return cmp.Or(t.store.keep(what[0]), t.store.keep(what[1]))
}

// WatchBeacon starts or ends the search for the multimedia beacon. It does not wait.
func (t *Tuning) WatchBeacon(watched bool) {
	// Of two changes in quick succession, the later must be the last that the station gets.
	tell := func() error {
		if running, view := t.store.current(); running != nil && !view.Watching {
			return do(running, api.WatchBeacon{On: read(t.store, func(s *state) bool { return s.watchesBeacon })})
		}
		return nil
	}
	t.store.update(func(s *state) {
		if watched != s.watchesBeacon && !s.closed {
			s.watchesBeacon = watched
			t.runner.workers.Go(func() { t.store.report(t.runner.alone(tell)) })
		}
	})
}

// Answer takes up a station's mode and frequency, or in a recording only tunes to it. It transmits nothing,
// and may take seconds. It may fail with answer.ErrFileArriving.
func (t *Tuning) Answer(h Heard) error { return t.readyFor(h, true) }

// AnswerNow is Answer, even while the station sends a file.
func (t *Tuning) AnswerNow(h Heard) error { return t.readyFor(h, false) }

func (t *Tuning) readyFor(h Heard, spareFile bool) error {
	if err := t.takeUp(h, spareFile); err != nil {
		return err
	}
	if view := t.store.snapshot(); view.Source != Recording {
		text := "Ready to answer " + cmp.Or(h.Call, "that station") + " in " + view.Active.Mode + "."
		t.store.update(func(s *state) { s.addNotice(text) })
	}
	return t.store.worked(nil)
}

var answerSources = map[Source]answer.Source{
	Radio: answer.Radio, Simulator: answer.Simulator, Recording: answer.Recording,
}

// takeUp sets the mode and the tuning for a station.
func (t *Tuning) takeUp(h Heard, spareFile bool) error {
	view := t.store.snapshot()
	if view.Watching {
		return errWatchTunes
	}
	ours := answer.Ours{
		Status: view.Station, Source: answerSources[view.Source], Now: time.Now(), EchoShiftHz: view.echoShiftHz,
	}
	ours.Settings.Receive.Mode = view.usualReceiveMode()
	plan, err := answer.To(h, ours, spareFile)
	if err != nil {
		return err
	}
	if err := t.endVisit(); err != nil {
		return err
	}
	if view.Scanning() {
		plan.Commands = append(plan.Commands, view.wayTo(settings.Data)...)
	}
	for _, set := range plan.Commands {
		if err := t.Adjust(set.Key, set.Text); err != nil {
			return err
		}
	}
	if plan.AudioShiftHz == 0 {
		return nil
	}
	// That restarts the station, and is not saved.
	return t.runner.alone(func() error {
		view := t.store.snapshot()
		if view.Source != Radio {
			return nil // The operator has gone on to something else.
		}
		shifted, err := answer.ShiftAudio(view.Active, h, plan.AudioShiftHz)
		if err != nil {
			return err
		}
		return t.devices.startRadio(shifted)
	})
}
