package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/cli/version"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/watch"
)

const (
	forecastLength = 24 * time.Hour
	// A forecast is checked against what it was made of every checkInterval, and made again after forecastLife.
	checkInterval, forecastLife = time.Minute, 30 * time.Minute
	mostFaultsShown             = 5
)

// Orbits keeps the elements, and predicts passes from them away from both the station and the window.
type Orbits struct {
	store    *store
	settings *SettingsFile

	// predicting is held while the forecast or what it is made of changes, and guards basis and madeAt.
	predicting sync.Mutex
	basis      basis
	madeAt     time.Time

	// pastDir is the save folder whose passes have been listed. Only the worker touches it.
	pastDir string

	wake    chan struct{}
	closing context.Context
	stop    context.CancelFunc
	worker  sync.WaitGroup
}

// Forecast is what the settings and the elements give. It never changes.
type Forecast struct {
	// Passes are those of the satellites that are ticked, or else of all, in the order of their rising.
	Passes []orbit.Pass
	// Names are the satellites that can be ticked.
	Names, Ticked []string
	// Lacks says what the operator must give before there can be passes, or is empty.
	Lacks string
	// Elements describes them, and Cautions are sentences on what is old or left out.
	Elements string
	Cautions []string
}

// basis is what a forecast is made of.
type basis struct {
	position, locator, names string
	orbits                   settings.Orbits
	own                      *settings.OwnSatellites
	fileBytes, fileUnixNano  int64
}

func basisOf(s settings.Settings) basis {
	b := basis{position: s.Position, locator: s.Locator, names: s.Watch.Satellites, orbits: s.Orbits, own: s.Own}
	downloaded, _ := s.Orbits.Copy("") // With no cache there is no such file.
	if info, err := os.Stat(cmp.Or(settings.ExpandHome(s.Orbits.Elements), downloaded.Path)); err == nil {
		b.fileBytes, b.fileUnixNano = info.Size(), info.ModTime().UnixNano()
	}
	return b
}

func openOrbits(st *store, file *SettingsFile) *Orbits {
	o := &Orbits{store: st, settings: file, wake: make(chan struct{}, 1)}
	o.closing, o.stop = context.WithCancel(context.Background())
	o.worker.Go(o.keepFresh)
	return o
}

func (o *Orbits) close() {
	o.stop()
	o.worker.Wait()
}

// Show says whether passes are on show. None are predicted while they are not. It does not wait.
func (o *Orbits) Show(shown bool) {
	o.store.update(func(s *state) { s.showsPasses = shown })
	if shown {
		o.rouse()
	}
}

