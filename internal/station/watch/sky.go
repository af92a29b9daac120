package watch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/cli/version"
	"github.com/qomodem/qomodem/internal/orbit/celestrak"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// The file of elements is looked at so often. So is the download, which goes by the site's rules however often it is.
const rereadInterval, refreshInterval = 10 * time.Second, time.Minute

// sky has the satellites that are watched, with their latest orbits.
type sky struct {
	settings settings.Settings
	names    []string
	known    settings.Sky
	objects  []settings.Object
	// path is that of the elements, or empty if they were given. file is nil unless it was there when it was read.
	path   string
	file   os.FileInfo
	looked time.Time
	// fault says why the file was not taken, and ages what is amiss with the orbits that were.
	fault error
	ages  []string

	// kept is nil unless the elements are to be downloaded.
	kept       *celestrak.Copy
	cancel     context.CancelFunc
	downloader sync.WaitGroup
}

func readSky(config Config) (*sky, error) {
	s := &sky{settings: config.Settings, names: config.Names, cancel: func() {}}
	if len(s.names) == 0 {
		s.names = s.settings.Watch.Names()
	}
	if config.Sky != nil {
		return s, s.take(*config.Sky)
	}
	if _, err := s.settings.Place(); err != nil {
		return nil, err
	}
	orbits := s.settings.Orbits
	kept, noCache := orbits.Copy(version.Current().Version)
	if s.path = kept.Path; orbits.Elements != "" {
		s.path = settings.ExpandHome(orbits.Elements)
	}
	downloads := orbits.Download && orbits.Elements == "" && noCache == nil
	s.read()
	if awaited := downloads && errors.Is(s.fault, settings.ErrNoElements); s.fault != nil && !awaited {
		return nil, s.fault
	}
	if downloads {
		s.kept = &kept
	}
	return s, nil
}

// startDownloads begins any that the settings ask for, which go on until close.
func (s *sky) startDownloads(notify func(event.Notice)) {
	if s.kept != nil {
		var ctx context.Context
		ctx, s.cancel = context.WithCancel(context.Background())
		s.downloader.Go(func() { keepFresh(ctx, *s.kept, notify) })
	}
}

func (s *sky) close() {
	s.cancel()
	s.downloader.Wait()
}

// take leaves all as it was if it fails.
func (s *sky) take(known settings.Sky) error {
	objects, err := known.Objects(s.names)
	if err != nil {
		return err
	}
	for _, object := range objects {
		if object.Satellite == nil {
			return fmt.Errorf("%s is not in the catalogue, so its downlinks are not known; add it to your own satellites",
				object.Name)
		}
		if !object.Satellite.Decodable() {
			return fmt.Errorf("%s cannot be decoded: %s", object.Name, object.Satellite.Lacks())
		}
	}
	s.known, s.objects = known, objects
	return nil
}

// read looks at the file before it reads it, so that a change meanwhile is seen next time.
func (s *sky) read() {
	s.file, _ = os.Stat(s.path)
	known, err := s.settings.Sky()
	if s.fault = err; err == nil {
		s.fault = s.take(known)
	}
}

// reread reports whether there are new orbits.
func (s *sky) reread(wall time.Time) bool {
	if s.path == "" || s.objects != nil && wall.Sub(s.looked) < rereadInterval {
		return false
	}
	s.looked = wall
	file, err := os.Stat(s.path)
	if err != nil || s.file != nil && file.Size() == s.file.Size() && file.ModTime().Equal(s.file.ModTime()) {
		return false
	}
	s.read()
	return s.fault == nil
}

func (s *sky) passes(from, to time.Time) (all []candidate) {
	passes, ages := s.known.Passes(s.objects, from, to, s.settings.Orbits.MinElevationDeg)
	s.ages = ages
	for _, pass := range passes {
		i := slices.IndexFunc(s.objects, func(o settings.Object) bool { return o.Orbit == pass.Orbit })
		c := candidate{Pass: pass, bands: bandsOf(s.objects[i].Satellite)}
		if len(s.names) > 0 {
			c.rank = i
		}
		all = append(all, c)
	}
	return all
}

func (s *sky) cautions() []string {
	switch {
	case s.fault == nil:
		return s.ages
	case errors.Is(s.fault, settings.ErrNoElements) && s.objects == nil:
		return []string{"There are no orbits until the elements have been downloaded."}
	case s.objects == nil:
		return []string{fmt.Sprintf("There are no orbits: %v.", s.fault)}
	}
	return append([]string{fmt.Sprintf("The earlier elements are still used: %v.", s.fault)}, s.ages...)
}

// digits differ from one try to the next, as a time or a socket's port does.
var digits = regexp.MustCompile(`[0-9]+`)

// keepFresh tells of each fault once, until a download succeeds.
func keepFresh(ctx context.Context, kept celestrak.Copy, notify func(event.Notice)) {
	const mostCauses = 8
	var told []string
	for {
		almanac, err := kept.Refresh(ctx, time.Now())
		switch {
		case ctx.Err() != nil:
			return
		case almanac != nil && err == nil:
			told = nil
			notify(event.Notef("Downloaded the elements of %d objects.", len(almanac.List)))
		case err != nil:
			if cause := digits.ReplaceAllString(err.Error(), ""); !slices.Contains(told, cause) && len(told) < mostCauses {
				told = append(told, cause)
				notify(event.Problemf("No new elements: %v.", err))
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(refreshInterval):
		}
	}
}
