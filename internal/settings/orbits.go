package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/orbit/celestrak"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
)

// Orbits says where orbits come from, and which passes count.
type Orbits struct {
	// Elements is the user's own file. If it is empty, those that were downloaded are used.
	Elements string
	// Download keeps those fresh. URL is empty for CelesTrak's amateur satellites.
	Download        bool
	URL             string
	MinElevationDeg float64
}

// Watch describes a station that receives passes by itself.
type Watch struct {
	// Satellites are names with commas between them. With none, they are all that are active and decodable.
	Satellites string
	SaveIQ     bool
	// Rotator is the address of rotctld, and SiDS that of a server of telemetry. Either is empty for none.
	Rotator, SiDS string
}

// Names returns those of Satellites.
func (w Watch) Names() (names []string) {
	for name := range strings.SplitSeq(w.Satellites, ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (s *Settings) orbitFields() []Field {
	return []Field{
		{
			Key: "orbits.elements", Flag: "elements", Use: Tracking, Label: "File of elements",
			Unset: "those that were downloaded", Change: Retunes,
			Help: "read orbits from this `FILE`: OMM as CSV or JSON, or TLE", value: text(&s.Orbits.Elements, nil),
		},
		{
			Key: "orbits.download", Flag: "keep-elements", Use: Predicting, Label: "Download by itself",
			Help: "download the elements from CelesTrak when they are 8 hours old", value: boolean(&s.Orbits.Download),
		},
		{
			Key: "orbits.url", Flag: "elements-url", Use: Predicting, Label: "Download from",
			Unset: "CelesTrak's amateur satellites",
			Help:  "download the elements from this `URL` instead", value: text(&s.Orbits.URL, webAddress),
		},
		{
			Key: "orbits.min_elevation_deg", Flag: "min-elevation", Use: Predicting, Label: "Lowest pass, degrees",
			Help:  "leave out passes that stay under this elevation in `DEG`",
			value: number(0, 90).at(&s.Orbits.MinElevationDeg),
		},
		{
			Key: "watch.satellites", Label: "Satellites to watch", Unset: "all that are active and decodable",
			Help: "the `NAMES` of the satellites to watch, with commas between them", value: text(&s.Watch.Satellites, nil),
		},
		{
			Key: "watch.save_iq", Flag: "save-iq", Use: Watching, Label: "Save each pass's I/Q",
			Help: "keep the I/Q of each pass too", value: boolean(&s.Watch.SaveIQ),
		},
		{
			Key: "watch.rotator", Flag: "rotator", Use: Watching, Label: "Rotator", Unset: "none; usually 4533",
			Help:  "steer a rotator through rotctld on this `PORT` of the loopback interface, or on HOST:PORT",
			value: text(&s.Watch.Rotator, nil),
		},
		{
			Key: "watch.sids", Flag: "sids", Use: Watching | Naming, Label: "Forward frames to", Unset: "nobody",
			Help:  "forward satellites' frames by SiDS to this `URL`, with your call sign and position",
			value: text(&s.Watch.SiDS, webAddress),
		},
	}
}

func webAddress(text string) (string, error) {
	if u, err := url.Parse(text); text != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return "", fmt.Errorf("%q is no address that begins with https:// or http://", text)
	}
	return text, nil
}

func position(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	place, err := orbit.ParsePlace(text)
	return place.String(), err
}

// These say what an operator has yet to give.
var (
	ErrNoPlace    = errors.New("the station's place is not known: give it (position), or its locator (locator)")
	ErrNoElements = errors.New("there are no orbits: name a file of elements (orbits.elements), or download them")
)

// Place returns the station's position, or else the middle of its locator.
func (s Settings) Place() (orbit.Place, error) {
	switch {
	case s.Position != "":
		return orbit.ParsePlace(s.Position)
	case s.Locator != "":
		return orbit.OfLocator(s.Locator), nil
	}
	return orbit.Place{}, ErrNoPlace
}

// Copy returns where downloaded elements are kept. All of a user's settings share it, as they share the site's limit.
func (o Orbits) Copy(version string) (celestrak.Copy, error) {
	dir, err := os.UserCacheDir()
	c := celestrak.Copy{URL: o.URL, Path: filepath.Join(dir, "qomodem", "elements.csv"), UserAgent: "qomodem/" + version}
	if c.URL == "" {
		c.URL = celestrak.AmateurURL
	}
	return c, err
}

// Almanac reads the elements afresh.
func (o Orbits) Almanac() (*orbit.Almanac, error) {
	if o.Elements != "" {
		return orbit.Load(ExpandHome(o.Elements))
	}
	c, err := o.Copy("")
	if err != nil {
		return nil, ErrNoElements
	}
	almanac, err := orbit.Load(c.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoElements
	}
	return almanac, err
}

// Object is something in orbit.
type Object struct {
	// Name is the catalogue's, if that lists it. If it does not, Satellite is nil.
	Name      string
	Satellite *catalogue.Satellite
	Orbit     *orbit.Orbit
}

// Sky is the station's place, with the orbits and the satellites that it knows. It never changes.
type Sky struct {
	Place   orbit.Place
	Almanac *orbit.Almanac
	Known   catalogue.Catalogue
}

// Sky reads the elements afresh. Its error may be ErrNoPlace or ErrNoElements.
func (s Settings) Sky() (Sky, error) {
	almanac, err := s.Orbits.Almanac()
	if err != nil {
		return Sky{}, err
	}
	place, err := s.Place()
	return Sky{place, almanac, s.Own.Catalogue()}, err
}

// Object finds one by a name or a number, in the catalogue or in the almanac.
func (s Sky) Object(name string) (Object, error) {
	satellite, notListed := s.Known.Find(name)
	if notListed == nil {
		if elements, ok := s.elementsOf(satellite); ok {
			o, err := orbit.New(elements)
			return Object{satellite.Name, satellite, o}, err
		}
	}
	elements, ok := s.Almanac.ByName(name)
	switch {
	case !ok && notListed == nil:
		return Object{}, fmt.Errorf("the elements have no orbit for %s, number %d (orbits.elements)",
			satellite.Name, satellite.NORAD)
	case !ok:
		return Object{}, fmt.Errorf("the elements have no such object, and %w", notListed)
	}
	object := Object{Name: elements.Title(), Satellite: satellite}
	if i := slices.IndexFunc(s.Known, func(k *catalogue.Satellite) bool {
		return k.NORAD == elements.NORAD || k.OrbitNORAD == elements.NORAD
	}); i >= 0 {
		object.Name, object.Satellite = s.Known[i].Name, s.Known[i]
	}
	var err error
	object.Orbit, err = orbit.New(elements)
	return object, err
}

// elementsOf goes by name only for a satellite whose number is a stand-in, or that has none.
func (s Sky) elementsOf(satellite *catalogue.Satellite) (orbit.Elements, bool) {
	for _, norad := range []int{satellite.NORAD, satellite.OrbitNORAD} {
		if elements, ok := s.Almanac.ByNumber(norad); ok {
			return elements, true
		}
	}
	if satellite.NORAD == 0 || satellite.NORAD/10000 == 9 {
		for _, name := range append([]string{satellite.Name}, satellite.OtherNames...) {
			if elements, ok := s.Almanac.ByName(name); ok {
				return elements, true
			}
		}
	}
	return orbit.Elements{}, false
}

// Objects finds those of some names. With no name, they are the satellites that are active and decodable, and
// whose orbits can be followed.
func (s Sky) Objects(names []string) (objects []Object, _ error) {
	for _, name := range names {
		object, err := s.Object(name)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(objects, func(o Object) bool { return o.Name == object.Name && o.Orbit.NORAD == object.Orbit.NORAD }) {
			objects = append(objects, object)
		}
	}
	if len(names) > 0 {
		return objects, nil
	}
	for _, satellite := range s.Known {
		if elements, ok := s.elementsOf(satellite); ok && satellite.State == catalogue.Active && satellite.Decodable() {
			if o, err := orbit.New(elements); err == nil {
				objects = append(objects, Object{satellite.Name, satellite, o})
			}
		}
	}
	if len(objects) == 0 {
		return nil, errors.New("the elements have no satellite that is active and decodable; name those that you want")
	}
	return objects, nil
}

// Passes returns those of some objects in the order of their rising, under the objects' names. The cautions are
// sentences on elements that are old, and on orbits that are lost.
func (s Sky) Passes(objects []Object, from, to time.Time, leastElevationDeg float64) (all []orbit.Pass, cautions []string) {
	var old []string
	for _, object := range objects {
		passes, err := object.Orbit.Passes(s.Place, from, to, leastElevationDeg)
		if err != nil {
			cautions = append(cautions, err.Error()+".")
		} else if caution := object.Orbit.Caution(from); caution != "" {
			old = append(old, caution)
		}
		for _, p := range passes {
			p.Name = object.Name
			all = append(all, p)
		}
	}
	if len(old) > 2 {
		old = []string{fmt.Sprintf("%s The same goes for %d more.", old[0], len(old)-1)}
	}
	slices.SortStableFunc(all, func(a, b orbit.Pass) int { return a.Rise.Compare(b.Rise) })
	return all, append(old, cautions...)
}