func (o *Orbits) rouse() {
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

func (o *Orbits) keepFresh() {
	checks := time.NewTicker(checkInterval)
	defer checks.Stop()
	for {
		if read(o.store, func(s *state) bool { return s.showsPasses }) {
			o.readPast()
			o.predict()
		}
		// A watch keeps them fresh itself.
		if view := o.store.view(); view.Settings.Orbits.Download && view.Settings.Orbits.Elements == "" && !view.Watching {
			o.download(false)
		}
		select {
		case <-o.closing.Done():
			return
		case <-o.wake:
		case <-checks.C:
		}
	}
}

// readPast lists the passes in the save folder, once for each folder. From then on a watch keeps the list.
func (o *Orbits) readPast() {
	view := o.store.view()
	if files := view.Settings.Files; !view.Watching && files.SaveDir != o.pastDir {
		first, past := o.pastDir == "", watch.Past(files)
		o.pastDir = files.SaveDir
		o.store.update(func(s *state) {
			if !first || s.view.Watch.Past == nil {
				s.view.Watch.Past = past
			}
		})
	}
}

func (o *Orbits) predict() {
	o.predicting.Lock()
	defer o.predicting.Unlock()
	o.predictHeld()
}

func (o *Orbits) predictHeld() {
	// Without its monotonic reading, the time shows a clock that has been set or a computer that has slept.
	s, now := o.store.view().Settings, time.Now().Round(0)
	if b := basisOf(s); b != o.basis || now.Sub(o.madeAt).Abs() > forecastLife {
		o.basis, o.madeAt = b, now
		made := forecast(s, now)
		o.store.update(func(s *state) { s.view.Forecast = made })
	}
}

func forecast(s settings.Settings, now time.Time) *Forecast {
	f := &Forecast{}
	place, placeErr := s.Place()
	almanac, err := s.Orbits.Almanac()
	if f.Lacks = lacks(placeErr, err); err != nil {
		return f
	}
	sky := settings.Sky{Place: place, Almanac: almanac, Known: s.Own.Catalogue()}
	objects := f.choose(sky, s.Watch.Names())
	if placeErr == nil {
		passes, cautions := sky.Passes(objects, now, now.Add(forecastLength), s.Orbits.MinElevationDeg)
		f.Passes, f.Cautions = passes, append(f.Cautions, cautions...)
	}
	f.describe(almanac)
	return f
}

func lacks(placeErr, elementsErr error) string {
	var sentences []string
	if placeErr != nil {
		sentences = append(sentences, "Type your locator or your position, and press Enter.")
	}
	if errors.Is(elementsErr, settings.ErrNoElements) {
		sentences = append(sentences, "There are no orbits yet: press Download, or choose a file of elements.")
	} else if elementsErr != nil {
		sentences = append(sentences, sentence("the elements cannot be read: "+elementsErr.Error()),
			"Choose another file, or press Download.")
	}
	return strings.Join(sentences, " ")
}

// choose returns the objects of some names. One that has no orbit costs only its own passes, and can be unticked.
func (f *Forecast) choose(sky settings.Sky, names []string) (chosen []settings.Object) {
	all, err := sky.Objects(nil)
	for _, object := range all {
		f.Names = append(f.Names, object.Name)
	}
	if len(names) == 0 {
		chosen = all
		if err != nil {
			f.Cautions = append(f.Cautions, sentence(err.Error()+" (watch.satellites)"))
		}
	}
	for _, name := range names {
		if object, err := sky.Object(name); err != nil {
			f.Cautions = append(f.Cautions, sentence(err.Error()))
		} else if name = object.Name; !slices.Contains(f.Ticked, name) {
			chosen = append(chosen, object)
		}
		f.Ticked = append(f.Ticked, name)
	}
	f.Names = append(f.Names, f.Ticked...)
	slices.SortFunc(f.Names, func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	f.Names = slices.Compact(f.Names)
	return chosen
}

func (f *Forecast) describe(almanac *orbit.Almanac) {
	newest := slices.MaxFunc(almanac.List, func(a, b orbit.Elements) int { return a.Epoch.Compare(b.Epoch) })
	f.Elements = fmt.Sprintf("Orbits in the elements: %d. The newest is from %s UTC.",
		len(almanac.List), newest.Epoch.UTC().Format("2 Jan 2006, 15:04"))
	for _, fault := range almanac.Faults[:min(len(almanac.Faults), mostFaultsShown)] {
		f.Elements += "\n" + sentence("left out: "+fault.Error())
	}
	if n := len(almanac.Faults); n > 0 {
		f.Cautions = append(f.Cautions, fmt.Sprintf("Damaged entries left out of the elements: %d. See Orbits.", n))
	}
}

// Download fetches the elements on the operator's word, and uses them in place of any file. How that went is in
// Snapshot.Downloaded. It may take a minute.
func (o *Orbits) Download() error {
	if o.download(true) && o.store.view().Settings.Orbits.Elements != "" {
		return o.UseFile("")
	}
	return nil
}

// download reports whether it has brought new elements.
func (o *Orbits) download(asked bool) bool {
	var view Snapshot
	var busy bool
	o.store.update(func(s *state) {
		view, busy, s.downloading = s.view, s.downloading, true
		s.view.Downloading = s.view.Downloading || asked && !busy
	})
	if busy {
		return false
	}
	var almanac *orbit.Almanac
	kept, err := view.Settings.Orbits.Copy(version.Current().Version)
	if err == nil && asked {
		almanac, err = kept.Download(o.closing, time.Now())
	} else if err == nil {
		almanac, err = kept.Refresh(o.closing, time.Now())
	}
	fresh := err == nil && almanac != nil
	if fresh {
		o.predict()
		// Telling the station tunes its receiver afresh, which may cost a frame. One that follows an orbit already
		// takes new elements by itself, between passes.
		if s := o.store.snapshot(); s.Active.Receive.Satellite != "" && (asked || s.Station.Receive.Look == nil) {
			o.tellStation()
		}
	}
	o.store.update(func(s *state) {
		s.downloading, s.view.Downloading = false, false
		if fresh {
			s.view.Downloaded, s.view.DownloadFailed = time.Now().UTC().Format("Downloaded at 15:04 UTC."), false
		} else if err != nil {
			s.view.Downloaded, s.view.DownloadFailed = sentence("no new elements: "+err.Error()), true
		}
	})
	return fresh
}

// UseFile saves the name of a file of elements, if it holds any. With no name, the downloaded ones are used.
func (o *Orbits) UseFile(path string) error {
	if path != "" {
		if _, err := orbit.Load(path); err != nil {
			return err
		}
	}
	return o.saveAndTell(map[string]string{"orbits.elements": path})
}

// SetPlace saves a position or a locator.
func (o *Orbits) SetPlace(text string) error {
	if text = strings.TrimSpace(text); strings.Contains(text, ",") {
		if _, err := orbit.ParsePlace(text); err != nil {
			return err
		}
		return o.saveAndTell(map[string]string{"position": text})
	}
	if _, err := link.ParseLocator(text); err != nil || text == "" {
		return fmt.Errorf("%q is neither a locator such as JO22 nor a position such as 52.1,5.25", text)
	}
	return o.saveAndTell(map[string]string{"locator": text, "position": ""})
}

// KeepFresh saves whether elements are downloaded unasked.
func (o *Orbits) KeepFresh(on bool) error {
	defer o.rouse()
	return o.save(map[string]string{"orbits.download": strconv.FormatBool(on)})
}

// Tick adds a satellite to those that are listed and watched, or takes it away.
func (o *Orbits) Tick(name string, on bool) error {
	o.predicting.Lock()
	defer o.predicting.Unlock()
	o.predictHeld()
	names := slices.DeleteFunc(slices.Clone(o.store.view().Forecast.Ticked), func(n string) bool { return n == name })
	if on {
		names = append(names, name)
	}
	return o.saveHeld(map[string]string{"watch.satellites": strings.Join(names, ",")})
}

// UntickAll has all satellites listed and watched.
func (o *Orbits) UntickAll() error { return o.save(map[string]string{"watch.satellites": ""}) }

func (o *Orbits) save(edits map[string]string) error {
	o.predicting.Lock()
	defer o.predicting.Unlock()
	return o.saveHeld(edits)
}

// saveAndTell is for what the radio follows Doppler shift by.
func (o *Orbits) saveAndTell(edits map[string]string) error {
	err := o.save(edits)
	if err == nil {
		o.tellStation()
	}
	return err
}

func (o *Orbits) saveHeld(edits map[string]string) error {
	if err := o.settings.Save(edits); err != nil {
		return err
	}
	o.predictHeld()
	return o.store.worked(nil)
}

// tellStation has the radio follow Doppler shift by the place and the elements as they are saved.
func (o *Orbits) tellStation() {
	running, view := o.store.current()
	if running == nil || view.Source != Radio || view.Watching {
		return
	}
	place, err := view.Settings.Place() // A running station takes no locator.
	o.store.report(do(running, api.SetAll{Sets: []api.Set{
		{Key: "position", Text: report.When(err == nil, place.String())},
		{Key: "orbits.elements", Text: view.Settings.Orbits.Elements},
	}}))
}
